"""How the commands print and save their results."""

import json
import re
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import typer

from .errors import FAILED, INTERRUPTED, say
from .options import GapOutput

# A cell's id that a workbook is sure to hold.
PLAIN_ID = re.compile(r"\w([\w ./:-]{0,200}\w)?")


def to_json(document: dict[str, Any]) -> str:
    return json.dumps(document, allow_nan=False) + "\n"


def print_json(document: dict[str, Any]) -> None:
    print(to_json(document), end="")


def show(content: Any) -> None:
    """Print a Rich renderable: fitted to a terminal, and unwrapped into a pipe."""
    from rich.console import Console

    from freqbench.harness.text_tables import as_text

    if sys.stdout.isatty():
        Console().print(content)
    else:
        print(as_text(content), flush=True)


def prepare_output(output: Path | None, plan_for: Any = None) -> None:
    """Fail now, and not after a long solve, if a result cannot go there. With `plan_for`, the result has a plan."""
    from freqbench.instances.files import require_writable

    if output is None:
        return
    require_writable(output)
    if plan_for is not None:
        _require_ids_fit(output, plan_for)
    _refuse_other_kinds(output)


def _require_ids_fit(output: Path, problem: Any) -> None:
    """Fail if the file's format cannot hold the ids of the cells. An empty plan is made to find that out."""
    from freqbench.instances.formats.cost259.assignments import with_flags
    from freqbench.instances.formats.plans import plan_bytes

    ids = [cell.id for cell in problem.cells]
    if output.suffix.lower() == ".xlsx":  # it is slow to write and read back, and holds every plain id
        ids = [name for name in ids if not PLAIN_ID.fullmatch(name)]
    if ids:
        plan_bytes(with_flags({name: [] for name in ids}, problem), output)


def _refuse_other_kinds(output: Path) -> None:
    """Fail if the file is a network, an export or a store. One that the command does not read is easy to overwrite."""
    from freqbench.instances.errors import InputError
    from freqbench.instances.files import protecting_inputs

    if output.suffix.lower() == ".sqlite":
        raise InputError(f"{output}: such a name is that of a store; give another")
    if not output.is_file() or not output.stat().st_size:
        return
    with protecting_inputs():  # of their own, since looking at it does not make it an input
        is_other_kind = _holds_other_than_plan(output)
    if is_other_kind:
        raise InputError(f"{output}: it is there already and holds no plan; give another name, or delete it")


def _holds_other_than_plan(file: Path) -> bool:
    """Whether it is a spreadsheet with no plan, or a network as JSON."""
    from freqbench.instances.errors import InputError
    from freqbench.instances.formats.plans import holds_plan
    from freqbench.instances.formats.syntax import parse_json
    from freqbench.instances.formats.text import read_text

    ending = file.suffix.lower()
    if ending in (".xlsx", ".csv"):
        return not holds_plan(file)
    if ending == ".json":
        with suppress(InputError):
            document = parse_json(read_text(file))
            return "cells" in document and "plan" not in document
    return False


def print_written(file: Path, as_json: bool, **json_fields: Any) -> None:
    """Say that the file was written."""
    if as_json:
        print_json({"file": str(file), **json_fields})
    else:
        print(f"wrote {file}")


def deliver(
    produce: Callable[[], Any],
    as_json: bool,
    output: Path | None = None,
    *,
    then: Callable[[Any], None] | None = None,
    plan_for: Any = None,
    dumps: Callable[[Any], bytes] | None = None,
    render: Callable[[Any], Any] | None = None,
) -> Any:
    """Print and save what `produce` returns or, after Ctrl-C, what it had so far. `then` gets it next.

    An assignment flags the channels that are fixed in the problem `plan_for`. `dumps` makes a file of another kind,
    and `render` another text. A Ctrl-C that comes during the saving waits until the result is out.
    """
    from freqbench.harness.engine.results import Interrupted
    from freqbench.instances.runtime.interrupts import holding_interrupts

    interrupted = False
    try:
        result = produce()
    except Interrupted as interruption:
        result = interruption.result
        interrupted = True
    with holding_interrupts() as interrupt:
        document = result.to_dict()
        _save(result, document, output, plan_for, dumps)
        if as_json:
            print_json(document)
        elif render:
            show(render(result))
        elif hasattr(result, "__rich__"):
            show(result)
        else:
            print(result)
    if then:
        then(result)
    if interrupted or interrupt.arrived:
        raise typer.Exit(INTERRUPTED)
    return result


