"""`freqbench replan`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Annotated, Any

import typer

from freqbench.harness.cli.errors import FAILED, INTERRUPTED
from freqbench.harness.cli.options import Instance, Json, Overrides, Seed, Workers, flag
from freqbench.harness.cli.output import deliver, prepare_output, to_json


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
    entered = perf_counter()
    from freqbench.harness.replanning import replan_job, workbook
    from freqbench.instances import InputError
    from freqbench.instances.clock import CLOCK
    from freqbench.instances.formats.plans import PLAN_ONLY
    from freqbench.instances.runtime.interrupts import holding_interrupts

    if picture and max_changes is not None:
        raise InputError("--plot draws the curve, and there is none with --max-changes")
    request = replan_job.ReplanRequest.checked(max_changes, keep_bcch, time_limit, seed, workers)
    seconds_importing = perf_counter() - entered
    problem = overrides.read(instance)
    # Only reading is not counted. Python's own start, which no clock of ours has seen, takes as long as the imports.
    began = CLOCK.now() - 2 * seconds_importing
    ending = output.suffix.lower() if output else ""
    if ending not in ("", ".json", *PLAN_ONLY):
        raise InputError(f"{output}: the name should end in .xlsx, .json, .csv or .ass")
    dumps = workbook.dumps if ending == ".xlsx" else None
    with holding_interrupts() as interrupt:
        prepare_output(output, plan_for=problem)
        if max_changes is None:
            picture = _checked_picture(picture, instance, output)
        rehearse = partial(_rehearse, dumps, picture)
        job = partial(replan_job.replan_for_delivery, problem, request, began, rehearse)
        finish = partial(_draw_and_advise, output, picture, keep_bcch, as_json)
        result = deliver(job, as_json, output, then=finish, plan_for=problem, dumps=dumps)
    if interrupt.arrived:
        raise typer.Exit(INTERRUPTED)
    if result.plan is None:
        raise typer.Exit(FAILED)


def _checked_picture(picture: Path | None, instance: str, output: Path | None) -> Path:
    """The file for the curve. It fails now, and not after the search, if no picture can go there."""
    from freqbench.harness.reports.canvas import picture_kind

    picture = picture or _default_picture(instance, output)
    picture_kind(picture)
    return picture


def _default_picture(instance: str, output: Path | None) -> Path:
    """NAME-curve.png beside the output, or else here and named after the instance, less a built-in name's options."""
    if output and output.suffix:
        named_after = output
    else:
        name, _, _ = Path(instance).resolve().name.partition(":")
        named_after = Path(name)
    return named_after.with_name(f"{named_after.stem}-curve.png")


def _curve_bytes(result: Any, picture: Path) -> bytes:
    from freqbench.harness.replanning.chart import curve_picture
    from freqbench.harness.reports.canvas import picture_kind

    return curve_picture(result, picture_kind(picture))


def _rehearse(dumps: Callable[[Any], bytes] | None, picture: Path | None, draft: Any) -> None:
    """Make the content of every file, and write none."""
    to_json(draft.to_dict())
    if dumps:
        dumps(draft)
    if picture and draft.has_curve:
        _curve_bytes(draft, picture)


def _draw_and_advise(output: Path | None, picture: Path | None, keep_bcch: bool, as_json: bool, result: Any) -> None:
    """Write the curve's picture, and say what was written and which flags would give another plan."""
    from freqbench.instances.files import write_bytes

    written = [output] if output and result.chosen else []
    if picture and result.has_curve:
        write_bytes(picture, _curve_bytes(result, picture))
        written.append(picture)
    if as_json:
        return
    if written:
        print(f"\nwrote {' and '.join(map(str, written))}")
    curve = result.curve
    if curve and curve[-1].value < curve[0].value:
        print("The plan is that of the first row. For another, give --max-changes N.")
    if result.chosen and result.chosen.bcch_changes and not keep_bcch:
        print("To move a live BCCH only where no valid plan keeps it, give --keep-bcch.")
