"""`freqbench gap`."""

from functools import partial
from typing import Annotated

import typer

from freqbench.harness.cli.options import (
    HEURISTIC_HELP,
    CertifyReferences,
    Confirm,
    Execution,
    GapOutput,
    Iterations,
    Json,
    Overrides,
    Presentation,
    Reuse,
    flag,
)
from freqbench.harness.cli.output import deliver_gaps


def gap(
    *,
    instances: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="INSTANCE", help="Files, folders of pieces or built-in names; by default a small suite."
        ),
    ] = None,
    heuristics: Annotated[
        list[str] | None,
        flag("--heuristic", metavar="METHOD", about=f"{HEURISTIC_HELP} Repeatable; default: all that fit."),
    ] = None,
    seeds: Annotated[int, flag("--seeds", metavar="N", about="Runs of each heuristic; default 5.")] = 5,
    time_limit: Annotated[float | None, flag("--time-limit", metavar="S", about="Seconds a run; default 2.")] = None,
    iterations: Iterations = None,
    exact_time_limit: Annotated[
        float, flag("--exact-time-limit", metavar="S", about="Seconds to find each optimum; default 60.")
    ] = 60,
    confirm: Confirm = False,
    certify: CertifyReferences = False,
    take: Annotated[
        list[str] | None,
        flag("--take", metavar="FILE", about="A plan or a certified bound to check and use; {name} is an instance's."),
    ] = None,
    memory_limit: Annotated[
        float | None, flag("--memory-limit", metavar="MB", about="For a run of your own heuristic.")
    ] = None,
    execution: Execution,
    reuse: Reuse = False,
    presentation: Presentation,
    gap_output: GapOutput,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Run heuristics against the optimum and report their gaps."""
    from freqbench.harness.sampling.folders import pieces_or_itself
    from freqbench.harness.studies import gap_job
    from freqbench.harness.studies.overrides import read_labelled

    sources: list[str] = []
    for name in instances or ():
        sources += map(str, pieces_or_itself(name))
    job = partial(
        gap_job.gap,
        overrides.read_all(sources, read_labelled),
        heuristics or None,
        seeds=seeds,
        time_limit=time_limit,
        iterations=iterations,
        exact_time_limit=exact_time_limit,
        memory_limit=memory_limit,
        confirm=confirm,
        certify=certify,
        take=take or (),
        reuse=reuse,
        **vars(execution),
        **presentation.arguments(heuristics or ()),
    )
    deliver_gaps(job, as_json, gap_output)
