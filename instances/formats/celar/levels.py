"""The costs in the prose of cst.txt: a1 to a4 for the levels of a soft constraint, b1 to b4 for those of a move."""

import re
from typing import NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.syntax import whole_number

LEVELS = 4  # beside level 0, which is hard

# As in a1 = 1000, a_1: 1000, a(1) := 1000 or, alone on its line, a1 1000.
_STATEMENT = re.compile(
    r"\b(?P<letter>[ab])[_ ]?[(\[{]?(?P<level>[1-4])[)\]}]?(?:\s*(?::=|=|:)\s*|[ \t]+(?=[\d.]+[ \t]*$))"
    r"(?P<value>[-+]?\.?\d(?:[\w.,'+-]*\w)?(?: \d{3}\b|[ \t]*(?:\*\*|[*^/×x])[ \t]*\d+| (?:thousand|million))*)",
    re.IGNORECASE | re.MULTILINE,
)
_PLAIN_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.000")


class LevelCosts(NamedTuple):
    """The costs by name, such as `a1`, and the file that states them."""

    costs: dict[str, float]
    file: str

    def of_level(self, letter: str, word: str, line: int) -> float | None:
        """The cost of a level, or None for level 0, which is hard. Published instances differ, so none is assumed."""
        level = whole_number(word, line, "a level")
        if level == 0:
            return None
        if level > LEVELS:
            raise InputError(f"line {line}: a level is 0 to {LEVELS}, got {level}")
        name = f"{letter}{level}"
        if name not in self.costs:
            usual = f"'{letter}1 = 1000', '{letter}2 = 100', '{letter}3 = 10', '{letter}4 = 1'"
            raise InputError(
                f"line {line}: the cost of level {level} is not known. It needs a line '{name} = ...' in {self.file}; "
                f"many instances have {usual}"
            )
        return self.costs[name]


def stated_costs(prose: str) -> dict[str, float]:
    """The costs that the text states, by name."""
    costs: dict[str, float] = {}
    for statement in _STATEMENT.finditer(prose):
        name = statement["letter"].lower() + statement["level"]
        value = statement["value"]
        line = prose.count("\n", 0, statement.start()) + 1
        if _THOUSANDS.fullmatch(value) or not _PLAIN_NUMBER.fullmatch(value):
            raise InputError(f"line {line}: {name} should be a plain number, 0 or more, got {value!r}")
        first_cost = costs.setdefault(name, float(value))
        if first_cost != float(value):
            raise InputError(f"line {line}: {name} is {value} here, and {first_cost:g} above")
    return costs
