"""`freqbench reproduce`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from freqbench.harness.cli.errors import say
from freqbench.harness.cli.options import Execution, Json, Seed, flag
from freqbench.harness.cli.output import deliver


def reproduce(
    *,
    paper: Annotated[str, typer.Argument(metavar="PAPER", help="hao, gozupek, mabed, tzifa or kamal.")],
    full: Annotated[bool, typer.Option("--full", help="At the paper's size; that can take days.")] = False,
    seed: Seed = 0,
    runs: Annotated[int | None, flag("--runs", metavar="N", about="Runs behind each mean, in every table.")] = None,
    output: Annotated[
        Path | None, flag("-o", "--output", metavar="FOLDER", about="Write a page with the tables and figures here.")
    ] = None,
    execution: Execution,
    as_json: Json = False,
) -> None:
    """Repeat a paper's experiments beside the optimum."""
    from freqbench.harness.papers import reproduce_job
    from freqbench.harness.papers.page import PAGE
    from freqbench.harness.reports.folder import require_writable_folder

    def save(reproduction: Any) -> None:
        if output is not None:
            reproduction.save(output)
            say(f"wrote {output / PAGE}")

    if output is not None:
        require_writable_folder(output, PAGE)
    job = partial(reproduce_job.reproduce, paper, full=full, seed=seed, runs=runs, **vars(execution))
    deliver(job, as_json, then=save)
