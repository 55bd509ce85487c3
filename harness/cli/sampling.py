"""`freqbench sample`."""

import shlex
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from .errors import FAILED
from .options import Instance, Json, Overrides, Seed, Workers, flag
from .output import deliver


def sample(
    *,
    instance: Instance,
    cells: Annotated[int, flag("--cells", metavar="N", about="Cells in a piece.")],
    count: Annotated[int, flag("--count", metavar="K", about="Pieces to keep; default 5.")] = 5,
    output: Annotated[Path, flag("-o", "--output", metavar="FOLDER", about="A new or empty folder for the pieces.")],
    time_limit: Annotated[
        float, flag("--time-limit", metavar="S", about="Seconds for each piece's proof; default 20.")
    ] = 20,
    seed: Seed = 0,
    workers: Workers = None,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Cut pieces with proved optima out of a network."""
    from freqbench.harness.sampling import pieces
    from freqbench.harness.studies.design import read_labelled

    problem = read_labelled(instance, **vars(overrides))
    limits: dict[str, Any] = {"seed": seed, "time_limit": time_limit, "workers": workers}
    found = deliver(partial(pieces.sample, problem, cells=cells, count=count, folder=output, **limits), as_json)
    if found.pieces and not as_json:
        print(f"\nTo run heuristics on them: freqbench gap {shlex.quote(str(output))}")
    if len(found.pieces) < count:
        raise typer.Exit(FAILED)
