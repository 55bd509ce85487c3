"""`freqbench gap`."""

from functools import partial
from typing import Annotated

import typer

from . import common
from .common import flag


def gap(
    instances: Annotated[
        list[str] | None,
        typer.Argument(metavar="[INSTANCE]...", help="Files or built-in names; a small suite by default."),
    ] = None,
    heuristics: Annotated[
        list[str] | None,
        flag("--heuristic", metavar="METHOD", about="Repeatable; by default all for the objective."),
    ] = None,
    seeds: Annotated[int, flag("--seeds", metavar="N", about="Runs of each heuristic; default 5.")] = 5,
    time_limit: Annotated[float | None, flag("--time-limit", metavar="S", about="Seconds a run; default 2.")] = None,
    iterations: common.Iterations = None,
    exact_time_limit: Annotated[
        float, flag("--exact-time-limit", metavar="S", about="Seconds to find each optimum; default 60.")
    ] = 60,
    workers: common.Workers = None,
    fail_above: Annotated[
        float | None,
        flag("--fail-above", metavar="GAP", about="Exit 1 if a mean gap is above this fraction."),
    ] = None,
    objective: common.Objective = None,
    channels: common.Channels = None,
    demand: common.Demand = None,
    as_json: common.Json = False,
) -> None:
    """Run heuristics against the optimum and report their gaps."""
    with common.command():
        from ...instances import InputError
        from .. import comparing

        if fail_above is not None and not fail_above >= 0:
            raise InputError(f"--fail-above is a fraction such as 0.05, and not negative, got {fail_above}")
        run = partial(
            comparing.gap,
            common.read_all(instances, objective, channels, demand),
            heuristics or None,
            seeds=seeds,
            time_limit=time_limit,
            iterations=iterations,
            exact_time_limit=exact_time_limit,
            workers=workers,
        )
        report = common.report(run, as_json)
        if fail_above is not None and (failures := report.above(fail_above)):
            for comparison, summary in failures:
                common.say(f"{summary.method} on {comparison.instance} is not within a gap of {fail_above:g}")
            raise typer.Exit(common.FAILED)
