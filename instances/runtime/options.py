"""Names with options, `name:key=value,key=value`, as methods and built-in instances take them."""

import dataclasses
from collections.abc import Iterator
from typing import Any, TypeVar, dataclass_transform

from pydantic import with_config

from freqbench.instances.errors import InputError
from freqbench.instances.problem.validation import CHECKED, validated

T = TypeVar("T")


@dataclass_transform(frozen_default=True)
def options(cls: type[T]) -> type[T]:
    """Make a class of `option` fields into a checked, frozen record."""
    return with_config(CHECKED)(dataclasses.dataclass(frozen=True)(cls))


def option(default: Any, about: str, **limits: Any) -> Any:
    """A field with its help text and pydantic's limits: ge, gt, le, lt."""
    return dataclasses.field(default=default, metadata={"description": about, **limits})


@options
class NoOptions:
    pass


def split_spec(spec: str) -> tuple[str, dict[str, str]]:
    """The name in `spec` and its options, still as text."""
    name, _, rest = spec.partition(":")
    given: dict[str, str] = {}
    for item in filter(str.strip, rest.split(",")):
        key, equals, value = (part.strip() for part in item.partition("="))
        if not equals:
            raise InputError(f"{spec}: {item.strip()!r} should be key=value")
        if key in given:
            raise InputError(f"{spec}: {key!r} is given twice")
        given[key] = value
    return name.strip(), given


def parse_options(kind: type[T], name: str, given: dict[str, Any]) -> T:
    if given and not dataclasses.fields(kind):  # type: ignore[arg-type]
        raise InputError(f"{name} takes no options, got {next(iter(given))!r}")
    return validated(kind, given, name)


def describe_options(kind: Any) -> Iterator[dict[str, Any]]:
    for field in dataclasses.fields(kind):
        yield {"name": field.name, "default": field.default, "about": field.metadata["description"]}
