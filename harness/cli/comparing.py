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
        flag("--heuristic", metavar="METHOD", about=f"{common.HEURISTICS} Repeatable; default: all that fit."),
    ] = None,
    seeds: Annotated[int, flag("--seeds", metavar="N", about="Runs of each heuristic; default 5.")] = 5,
    time_limit: Annotated[float | None, flag("--time-limit", metavar="S", about="Seconds a run; default 2.")] = None,
    iterations: common.Iterations = None,
    exact_time_limit: Annotated[
        float, flag("--exact-time-limit", metavar="S", about="Seconds to find each optimum; default 60.")
    ] = 60,
    confirm: common.Confirm = False,
    memory_limit: Annotated[
        float | None, flag("--memory-limit", metavar="MB", about="For a run of your own heuristic.")
    ] = None,
    workers: common.Workers = None,
    fail_above: common.FailAbove = None,
    report: common.Report = None,
    store: common.Store = None,
    scheduler: common.Scheduler = None,
    objective: common.Objective = None,
    channels: common.Channels = None,
    demand: common.Demand = None,
    as_json: common.Json = False,
) -> None:
    """Run heuristics against the optimum and report their gaps."""
    with common.command():
        from freqbench.harness.studies import comparing
        from freqbench.harness.studies.design import read_labelled

        run = partial(
            comparing.gap,
            common.read_all(read_labelled, instances, objective, channels, demand),
            heuristics or None,
            seeds=seeds,
            time_limit=time_limit,
            iterations=iterations,
            exact_time_limit=exact_time_limit,
            memory_limit=memory_limit,
            workers=workers,
            store=store,
            scheduler=scheduler,
            confirm=confirm,
        )
        common.report_gaps(run, as_json, report, fail_above)
