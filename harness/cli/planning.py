"""`freqbench replan`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from .errors import FAILED
from .options import Instance, Json, Overrides, Seed, Workers, flag
from .output import deliver, prepare_output


def replan(
    *,
    instance: Instance,
    max_changes: Annotated[
        int | None, flag("--max-changes", metavar="N", about="The least interference with at most N changes.")
    ] = None,
    keep_bcch: Annotated[
        bool, typer.Option("--keep-bcch", help="Move a live BCCH only where no valid plan keeps it.")
    ] = False,
    output: Annotated[
        Path | None, flag("-o", "--output", metavar="FILE", about="A .xlsx workbook, or a .json, .csv or .ass plan.")
    ] = None,
    picture: Annotated[
        Path | None, flag("--plot", metavar="FILE", about="Where to draw the curve; default NAME-curve.png.")
    ] = None,
    time_limit: Annotated[float | None, flag("--time-limit", metavar="S", about="Wall seconds; default 15.")] = None,
    seed: Seed = 0,
    workers: Workers = None,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Mend and improve today's plan with few retunes."""
    from freqbench.harness.replanning import replanning, workbook
    from freqbench.harness.reports.canvas import picture_kind
    from freqbench.instances import InputError
    from freqbench.instances.formats.plans import PLAN_ONLY

    if picture and max_changes is not None:
        raise InputError("--plot draws the curve, and there is none with --max-changes")
    problem, is_workbook = overrides.read(instance), bool(output and output.suffix.lower() == ".xlsx")
    if output is not None and output.suffix.lower() not in ("", ".json", *PLAN_ONLY):
        raise InputError(f"{output}: the name should end in .xlsx, .json, .csv or .ass")
    prepare_output(output, plan_for=problem)
    if max_changes is None:
        named = output if output and output.suffix else Path(Path(instance).resolve().name.partition(":")[0])
        picture_kind(picture := picture or named.with_name(f"{named.stem}-curve.png"))
    limits: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "workers": workers}
    job = partial(replanning.replan, problem, max_changes=max_changes, keep_bcch=keep_bcch, **limits)
    finish = partial(_draw_and_advise, output, picture, keep_bcch, as_json)
    if deliver(job, as_json, output, finish, problem, workbook.dumps if is_workbook else None).plan is None:
        raise typer.Exit(FAILED)


def _draw_and_advise(output: Path | None, picture: Path | None, keep_bcch: bool, as_json: bool, result: Any) -> None:
    from freqbench.harness.replanning import chart

    written = [output] if output and result.chosen else []
    if picture and len(result.curve) > 1:
        chart.draw_curve(result, picture)
        written.append(picture)
    if written and not as_json:
        print(f"\nwrote {' and '.join(map(str, written))}")
    if result.curve and result.curve[-1].value < result.curve[0].value and not as_json:
        print("The plan is that of the first row. For another, give --max-changes N.")
    if result.chosen and result.chosen.bcch_changes and not keep_bcch and not as_json:
        print("To move a live BCCH only where no valid plan keeps it, give --keep-bcch.")
