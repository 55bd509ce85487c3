"""Field types and limits, and pydantic's findings put into our own words."""

import dataclasses
import numbers
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field, TypeAdapter, ValidationError

from freqbench.instances.errors import InputError, suggest

MAX_CELLS = 1_000_000
MAX_CHANNEL = 1_000_000
MAX_AMOUNT = 10**12
MAX_DEMAND = 10_000
MAX_TRANSCEIVERS = 2_000_000
MAX_RELATIONS = 5_000_000
MAX_FILE_BYTES = 100_000_000

# Dataclass instances are checked like mappings, so objects and files meet the same rules.
CHECKED = ConfigDict(extra="forbid", revalidate_instances="always", allow_inf_nan=False)


def _number(value: Any) -> Any:
    if type(value) is int:  # the commonest, and far quicker to test
        return value
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return value
    raise ValueError("should be a number")


def _text(value: Any) -> str:
    may_be_a_name = isinstance(value, str | numbers.Integral) and not isinstance(value, bool)
    text = str(value) if may_be_a_name else ""
    if not text:
        raise ValueError("should be text, and not empty")
    if not text.isascii():
        text.encode()  # a lone surrogate raises a ValueError here, and not when the result is saved
    return text


def _one_or_more(value: Any) -> Any:
    return (value,) if isinstance(value, int | float) else value


Name = Annotated[str, BeforeValidator(_text)]
Real = Annotated[float, Field(ge=-1e12, le=1e12), BeforeValidator(_number)]
Channel = Annotated[int, Field(ge=0, le=MAX_CHANNEL), BeforeValidator(_number)]
Amount = Annotated[float, Field(ge=0, le=float(MAX_AMOUNT)), BeforeValidator(_number)]
Positive = Annotated[float, Field(ge=1e-9, le=1e12), BeforeValidator(_number)]
Distance = Channel
Modulus = Annotated[int, Field(ge=1, le=MAX_CHANNEL), BeforeValidator(_number)]
Demand = Annotated[int, Field(ge=0, le=MAX_DEMAND), BeforeValidator(_number)]
PerPeriod = Annotated[tuple[Amount, ...], BeforeValidator(_one_or_more)]

# The same types with no conversion, and so with no call of Python for each value.
PlainName = Annotated[str, Field(strict=True, min_length=1)]
PlainAmount = Annotated[float, Field(strict=True, ge=0, le=float(MAX_AMOUNT))]
PlainDistance = Annotated[int, Field(strict=True, ge=0, le=MAX_CHANNEL)]
PlainModulus = Annotated[int, Field(strict=True, ge=1, le=MAX_CHANNEL)]

_SHAPES = {
    "tuple_type": "should be a list",
    "dataclass_type": "should be an object with named fields",
    "dict_type": "should be an object with named fields",
    "int_from_float": "should be a whole number",
    "int_parsing": "should be a whole number",
    "float_parsing": "should be a number",
    "bool_parsing": "should be true or false",
    "bool_type": "should be true or false",
}


@cache
def _adapter(kind: Any) -> TypeAdapter:
    return TypeAdapter(kind)


def validated(kind: Any, value: Any, place: str, record: type | None = None) -> Any:
    """`value` as the type `kind`, or an InputError. `record` is the dataclass whose keys to suggest."""
    try:
        return _adapter(kind).validate_python(value)
    except ValidationError as failure:
        errors = failure.errors()
        # A misspelt key also shows as a missing one, and the spelling is the more useful message.
        unknown_keys = (error for error in errors if error["type"] == "unexpected_keyword_argument")
        first = next(unknown_keys, errors[0])
        raise InputError(_describe(first, place, record or kind)) from None


def validated_rows(plain: Any, kind: Any, rows: Any, place: str) -> Any:
    """The rows as the type `kind`. Most lists are of the stricter type `plain`, which is checked ten times as fast."""
    if type(rows) in (list, tuple):
        with suppress(ValidationError):
            return _adapter(plain).validate_python(rows)
    return validated(kind, rows, place)


def _describe(error: Mapping[str, Any], place: str, record: Any) -> str:
    steps = list(error["loc"])
    if error["type"] == "unexpected_keyword_argument":
        key = steps.pop()
        known = [field.name for field in dataclasses.fields(record)]
        return f"{_path(place, steps)}: unknown key {key!r}{suggest(key, known)}"
    if error["type"] == "missing":
        return f"{_path(place, steps)} is missing"
    message = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    cause = _SHAPES.get(error["type"], message)
    return f"{_path(place, steps)}: {cause}, got {shortened(error['input'])}"


def _path(place: str, steps: Iterable[str | int]) -> str:
    for step in steps:
        place += f"[{step}]" if isinstance(step, int) else f".{step}"
    return place


def shortened(value: object) -> str:
    """A value as a message shows it."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
