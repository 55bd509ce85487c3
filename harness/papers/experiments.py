"""What the papers' studies share: a way to run them, and the form of their tables and verdicts."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from freqbench.harness.assurance import STRONGEST_FIRST, Assurance
from freqbench.harness.results import Comparison, Result, Summary
from freqbench.harness.studies.comparing import gap
from freqbench.harness.text_tables import Tabular, number, plain_table
from freqbench.instances.files import PathLike
from freqbench.instances.problem import Problem

_VERDICTS = {True: "Holds", False: "DOES NOT HOLD here", None: "Unclear"}
UNLIMITED = 10**12  # iterations, for methods that end by their own rules


@dataclass(frozen=True)
class Claim:
    """Something that the paper states, and whether our runs bear it out; None if they cannot tell."""

    text: str
    holds: bool | None
    evidence: str


@dataclass(frozen=True)
class Section:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    claims: Sequence[Claim] = field(default=())
    note: str = ""


@dataclass(frozen=True)
class Reproduction(Tabular):
    paper: str
    title: str
    full: bool
    caveat: str
    sections: tuple[Section, ...]
    assurances: dict[str, int] = field(default_factory=dict)  # how many of the optima rest on each

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __rich__(self) -> Any:
        from rich.console import Group
        from rich.text import Text

        parts: list[Any] = [Text(textwrap.fill(self.title, 110), "bold"), Text(textwrap.fill(self.caveat, 110))]
        for section in self.sections:
            parts += ["", Text(section.title, "bold")]
            parts += [plain_table(section.headings, section.rows)] if section.rows else []
            lines = [f"{_VERDICTS[c.holds]}: {c.text} ({c.evidence})." for c in section.claims]
            parts += [Text(textwrap.fill(line, 110, subsequent_indent="  ")) for line in [section.note, *lines] if line]
        if self.assurances:
            parts += ["", f"The optima rest on: {', '.join(f'{name} {n}' for name, n in self.assurances.items())}."]
        return Group(*parts)


@dataclass(frozen=True)
class Experiments:
    full: bool
    workers: int | None
    store: PathLike | None
    scheduler: str | None
    proofs: dict[tuple[str, str], Assurance | None] = field(default_factory=dict)  # by instance and objective

    def run(
        self, instances: Iterable[Problem | str], methods: Iterable[str], seeds: int, **limits: Any
    ) -> tuple[Comparison, ...]:
        """With no time limit, methods end by their own iteration counts, so any machine gives the same figures."""
        limits = ({} if "time_limit" in limits else {"iterations": UNLIMITED}) | limits
        settings: dict[str, Any] = {"workers": self.workers, "store": self.store, "scheduler": self.scheduler}
        results = gap(instances, methods, seeds=seeds, **limits, **settings).results
        self.proofs.update({(each.instance, each.objective): each.reference.assurance for each in results})
        return results

    def assurances(self) -> dict[str, int]:
        return {name: count for name in STRONGEST_FIRST if (count := list(self.proofs.values()).count(name))}


def optimum(reference: Result) -> str:
    if reference.status == "optimal":
        return number(reference.value)
    return f"{'≥' if reference.sense == 'min' else '≤'} {number(reference.bound)}"


def mean(summary: Summary) -> float:
    """Of a minimised value, where a run with no plan spoils it."""
    return float("inf") if any(run.value is None for run in summary.runs) or summary.mean is None else summary.mean


def in_most(text: str, outcomes: Iterable[bool], things: str = "instances") -> Claim:
    held = list(outcomes)
    return Claim(
        text,
        None if 2 * sum(held) == len(held) else 2 * sum(held) > len(held),
        f"true on {sum(held)} of {len(held)} {things}",
    )


def in_all(text: str, outcomes: Iterable[bool], things: str = "instances") -> Claim:
    held = list(outcomes)
    return Claim(text, all(held) if held else None, f"true on {sum(held)} of {len(held)} {things}")
