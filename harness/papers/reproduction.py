"""`Reproduction`: what `reproduce` returns, and how it prints."""

import textwrap
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from freqbench.harness.text_tables import Tabular, plain_table
from freqbench.instances.files import PathLike

from .page import save_page
from .sections import LeftOut, Section
from .verdicts import RULE, WORDS, Claim

WIDTH = 110


@dataclass(frozen=True)
class Reproduction(Tabular):
    paper: str
    title: str
    full: bool
    caveat: str
    sections: tuple[Section, ...]
    assurances: dict[str, int] = field(default_factory=dict)  # how many of the optima rest on each
    left_out: tuple[LeftOut, ...] = ()
    seed: int = 0
    finished: bool = True
    rule: str = RULE

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def save(self, folder: PathLike) -> None:
        """Write the page `index.html`, each figure as PDF and SVG, and all figures and verdicts as JSON.

        Args:
            folder: It is made if it is not there.

        Raises:
            InputError: It cannot be written, or holds a file of the same name that no report wrote.
        """
        save_page(self, folder)

    def __rich__(self) -> Any:
        from rich.console import Group
        from rich.text import Text

        parts: list[Any] = [Text(_filled(self.title), "bold"), Text(_filled(self.caveat)), "", Text(_filled(self.rule))]
        for section in self.sections:
            parts += ["", Text(section.title, "bold")]
            parts += [plain_table(section.headings, section.rows)] if section.rows else []
            parts += [Text(_filled(section.note))] if section.note else []
            parts += [Text(line) for each in section.claims for line in _lines(each)]
        if self.left_out:
            parts += ["", Text("Left out", "bold"), *(Text(_filled(f"{e.what}: {e.why}.", 2)) for e in self.left_out)]
        if self.assurances:
            parts += ["", f"The optima rest on: {', '.join(f'{name} {n}' for name, n in self.assurances.items())}."]
        return Group(*parts)


def _filled(text: str, hanging: int = 0, indent: int = 0) -> str:
    first, later = " " * indent, " " * hanging
    return textwrap.fill(text, WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False)


def _lines(claim: Claim) -> Iterator[str]:
    yield _filled(f"{claim.verdict}: {claim.text}." + f" This rests on {claim.rests_on}." * bool(claim.rests_on), 2)
    for line in [f"{r.name}: {WORDS[r.holds].lower()}; {r.evidence}" for r in claim.readings] or [claim.evidence]:
        yield _filled(f"- {line}", 6, 4)
