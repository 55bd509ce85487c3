"""`freqbench run`, `report`, `sample`, `hunt` and `reproduce`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from freqbench.harness.cli.errors import FAILED, say
from freqbench.harness.cli.options import (
    HEURISTICS,
    Confirm,
    Execution,
    GapOutput,
    Instance,
    Iterations,
    Json,
    Overrides,
    Presentation,
    Reuse,
    Seed,
    Workers,
    flag,
)
from freqbench.harness.cli.output import deliver, deliver_gaps, show, to_json, wrote


def run(
    *,
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A TOML file of instances, methods and limits.")],
    execution: Execution,
    reuse: Reuse = False,
    confirm: Confirm = False,
    presentation: Presentation,
    gap_output: GapOutput,
    as_json: Json = False,
) -> None:
    """Run a study, or go on with it."""
    from freqbench.harness.studies.files import run_study

    produce = partial(run_study, study, reuse=reuse, confirm=confirm, **vars(execution), **presentation.arguments())
    deliver_gaps(produce, as_json, gap_output)


def report(
    *,
    store: Annotated[Path, typer.Argument(metavar="STORE", help="The SQLite file of a study.")],
    output: Annotated[
        Path | None,
        flag(
            "-o",
            "--output",
            metavar="PATH",
            about="A folder for every table and chart, or a file: .html, .csv, .md, .tex. Default STORE.html.",
        ),
    ] = None,
    study: Annotated[
        int | None, flag("--study", metavar="N", about="Of a store with several; by default the one last begun.")
    ] = None,
    list_only: Annotated[bool, typer.Option("--list", help="List the store's studies, and write nothing.")] = False,
    presentation: Presentation,
    as_json: Json = False,
) -> None:
    """Write a study's tables and charts."""
    from freqbench.harness.studies.comparisons import read_store

    if list_only:
        return _list_studies(store, as_json)
    found = read_store(store, study=study, **presentation.arguments())
    output = output or store.with_name(f"{store.stem}.html" if study is None else f"{store.stem}-{study}.html")
    found.save(output)
    for note in found.notes:
        say(note)
    wrote(output, as_json, **found.to_dict())


def _list_studies(store: Path, as_json: bool) -> None:
    from freqbench.harness.studies.catalogue import in_a_line, list_studies
    from freqbench.harness.text_tables import plain_table

    studies = list_studies(store)
    if as_json:
        return print(to_json({"studies": studies}), end="")
    rows = [[str(each["study"]), each["begun"], in_a_line(each), f"{each['runs']:,}"] for each in studies]
    show(plain_table(["Study", "Begun (UTC)", "Methods and instances", "Runs"], rows, left=3))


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
    from freqbench.harness.plugins.programs.words import quoted
    from freqbench.harness.sampling import pieces
    from freqbench.harness.studies.design import read_labelled

    problem = read_labelled(instance, **overrides.arguments())
    limits: dict[str, Any] = {"seed": seed, "time_limit": time_limit, "workers": workers}
    found = deliver(partial(pieces.sample, problem, cells=cells, count=count, folder=output, **limits), as_json)
    if found.pieces and not as_json:
        print(f"\nTo run heuristics on them: freqbench gap {quoted(str(output))}")
    if len(found.pieces) < count:
        raise typer.Exit(FAILED)


def hunt(
    *,
    heuristic: Annotated[str, flag("--heuristic", metavar="METHOD", about=HEURISTICS)],
    only: Annotated[
        list[str] | None,
        flag(
            "--only",
            metavar="RULES",
            about="Draw only these, with commas between: demands, separations, blocked, spectrum, "
            "sites, handovers, equalities, soft, current; or colouring.",
        ),
    ] = None,
    source: Annotated[
        str | None, flag("--from", metavar="INSTANCE", about="Shrink this instance, and draw none.")
    ] = None,
    time_limit: Annotated[
        float, flag("--time-limit", metavar="S", about="Seconds for the whole hunt; default 60.")
    ] = 60,
    run_time_limit: Annotated[float, flag("--run-time-limit", metavar="S", about="Seconds a run; default 0.5.")] = 0.5,
    iterations: Iterations = None,
    seed: Seed = 0,
    output: Annotated[
        Path, flag("-o", "--output", metavar="FILE", about="The instance, with plans and a picture beside it.")
    ] = Path("counterexample.json"),
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Find the smallest instance on which a heuristic goes wrong."""
    from freqbench.harness.hunting import counterexamples
    from freqbench.instances import InputError
    from freqbench.instances.files import require_writable

    for file in [*counterexamples.files_of(output), *counterexamples.files_of(counterexamples.widest_of(output))]:
        require_writable(file)
    if source is None and replace(overrides, objective=None) != Overrides():
        raise InputError("--channels, --demand and --format need --from INSTANCE to apply to")
    drawn: dict[str, Any] = {"only": ",".join(only) if only else None, "instance": source and overrides.read(source)}
    limits: dict[str, Any] = {"time_limit": time_limit, "run_time_limit": run_time_limit, "iterations": iterations}

    def save(found: counterexamples.Hunt) -> None:
        if (files := found.save(output)) and not as_json:
            print("wrote", ", ".join(map(str, files)))
        if found.fault not in (None, "gap") and not only and not source:
            say("every kind of rule was drawn; if the heuristic keeps only some, name them, as in --only colouring")

    deliver(
        partial(counterexamples.hunt, heuristic, overrides.objective, seed=seed, **limits | drawn), as_json, then=save
    )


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

    def save(found: Any) -> None:
        if output is not None:
            found.save(output)
            say(f"wrote {output / PAGE}")

    if output is not None:
        require_writable_folder(output, PAGE)
    job = partial(reproduce_job.reproduce, paper, full=full, seed=seed, runs=runs, **vars(execution))
    deliver(job, as_json, then=save)
