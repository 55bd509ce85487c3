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

from .candidates import Candidate, candidates, shortfall
from .folders import empty_folder, piece_file
from .request import PROOF_SECONDS, SampleRequest

_HEADINGS = ["Piece", "Proved by", "Cells", "Demand", "Channels", "Optimum", "Time"]


@dataclass(frozen=True)
class SampledPieces(Tabular):
    """The `pieces`, the `results` that prove their optima, and their `files` if they were written."""

    pieces: tuple[Problem, ...]
    results: tuple[Result, ...]
    files: tuple[Path, ...]
    _request: SampleRequest
    _dropped: dict[str, int]  # how many candidates, by their outcome
    _note: str | None

    def to_dict(self) -> dict[str, Any]:
        pieces = [
            {
                "name": piece.name,
                "file": file,
                "origin": _origin(self._request, piece),
                "result": result.to_dict(),
            }
            for piece, result, file in zip(self.pieces, self.results, self._file_names())
        ]
        return {
            "instance": self._request.source.name,
            "count": self._request.count,
            "pieces": pieces,
            "dropped": self._dropped,
            "note": self._note,
        }

    def _file_names(self) -> list[str | None]:
        if not self.files:
            return [None] * len(self.pieces)
        return [str(file) for file in self.files]

    def __rich__(self) -> Any:
        if not self.pieces:
            return "no piece was proved"
        rows = list(map(_table_row, self.pieces, self.results, self._file_names()))
        return plain_table(_HEADINGS, rows, left=2)


def _table_row(piece: Problem, result: Result, file: str | None) -> list[str]:
    demand = sum(cell.demand for cell in piece.cells)
    return [
        file or piece.name,
        f"{provers(result)} ({result.assurance})",
        str(len(piece.cells)),
        str(demand),
        str(len(piece.channels)) if piece.channels else "-",
        number(result.value),
        f"{result.seconds:.2f}s",
    ]


def sample(
    problem: Problem | PathLike,
    *,
    cells: int,
    count: int = 5,
    folder: PathLike | None = None,
    seed: int = 0,
    time_limit: float = PROOF_SECONDS,
    workers: int | None = None,
) -> SampledPieces:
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
    request = SampleRequest.checked(as_problem(problem), cells, count, seed, time_limit, workers)
    tried: list[Candidate] = []
    folder_in_use = nullcontext() if folder is None else empty_folder(folder)
    try:
        with folder_in_use, closing(candidates(request)) as upcoming:
            for candidate in upcoming:
                if folder is not None and candidate.piece is not None:
                    pieces_before = sum(earlier.outcome == "proved" for earlier in tried)
                    text = native.dumps(candidate.piece, _origin(request, candidate.piece))
                    write_text(piece_file(folder, pieces_before + 1), text)
                tried.append(candidate)
    except KeyboardInterrupt:
        raise Interrupted(_gathered(request, tried, folder, "Interrupted.")) from None
    note = shortfall(request, tried)
    if note:
        logging.getLogger("freqbench").warning("%s", note)
    return _gathered(request, tried, folder, note)


def _gathered(
    request: SampleRequest, tried: list[Candidate], folder: PathLike | None, note: str | None
) -> SampledPieces:
    pieces = tuple(candidate.piece for candidate in tried if candidate.piece)
    results = tuple(candidate.result for candidate in tried if candidate.result)
    files: tuple[Path, ...] = ()
    if folder is not None:
        files = tuple(piece_file(folder, place + 1) for place in range(len(pieces)))
    outcomes = Counter[str](candidate.outcome for candidate in tried)
    dropped = {outcome: outcomes[outcome] for outcome in ("unproved", "trivial", "infeasible")}
    return SampledPieces(pieces, results, files, request, dropped, note)


def _origin(request: SampleRequest, piece: Problem) -> dict[str, Any]:
    """The origin of a piece. It never holds the optimum, which a heuristic that is given the file could read."""
    band = None
    if piece.channels is not None:
        band = [piece.channels[0], piece.channels[-1]]
    return {
        "source": request.source.name,
        "cells": [cell.id for cell in piece.cells],
        "band": band,
        "seed": request.limits.seed,
    }