def deliver_gaps(produce: Callable[[], Any], as_json: bool, gap_output: GapOutput) -> None:
    """Run a study, print each instance's rows as it finishes, and then do what `gap_output` asks."""
    from freqbench.harness.engine.summaries import shortfalls
    from freqbench.harness.reports.gap_report import writer_for
    from freqbench.harness.reports.terminal import RunningTable
    from freqbench.harness.studies.study_job import ON_INSTANCE
    from freqbench.harness.text_tables import UNWRAPPED
    from freqbench.instances.errors import InputError

    fail_above = gap_output.fail_above
    if fail_above is not None:
        _check_fail_above(fail_above)
    if gap_output.report is not None:
        writer_for(gap_output.report, gap_output.copy, gap_output.source)  # it fails now if it cannot be written
    elif gap_output.source or gap_output.copy != "free":
        raise InputError("--copy and --source are about the folder of --report")
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else UNWRAPPED
    table = RunningTable(columns)

    def print_rows(report: Any) -> None:
        with suppress(OSError):  # as after `| head`; the study still has its store and its report to write
            show(table.rows(report))

    def save(report: Any) -> None:
        if gap_output.report is not None:
            report.save(gap_output.report, copy=gap_output.copy, source=gap_output.source)

    token = ON_INSTANCE.set(None if as_json else print_rows)
    try:
        report = deliver(produce, as_json, then=save, render=table.end)
    finally:
        ON_INSTANCE.reset(token)
    if fail_above is None:
        return
    if reasons := shortfalls(report, fail_above):
        for reason in reasons:
            say(reason)
        raise typer.Exit(FAILED)


def _check_fail_above(fail_above: float) -> None:
    """Refuse a limit that is negative or NaN, and warn of one that looks like a percentage."""
    from freqbench.instances.errors import InputError

    if not fail_above >= 0:
        raise InputError(f"--fail-above is a fraction such as 0.05, and not negative, got {fail_above}")
    if fail_above >= 1:
        say(f"--fail-above is a fraction, so {fail_above:g} stands for {fail_above:.0%}")


def _save(
    result: Any, document: dict[str, Any], output: Path | None, plan_for: Any, dumps: Callable[[Any], bytes] | None
) -> None:
    """Write the result, if there is an output.

    A plan reaches the file even if stdout is closed, and stdout even if the disk is full.
    """
    from freqbench.instances.errors import InputError
    from freqbench.instances.files import write_bytes, write_text
    from freqbench.instances.formats.cost259.assignments import with_flags
    from freqbench.instances.formats.plans import PLAN_ONLY, plan_bytes

    if output is None:
        return
    holds_plan_only = output.suffix.lower() in PLAN_ONLY
    if _found_nothing(document) and (output.is_file() or holds_plan_only):
        say(f"no plan was found, so {output} is left as it was")
        return
    try:
        if dumps:
            write_bytes(output, dumps(result))
        elif holds_plan_only and "plan" in document:
            scenario = Path(document.get("instance", "unnamed")).stem
            assignment = with_flags(document["plan"], plan_for)
            write_bytes(output, plan_bytes(assignment, output, scenario))
        else:
            write_text(output, to_json(document))
    except InputError:
        print_json(document)
        raise


def _found_nothing(document: dict[str, Any]) -> bool:
    """Whether a search for a plan gave neither a plan nor a certificate that there is none."""
    if "plan" not in document or document["plan"] is not None:
        return False
    is_refuted = document["status"] == "infeasible" and "certificate" in document
    return not is_refuted
