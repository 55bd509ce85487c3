"""`Reproduction`: what `reproduce` returns, and how it prints."""

import textwrap
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from freqbench.harness.text_tables import Tabular, plain_table
from freqbench.instances.files import PathLike

from .page import save_page
from .sections import LeftOut, Section
from .verdicts import RULE, WORDS, PaperClaim

WIDTH = 110


@dataclass(frozen=True)
class Reproduction(Tabular):
    """A paper's tables and figures as we find them, with a verdict on each of its claims."""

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

        parts: list[Any] = [
            Text(_wrapped(self.title), "bold"),
            Text(_wrapped(self.caveat)),
            "",
            Text(_wrapped(self.rule)),
        ]
        for section in self.sections:
            parts += ["", Text(section.title, "bold")]
            if section.rows:
                parts.append(plain_table(section.headings, section.rows))
            if section.note:
                parts.append(Text(_wrapped(section.note)))
            for claim in section.claims:
                parts.extend(map(Text, _claim_paragraphs(claim)))
        if self.left_out:
            parts += ["", Text("Left out", "bold")]
            for omission in self.left_out:
                sentence = f"{omission.what}: {omission.why}."
                parts.append(Text(_wrapped(sentence, hanging=2)))
        if self.assurances:
            counts = [f"{name} {count}" for name, count in self.assurances.items()]
            parts += ["", f"The optima rest on: {', '.join(counts)}."]
        return Group(*parts)


def _wrapped(text: str, hanging: int = 0, indent: int = 0) -> str:
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=" " * indent,
        subsequent_indent=" " * hanging,
        break_on_hyphens=False,
    )


def _claim_paragraphs(claim: PaperClaim) -> Iterator[str]:
    """The claim with its verdict, and then its evidence under each reading."""
    heading = f"{claim.verdict}: {claim.text}."
    if claim.rests_on:
        heading += f" This rests on {claim.rests_on}."
    yield _wrapped(heading, hanging=2)
    items = []
    for reading in claim.readings:
        verdict = WORDS[reading.holds].lower()
        items.append(f"{reading.name}: {verdict}; {reading.evidence}")
    for item in items or [claim.evidence]:
        yield _wrapped(f"- {item}", hanging=6, indent=4)
