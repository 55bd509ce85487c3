"""The one rule by which a paper's claim holds, does not hold or is unclear.

A claim says that some measure is above or below a threshold. A case is clear if its whole interval lies on one side.
"""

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
ROUNDING = 1e-9


class Measure(NamedTuple):
    """The claim is that it lies above the threshold, or else `below` it."""

    name: str
    threshold: float = 0
    form: Callable[[float], str] = "{:.3g}".format
    below: bool = False

    def side(self, estimate: Estimate) -> bool | None:
        low, high = estimate.interval()
        if low > self.threshold + ROUNDING:
            return not self.below
        return self.below if high < self.threshold - ROUNDING else None

    def shown(self, estimate: Estimate) -> str:
        low, high = estimate.interval()
        if high - low == float("inf"):
            return "an amount that these runs cannot tell"
        ends = self.form(low), self.form(high)
        return self.form(estimate.mean) + " ({} to {})".format(*ends) * (ends[0] != ends[1] or bool(estimate.errors))


class Verdict(NamedTuple):
    holds: bool | None
    evidence: str


def _count(sides: Mapping[str, bool | None]) -> str:
    """It names the cases that go against the others."""
    listed = {side: [name for name in sides if sides[name] is side] for side in (True, False)}
    fewer = min(listed.values(), key=len)
    names = {side: f" ({', '.join(own)})" if own and own is fewer else "" for side, own in listed.items()}
    return (
        f"of {len(sides)} cases, {len(listed[True])} clearly so{names[True]} "
        f"and {len(listed[False])} clearly not{names[False]}"
    )


def on_average(measure: Measure, cases: Mapping[str, Estimate]) -> Verdict:
    if not cases:
        return Verdict(None, "no case can tell")
    mean, sides = average(cases.values()), {name: measure.side(case) for name, case in cases.items()}
    holds = measure.side(mean)
    if holds is not None and (not holds) in sides.values():
        holds = None
    return Verdict(holds, f"{measure.name} {measure.shown(mean)}" + f"; {_count(sides)}" * (len(cases) > 1))


def in_every(measure: Measure, cases: Mapping[str, Estimate]) -> Verdict:
    if len(cases) < 2:
        return on_average(measure, cases)
    sides = {name: measure.side(case) for name, case in cases.items()}
    holds = False if False in sides.values() else None if None in sides.values() else True
    deciding = (name for name in cases if sides[name] is holds)
    weakest = (max if measure.below else min)(deciding, key=lambda name: cases[name].mean)
    so, not_so = (list(sides.values()).count(side) for side in (True, False))
    counts = f"of {len(cases)} cases, {so} clearly so and {not_so} clearly not"
    return Verdict(holds, f"{counts}; weakest, {weakest}: {measure.name} {measure.shown(cases[weakest])}")


@dataclass(frozen=True)
class Reading:
    name: str
    holds: bool | None
    evidence: str


@dataclass(frozen=True)
class Claim:
    """Something that the paper states, and whether our runs bear it out; None if they cannot tell.

    `rests_on` names what is ours and not the paper's. Where we have tried other choices, `readings` has them all.
    """

    text: str
    holds: bool | None
    evidence: str
    rests_on: str = ""
    readings: tuple[Reading, ...] = ()
    depends_on_reading: bool = False
    in_paper: bool = True  # if not, it is a question of ours

    @property
    def verdict(self) -> str:
        remarks = ["our question"] * (not self.in_paper) + ["depends on the reading"] * self.depends_on_reading
        return WORDS[self.holds] + f" ({'; '.join(remarks)})" * bool(remarks)


def claim(text: str, found: Verdict | Mapping[str, Verdict], rests_on: str = "") -> Claim:
    if isinstance(found, Verdict):
        return Claim(text, *found, rests_on)
    sides = [verdict.holds for verdict in found.values()]
    so, not_so = sides.count(True), sides.count(False)
    holds = bool(so) if 2 * max(so, not_so) > len(sides) and not min(so, not_so) else None
    evidence = f"of {len(sides)} readings, it holds under {so} and does not under {not_so}"
    readings = tuple(Reading(name, *verdict) for name, verdict in found.items())
    return Claim(text, holds, evidence, rests_on, readings, len(set(sides)) > 1)


def question(text: str, found: Verdict | Mapping[str, Verdict], rests_on: str = "") -> Claim:
    """A claim that the paper does not make."""
    return replace(claim(text, found, rests_on), in_paper=False)
