"""The one rule by which a paper's claim holds, does not hold or is unclear.

A claim says that some measure is above or below a threshold. A case is clear if its whole interval lies on one side.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from .estimates import CONFIDENCE, Estimate, average

RULE = (
    f"In brackets are {CONFIDENCE:.0%} intervals over the runs. They allow that a few runs may agree by chance. A case "
    "is clear if its interval lies wholly on one side of the claim's threshold. A claim about a mean holds if the mean "
    "is clearly so and no case clearly is not, and does not hold in the mirror case. A claim about every case holds if "
    "each is clearly so, and does not if one clearly is not. All else is unclear. Where we try several readings, a "
    "verdict needs most of them, and none that says the opposite."
)
WORDS = {True: "Holds", False: "Does not hold", None: "Unclear"}
ROUNDING = 1e-9  # an interval that ends this near to the threshold is on neither side


class Measure(NamedTuple):
    """What a claim is about. The claim is that it lies above the threshold, or else `below` it."""

    name: str
    threshold: float = 0
    form: Callable[[float], str] = "{:.3g}".format
    below: bool = False

    def side(self, estimate: Estimate) -> bool | None:
        """True if the whole interval is on the claim's side, False if it is on the other, and else None."""
        low, high = estimate.interval()
        if low > self.threshold + ROUNDING:
            return not self.below
        if high < self.threshold - ROUNDING:
            return self.below
        return None

    def shown(self, estimate: Estimate) -> str:
        """The estimate as text, with its interval unless it is exact."""
        low, high = estimate.interval()
        if high - low == math.inf:
            return "an amount that these runs cannot tell"
        mean_text = self.form(estimate.mean)
        low_text = self.form(low)
        high_text = self.form(high)
        if low_text == high_text and not estimate.errors:
            return mean_text
        return f"{mean_text} ({low_text} to {high_text})"


class Judgement(NamedTuple):
    """Whether some cases bear a claim out, and the figures that say so. `holds` is None if they cannot tell."""

    holds: bool | None
    evidence: str


def _sides(measure: Measure, cases: Mapping[str, Estimate]) -> dict[str, bool | None]:
    return {name: measure.side(case) for name, case in cases.items()}


def _cases_on(side: bool | None, sides: Mapping[str, bool | None]) -> list[str]:
    return [name for name in sides if sides[name] is side]


def _tally_with_exceptions(sides: Mapping[str, bool | None]) -> str:
    """How many cases are clear on each side, with the names of those that go against the others."""
    supporting = _cases_on(True, sides)
    opposing = _cases_on(False, sides)
    so_text = f"{len(supporting)} clearly so"
    not_so_text = f"{len(opposing)} clearly not"
    if supporting and opposing:
        if len(supporting) <= len(opposing):
            so_text += f" ({', '.join(supporting)})"
        else:
            not_so_text += f" ({', '.join(opposing)})"
    return f"of {len(sides)} cases, {so_text} and {not_so_text}"


def on_average(measure: Measure, cases: Mapping[str, Estimate]) -> Judgement:
    """Judge a claim about the mean of the cases. It is unclear if one case clearly goes against the mean."""
    if not cases:
        return Judgement(None, "no case can tell")
    mean = average(cases.values())
    sides = _sides(measure, cases)
    holds = measure.side(mean)
    if holds is not None and _cases_on(not holds, sides):
        holds = None
    evidence = f"{measure.name} {measure.shown(mean)}"
    if len(cases) > 1:
        evidence += f"; {_tally_with_exceptions(sides)}"
    return Judgement(holds, evidence)


def in_every(measure: Measure, cases: Mapping[str, Estimate]) -> Judgement:
    """Judge a claim about every case. The evidence names the weakest of the cases that decide it."""
    if len(cases) < 2:
        return on_average(measure, cases)
    sides = _sides(measure, cases)
    supporting = _cases_on(True, sides)
    opposing = _cases_on(False, sides)
    holds: bool | None
    if opposing:
        holds = False
    elif _cases_on(None, sides):
        holds = None
    else:
        holds = True
    weakest_of = max if measure.below else min
    weakest = weakest_of(_cases_on(holds, sides), key=lambda name: cases[name].mean)
    tally = f"of {len(cases)} cases, {len(supporting)} clearly so and {len(opposing)} clearly not"
    weakest_figure = f"{measure.name} {measure.shown(cases[weakest])}"
    return Judgement(holds, f"{tally}; weakest, {weakest}: {weakest_figure}")


@dataclass(frozen=True)
class JudgedReading:
    """The judgement of a claim under one reading of the paper."""

    name: str
    holds: bool | None
    evidence: str


@dataclass(frozen=True)
class PaperClaim:
    """Something that the paper states, and whether our runs bear it out; None if they cannot tell.

    `rests_on` names what is ours and not the paper's. Where we have tried other choices, `readings` has them all.
    """

    text: str
    holds: bool | None
    evidence: str
    rests_on: str = ""
    readings: tuple[JudgedReading, ...] = ()
    depends_on_reading: bool = False
    in_paper: bool = True  # if not, it is a question of ours

    @property
    def verdict(self) -> str:
        remarks = []
        if not self.in_paper:
            remarks.append("our question")
        if self.depends_on_reading:
            remarks.append("depends on the reading")
        if not remarks:
            return WORDS[self.holds]
        return f"{WORDS[self.holds]} ({'; '.join(remarks)})"


def claim(
    text: str,
    judged: Judgement | Mapping[str, Judgement],
    rests_on: str = "",
) -> PaperClaim:
    """A claim of the paper with its verdict, from one judgement or from one for each reading.

    A verdict needs most of the readings, and none that says the opposite.
    """
    if isinstance(judged, Judgement):
        return PaperClaim(text, judged.holds, judged.evidence, rests_on)
    readings = [JudgedReading(name, *judgement) for name, judgement in judged.items()]
    sides = [reading.holds for reading in readings]
    supporting = sides.count(True)
    opposing = sides.count(False)
    holds = None
    if 2 * supporting > len(sides) and not opposing:
        holds = True
    elif 2 * opposing > len(sides) and not supporting:
        holds = False
    return PaperClaim(
        text,
        holds,
        evidence=f"of {len(sides)} readings, it holds under {supporting} and does not under {opposing}",
        rests_on=rests_on,
        readings=tuple(readings),
        depends_on_reading=len(set(sides)) > 1,
    )


def question(
    text: str,
    judged: Judgement | Mapping[str, Judgement],
    rests_on: str = "",
) -> PaperClaim:
    """A claim that the paper does not make."""
    return replace(claim(text, judged, rests_on), in_paper=False)
