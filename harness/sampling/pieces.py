"""`sample`: pieces of a network that are small enough to solve exactly."""

import logging
from collections import Counter
from contextlib import closing, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from freqbench.harness.engine.results import Interrupted, Result, provers
from freqbench.harness.text_tables import Tabular, plain_table
from freqbench.instances.display import number
from freqbench.instances.files import PathLike, write_text
from freqbench.instances.formats import native
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.problem import Problem

from .candidates import PROOF_SECONDS, Candidate, Request, candidates, shortfall
from .folders import empty_folder, piece_file


@dataclass(frozen=True)
class Sample(Tabular):
    """The `pieces`, the `results` that prove their optima, and their `files` if they were written."""

    pieces: tuple[Problem, ...]
    results: tuple[Result, ...]
    files: tuple[Path, ...]
    _request: Request
    _dropped: dict[str, int]
    _note: str | None

    def to_dict(self) -> dict[str, Any]:
        pieces = [
            {"name": piece.name, "file": file, "origin": _origin(self._request, piece), "result": result.to_dict()}
            for piece, result, file in zip(self.pieces, self.results, self._file_names())
        ]
        about = {"instance": self._request.source.name, "count": self._request.count, "pieces": pieces}
        return about | {"dropped": self._dropped, "note": self._note}

    def _file_names(self) -> list[str | None]:
        return [str(file) for file in self.files] or [None] * len(self.pieces)

    def __rich__(self) -> Any:
        rows = [
            [
                file or piece.name,
                f"{provers(result)} ({result.assurance})",
                str(len(piece.cells)),
                str(sum(cell.demand for cell in piece.cells)),
                str(len(piece.channels)) if piece.channels else "-",
                number(result.value),
                f"{result.seconds:.2f}s",
            ]
            for piece, result, file in zip(self.pieces, self.results, self._file_names())
        ]
        headings = ["Piece", "Proved by", "Cells", "Demand", "Channels", "Optimum", "Time"]
        return plain_table(headings, rows, left=2) if rows else "no piece was proved"


def sample(
    problem: Problem | PathLike,
    *,
    cells: int,
    count: int = 5,
    folder: PathLike | None = None,
    seed: int = 0,
    time_limit: float = PROOF_SECONDS,
    workers: int | None = None,
) -> Sample:
    """Cut connected pieces out of a network, narrow each one's band until its optimum is not trivial, and prove it.

    If fewer than `count` can be proved it returns those, and a warning says why.

    Args:
        problem: A `Problem`, a file or folder, or a built-in name, under any objective but `blocking` and `reward`.
        cells: The number of cells in a piece; one more where that keeps an equality whole.
        count: The number of pieces.
        folder: A new or empty folder. Each piece is written there as soon as it is proved.
        seed: It fixes the candidates, their order and their bands.
        time_limit: Wall seconds for each candidate's proof.
        workers: The number of threads of a proof; by default one a core, up to 16.

    Returns:
        The `pieces`, which `gap` takes, the `results` of their proofs, and their `files`.

    Raises:
        InputError: An argument cannot be used, the objective has no demands, or the folder holds something.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the pieces so far.
    """
    request = Request.checked(as_problem(problem), cells, count, seed, time_limit, workers)
    tried: list[Candidate] = []
    try:
        with nullcontext() if folder is None else empty_folder(folder), closing(candidates(request)) as each:
            for candidate in each:
                if folder is not None and candidate.piece is not None:
                    file = piece_file(folder, 1 + sum(earlier.outcome == "proved" for earlier in tried))
                    write_text(file, native.dumps(candidate.piece, _origin(request, candidate.piece)))
                tried.append(candidate)
    except KeyboardInterrupt:
        raise Interrupted(_gathered(request, tried, folder, "Interrupted.")) from None
    if note := shortfall(request, tried):
        logging.getLogger("freqbench").warning("%s", note)
    return _gathered(request, tried, folder, note)


def _gathered(request: Request, tried: list[Candidate], folder: PathLike | None, note: str | None) -> Sample:
    pieces = tuple(candidate.piece for candidate in tried if candidate.piece)
    results = tuple(candidate.result for candidate in tried if candidate.result)
    files = () if folder is None else tuple(piece_file(folder, place + 1) for place in range(len(pieces)))
    seen = Counter[str](candidate.outcome for candidate in tried)
    dropped = {outcome: seen[outcome] for outcome in ("unproved", "trivial", "infeasible")}
    return Sample(pieces, results, files, request, dropped, note)


def _origin(request: Request, piece: Problem) -> dict[str, Any]:
    """Never the optimum, which a heuristic that is given the file could read."""
    band = None if piece.channels is None else [piece.channels[0], piece.channels[-1]]
    cells = [cell.id for cell in piece.cells]
    return {"source": request.source.name, "cells": cells, "band": band, "seed": request.limits.seed}
