"""`freqbench run`, `report`, `plot`, `hunt` and `reproduce`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from . import common
from .common import flag


def run(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A TOML file of instances, methods and limits.")],
    store: common.Store = None,
    scheduler: common.Scheduler = None,
    workers: common.Workers = None,
    confirm: common.Confirm = False,
    report: common.Report = None,
    fail_above: common.FailAbove = None,
    as_json: common.Json = False,
) -> None:
    """Run a study, or go on with it."""
    with common.command():
        from freqbench.harness.studies.files import run_study

        produce = partial(run_study, study, store=store, workers=workers, scheduler=scheduler, confirm=confirm)
        common.report_gaps(produce, as_json, report, fail_above)


def report(
    store: Annotated[Path, typer.Argument(metavar="STORE", help="The SQLite file of a study.")],
    output: Annotated[
        Path | None,
        flag("-o", "--output", metavar="FILE", about="Ends in .html, .csv, .md or .tex; default STORE.html."),
    ] = None,
    as_json: common.Json = False,
) -> None:
    """Write a study's tables and charts."""
    with common.command():
        from freqbench.harness.studies.assembling import read_store

        found, output = read_store(store), output or store.with_suffix(".html")
        common.prepare_output(output, str(store))
        found.save(output)
        for note in found.notes:
            common.say(note)
        common.wrote(output, as_json, **found.to_dict())


def plot(
    instance: common.Instance,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file; it need not be valid.")],
    output: Annotated[
        Path | None, flag("-o", "--output", metavar="FILE", about="Ends in .png, .svg or .pdf; default PLAN.png.")
    ] = None,
    objective: common.Objective = None,
    channels: common.Channels = None,
    demand: common.Demand = None,
    as_json: common.Json = False,
) -> None:
    """Draw a plan and the rules it breaks."""
    with common.command():
        from freqbench.harness.reports import drawing
        from freqbench.instances import read, read_plan

        problem, output = (
            read(instance, objective=objective, channels=channels, demand=demand),
            output or plan.with_suffix(".png"),
        )
        common.prepare_output(output, instance, str(plan))
        drawing.plot(problem, read_plan(plan, problem), output)
        common.wrote(output, as_json)


def hunt(
    heuristic: Annotated[str, flag("--heuristic", metavar="METHOD", about=common.HEURISTICS)],
    objective: Annotated[str, flag("--objective", metavar="NAME", about="Default span.")] = "span",
    time_limit: Annotated[
        float, flag("--time-limit", metavar="S", about="Seconds for the whole hunt; default 60.")
    ] = 60,
    run_time_limit: Annotated[float, flag("--run-time-limit", metavar="S", about="Seconds a run; default 0.5.")] = 0.5,
    iterations: common.Iterations = None,
    seed: common.Seed = 0,
    output: Annotated[
        Path, flag("-o", "--output", metavar="FILE", about="The instance, with plans and a picture beside it.")
    ] = Path("counterexample.json"),
    as_json: common.Json = False,
) -> None:
    """Find the smallest instance on which a heuristic goes wrong."""
    with common.command():
        from freqbench.harness.hunting import counterexamples

        for file in counterexamples.files_of(output):
            common.prepare_output(file)
        limits: dict[str, Any] = {"time_limit": time_limit, "run_time_limit": run_time_limit, "iterations": iterations}

        def save(found: counterexamples.Hunt) -> None:
            if (files := found.save(output)) and not as_json:
                print("wrote", ", ".join(map(str, files)))

        common.report(partial(counterexamples.hunt, heuristic, objective, seed=seed, **limits), as_json, then=save)


def reproduce(
    paper: Annotated[str, typer.Argument(metavar="PAPER", help="hao, gozupek, mabed, tzifa or kamal.")],
    full: Annotated[bool, typer.Option("--full", help="At the paper's size; that can take days.")] = False,
    store: common.Store = None,
    scheduler: common.Scheduler = None,
    workers: common.Workers = None,
    as_json: common.Json = False,
) -> None:
    """Repeat a paper's experiments beside the optimum."""
    with common.command():
        from freqbench.harness.papers import reproducing

        common.report(
            partial(reproducing.reproduce, paper, full=full, workers=workers, store=store, scheduler=scheduler), as_json
        )
