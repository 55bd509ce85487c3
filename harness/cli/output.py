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

PLAIN_ID = re.compile(r"\w([\w ./:-]{0,200}\w)?")


def to_json(document: dict[str, Any]) -> str:
    return json.dumps(document, allow_nan=False) + "\n"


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
    from freqbench.instances.formats.cost259.assignments import with_flags
    from freqbench.instances.formats.plans import plan_bytes

    if output is None:
        return
    require_writable(output)
    if plan_for is not None:
        ids = [cell.id for cell in plan_for.cells]
        if output.suffix.lower() == ".xlsx":  # it is slow to write and read back, and holds every plain id
            ids = [name for name in ids if not PLAIN_ID.fullmatch(name)]
        if ids:
            plan_bytes(with_flags({name: [] for name in ids}, plan_for), output)
    _refuse_other_kinds(output)


def _refuse_other_kinds(output: Path) -> None:
    """A network, an export or a store that is no argument of the command would be easy to overwrite."""
    from freqbench.instances.errors import InputError
    from freqbench.instances.files import protecting_inputs
    from freqbench.instances.formats.plans import holds_plan
    from freqbench.instances.formats.syntax import parse_json
    from freqbench.instances.formats.text import read_text

    if output.suffix.lower() == ".sqlite":
        raise InputError(f"{output}: such a name is that of a store; give another")
    if not output.is_file() or not output.stat().st_size:
        return
    is_precious = False
    with protecting_inputs():  # of their own, since looking at it does not make it an input
        if output.suffix.lower() in (".xlsx", ".csv"):
            is_precious = not holds_plan(output)
        elif output.suffix.lower() == ".json":
            with suppress(InputError):
                document = parse_json(read_text(output))
                is_precious = "cells" in document and "plan" not in document
    if is_precious:
        raise InputError(f"{output}: it is there already and holds no plan; give another name, or delete it")


def wrote(file: Path, as_json: bool, **more: Any) -> None:
    print(to_json({"file": str(file), **more}) if as_json else f"wrote {file}\n", end="")


def deliver(
    produce: Callable[[], Any],
    as_json: bool,
    output: Path | None = None,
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

    try:
        result, interrupted = produce(), False
    except Interrupted as interruption:
        result, interrupted = interruption.result, True
    with holding_interrupts() as interrupt:
        document = result.to_dict()
        _save(result, document, output, plan_for, dumps)
        if as_json:
            print(to_json(document), end="")
        elif render or hasattr(result, "__rich__"):
            show(render(result) if render else result)
        else:
            print(result)
    if then:
        then(result)
    if interrupted or interrupt.arrived:
        raise typer.Exit(INTERRUPTED)
    return result


def deliver_gaps(produce: Callable[[], Any], as_json: bool, wanted: GapOutput) -> None:
    from freqbench.harness.engine.results import shortfalls
    from freqbench.harness.reports.gap_report import writer_for
    from freqbench.harness.reports.terminal import RunningTable
    from freqbench.harness.studies.study_job import ON_INSTANCE
    from freqbench.harness.text_tables import UNWRAPPED
    from freqbench.instances.errors import InputError

    file, fail_above = wanted.report, wanted.fail_above
    if fail_above is not None and not fail_above >= 0:
        raise InputError(f"--fail-above is a fraction such as 0.05, and not negative, got {fail_above}")
    if fail_above is not None and fail_above >= 1:
        say(f"--fail-above is a fraction, so {fail_above:g} stands for {fail_above:.0%}")
    if file is not None:
        writer_for(file)
    table = RunningTable(shutil.get_terminal_size().columns if sys.stdout.isatty() else UNWRAPPED)

    def print_rows(report: Any) -> None:
        with suppress(OSError):  # as after `| head`; the study still has its store and its report to write
            show(table.rows(report))

    token = ON_INSTANCE.set(None if as_json else print_rows)
    try:
        found = deliver(
            produce, as_json, then=None if file is None else lambda found: found.save(file), render=table.end
        )
    finally:
        ON_INSTANCE.reset(token)
    if fail_above is not None and (reasons := shortfalls(found, fail_above)):
        for reason in reasons:
            say(reason)
        raise typer.Exit(FAILED)


def _save(
    result: Any, document: dict[str, Any], output: Path | None, plan_for: Any, dumps: Callable[[Any], bytes] | None
) -> None:
    """A plan reaches the file even if stdout is closed, and stdout even if the disk is full."""
    from freqbench.instances.errors import InputError
    from freqbench.instances.files import write_bytes, write_text
    from freqbench.instances.formats.cost259.assignments import with_flags
    from freqbench.instances.formats.plans import PLAN_ONLY, plan_bytes

    if (
        output is not None
        and document.get("plan", {}) is None
        and not (document["status"] == "infeasible" and "certificate" in document)
        and (output.is_file() or output.suffix.lower() in PLAN_ONLY)
    ):
        say(f"no plan was found, so {output} is left as it was")
    elif output is not None:
        try:
            if dumps:
                write_bytes(output, dumps(result))
            elif output.suffix.lower() in PLAN_ONLY and "plan" in document:
                scenario = Path(document.get("instance", "unnamed")).stem
                write_bytes(output, plan_bytes(with_flags(document["plan"], plan_for), output, scenario))
            else:
                write_text(output, to_json(document))
        except InputError:
            print(to_json(document), end="")
            raise
