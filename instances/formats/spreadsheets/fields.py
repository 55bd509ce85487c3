"""One field of a table, which is text: how it was stored, and what it means as a heading or a flag."""

import re

NOT_TEXT_OR_NUMBER = "date|datetime|time|timedelta|bool"  # a workbook's field of such a type reads as <type value>

_FLAGS = {
    **dict.fromkeys(["yes", "y", "true", "x", "1", "<bool true>"], True),
    **dict.fromkeys(["no", "n", "false", "0", "<bool false>"], False),
}
_TYPED_VALUE = re.compile(rf"<(?:{NOT_TEXT_OR_NUMBER}) (.*?)(?: 00:00:00)?>")
_PRINTED_NUMBER = re.compile(r"-?\d{1,15}(\.\d+)?(e[+-]\d\d)?", re.ASCII)


class StoredNumber(str):
    """What a workbook stores as a number, so that its decimal point is certain."""


class GroupedNumber(StoredNumber):
    """A number that a workbook shows in groups of thousands. Excel makes one of a typed list such as 512,513."""


def key_of(name: str) -> str:
    """A heading or a name in lower case, with an underscore between its words."""
    return re.sub(r"[\s_-]+", "_", name.strip().lower())


def flag_in(field: str) -> bool | None:
    """Whether the field says yes. None if it is no word for yes or no."""
    return _FLAGS.get(field.lower())


def is_total(field: str) -> bool:
    """Whether the field labels a row of sums."""
    return re.fullmatch(r"(grand )?totals?:?|sum(me)?:?", field, re.IGNORECASE) is not None


def as_stored(field: str, in_workbook: bool) -> str | int | float:
    """A field that is only carried along. Text stays text, and CSV has a number only where it prints as it came."""
    if in_workbook:
        if typed_value := _TYPED_VALUE.fullmatch(field):
            return typed_value[1]
        if not isinstance(field, StoredNumber):
            return str(field)
    if _PRINTED_NUMBER.fullmatch(field):
        is_whole = field.lstrip("-").isdigit()
        number = int(field) if is_whole else float(field)
        if str(number) == field:
            return number
    return str(field)
