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
    record = dataclasses.dataclass(frozen=True)(cls)
    return with_config(CHECKED)(record)


def option(default: Any, about: str, **limits: Any) -> Any:
    """A field with its help text and pydantic's limits: ge, gt, le, lt."""
    return dataclasses.field(default=default, metadata={"description": about, **limits})


@options
class NoOptions:
    pass


def split_spec(spec: str) -> tuple[str, dict[str, str]]:
    """The name in `spec` and its options, still as text."""
    name, _, listed = spec.partition(":")
    values: dict[str, str] = {}
    for item in listed.split(","):
        item = item.strip()
        if not item:
            continue
        key, equals, value = item.partition("=")
        key = key.strip()
        if not equals:
            raise InputError(f"{spec}: {item!r} should be key=value")
        if key in values:
            raise InputError(f"{spec}: {key!r} is given twice")
        values[key] = value.strip()
    return name.strip(), values


def parse_options(kind: type[T], name: str, values: dict[str, Any]) -> T:
    """The record of that kind with these values, checked. `name` says in an error whose options they are."""
    if values and not dataclasses.fields(kind):  # type: ignore[arg-type]
        first_key = next(iter(values))
        raise InputError(f"{name} takes no options, got {first_key!r}")
    return validated(kind, values, name)


def describe_options(kind: Any) -> Iterator[dict[str, Any]]:
    """The name, default and help text of each option in a class of options."""
    for field in dataclasses.fields(kind):
        yield {
            "name": field.name,
            "default": field.default,
            "about": field.metadata["description"],
        }
