"""`freqbench sample` and `hunt`: small instances to try a heuristic on."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from freqbench.harness.cli.errors import FAILED, say
from freqbench.harness.cli.options import HEURISTIC_HELP, Instance, Iterations, Json, Overrides, Seed, Workers, flag
from freqbench.harness.cli.output import deliver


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
    from freqbench.harness.studies.overrides import read_labelled

    problem = read_labelled(instance, **overrides.arguments())
    job = partial(
        pieces.sample,
        problem,
        cells=cells,
        count=count,
        folder=output,
        seed=seed,
        time_limit=time_limit,
        workers=workers,
    )
    result = deliver(job, as_json)
    if result.pieces and not as_json:
        print(f"\nTo run heuristics on them: freqbench gap {quoted(str(output))}")
    if len(result.pieces) < count:
        raise typer.Exit(FAILED)


def hunt(
    *,
    heuristic: Annotated[str, flag("--heuristic", metavar="METHOD", about=HEURISTIC_HELP)],
    only: Annotated[
        list[str] | None,
        flag(
            "--only",
            metavar="RULES",
            about="Draw only these, with commas between: demands, separations, blocked, spectrum, "
            "sites, handovers, equalities, soft, distance_costs, confusions, modular_separations, modular_costs, "
            "max_distances, current, pools; or colouring.",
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

    for instance_file in (output, counterexamples.widest_of(output)):
        for file in counterexamples.files_of(instance_file):
            require_writable(file)
    if source is None and replace(overrides, objective=None) != Overrides():
        raise InputError("--channels, --demand and --format need --from INSTANCE to apply to")

    def save(result: counterexamples.Hunt) -> None:
        files = result.save(output)
        if files and not as_json:
            print("wrote", ", ".join(map(str, files)))
        if result.fault not in (None, "gap") and not only and not source:
            say("every kind of rule was drawn; if the heuristic keeps only some, name them, as in --only colouring")

    job = partial(
        counterexamples.hunt,
        heuristic,
        overrides.objective,
        only=",".join(only) if only else None,
        instance=overrides.read(source) if source else source,
        seed=seed,
        time_limit=time_limit,
        run_time_limit=run_time_limit,
        iterations=iterations,
    )
    deliver(job, as_json, then=save)
