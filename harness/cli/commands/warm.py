"""`freqbench warm`."""

from functools import partial

import typer

from freqbench.harness.cli.errors import FAILED
from freqbench.harness.cli.options import Json, Workers
from freqbench.harness.cli.output import deliver


def warm(*, workers: Workers = None, as_json: Json = False) -> None:
    """Compile every search now, so that no later command has to."""
    from freqbench.harness.warm_up import warm_job

    result = deliver(partial(warm_job.warm, workers), as_json)
    if not result.finished:
        raise typer.Exit(FAILED)
