"""What the commands share: their flags, their exit codes and the way they print."""

import json
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from freqbench.harness.progress import WANTED

FAILED, BAD_INPUT, CONTRADICTION, INTERRUPTED = 1, 2, 3, 130


def flag(*names: str, metavar: str, about: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=about, show_default=False)


Instance = Annotated[str, typer.Argument(metavar="INSTANCE", help="A file, a folder or a built-in name.")]
Objective = Annotated[
    str | None, flag("--objective", metavar="NAME", about="Override the objective; see 'freqbench list'.")
]
Channels = Annotated[int | None, flag("--channels", metavar="N", about="Use the channels 1..N.")]
Demand = Annotated[int | None, flag("--demand", metavar="N", about="One demand for every cell.")]
Iterations = Annotated[int | None, flag("--iterations", metavar="N", about="Iteration limit of a search.")]
Workers = Annotated[int | None, flag("--workers", metavar="N", about="Threads; by default one a core.")]
TimeLimit = Annotated[float | None, flag("--time-limit", metavar="S", about="Wall seconds a solve; default 60.")]
Seed = Annotated[int, flag("--seed", metavar="N", about="Random seed; default 0.")]
Method = Annotated[str, flag("--method", metavar="METHOD", about="name or name:key=value,...; default auto.")]
Confirm = Annotated[bool, typer.Option("--confirm", help="Spend the time that a proof leaves on a second solver's.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Output = Annotated[Path | None, flag("-o", "--output", metavar="FILE", about="Write the result to this file.")]
Store = Annotated[Path | None, flag("--store", metavar="FILE", about="Keep runs in this SQLite file, and reuse them.")]
Scheduler = Annotated[str | None, flag("--scheduler", metavar="ADDRESS", about="Run on this Dask cluster.")]
Report = Annotated[Path | None, flag("--report", metavar="FILE", about="Also write a .html, .csv, .md or .tex report.")]
FailAbove = Annotated[
    float | None,
    flag("--fail-above", metavar="GAP", about="Exit 1 if a run fails or a mean gap is above this fraction."),
]
HEURISTICS = "A method, my.py:function, module:function or 'cmd:./solver {instance} {seed} {time_limit}'."


class _ToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


_HANDLER = _ToStderr()


def say(message: str) -> None:
    print(f"freqbench: {message}", file=sys.stderr, flush=True)


@contextmanager
def command() -> Iterator[None]:
    """Turn our own errors into a message and an exit code."""
    from freqbench.instances.errors import Contradiction, InputError

    logging.getLogger("freqbench").addHandler(_HANDLER)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    token = WANTED.set(True)
    try:
        yield
    except InputError as error:
        say(f"error: {error}")
        raise typer.Exit(BAD_INPUT) from None
    except MemoryError:
        say("error: out of memory; the instance is too large for this method on this machine")
        raise typer.Exit(BAD_INPUT) from None
    except Contradiction as error:
        say(f"CONTRADICTION: {error}. Trust neither result, and please report this with the instance.")
        raise typer.Exit(CONTRADICTION) from None
    finally:
        WANTED.reset(token)
        logging.getLogger("freqbench").removeHandler(_HANDLER)


def to_json(document: dict[str, Any]) -> str:
    return json.dumps(document, allow_nan=False) + "\n"


def show(content: Any) -> None:
    """Print a Rich renderable: fitted to a terminal, and unwrapped into a pipe."""
    from rich.console import Console

    from freqbench.harness.reports.terminal import as_text

    if sys.stdout.isatty():
        Console().print(content)
    else:
        print(as_text(content))


def read_all(
    read: Callable[..., Any], names: list[str] | None, objective: str | None, channels: int | None, demand: int | None
) -> Any:
    """The problems, or None for a command's built-in default."""
    from freqbench.instances import InputError

    if not names and (objective, channels, demand) != (None, None, None):
        raise InputError("--objective, --channels and --demand need an INSTANCE to apply to")
    return [read(name, objective=objective, channels=channels, demand=demand) for name in names or ()] or None


def refuse_overwriting(output: Path, *inputs: object) -> None:
    from freqbench.instances.errors import InputError

    if any(output.resolve() == Path(str(source)).resolve() for source in inputs):
        raise InputError(f"{output}: the output would overwrite the input")


def prepare_output(output: Path | None, *inputs: object, plan_for: Any = None) -> None:
    """Fail now, and not after a long solve."""
    from freqbench.instances.files import require_writable
    from freqbench.instances.formats.plans import plan_bytes

    if output is not None:
        require_writable(output)
        refuse_overwriting(output, *inputs)
        if plan_for is not None:
            plan_bytes({cell.id: [] for cell in plan_for.cells}, output)


def wrote(file: Path, as_json: bool, **more: Any) -> None:
    print(to_json({"file": str(file), **more}) if as_json else f"wrote {file}\n", end="")


def report(
    produce: Callable[[], Any], as_json: bool, output: Path | None = None, then: Callable[[Any], None] | None = None
) -> Any:
    """Print and save what `produce` returns or, after Ctrl-C, what it had so far. `then` gets it next."""
    from freqbench.harness.results import Interrupted

    try:
        result, interrupted = produce(), False
    except Interrupted as interruption:
        result, interrupted = interruption.result, True
    _deliver(result, as_json, output)
    if then:
        then(result)
    if interrupted:
        raise typer.Exit(INTERRUPTED)
    return result


def report_gaps(produce: Callable[[], Any], as_json: bool, file: Path | None, fail_above: float | None) -> None:
    from freqbench.harness.reports.gap_report import writer_for
    from freqbench.instances.errors import InputError

    if fail_above is not None and not fail_above >= 0:
        raise InputError(f"--fail-above is a fraction such as 0.05, and not negative, got {fail_above}")
    if file is not None:
        writer_for(file)
    found = report(produce, as_json, then=None if file is None else lambda found: found.save(file))
    if fail_above is not None and (failures := found.above(fail_above)):
        for comparison, summary in failures:
            say(f"{summary.method} on {comparison.instance} is not within a gap of {fail_above:g}")
        raise typer.Exit(FAILED)


def _deliver(result: Any, as_json: bool, output: Path | None) -> None:
    """A plan reaches the file even if stdout is closed, and stdout even if the disk is full."""
    from freqbench.instances.errors import InputError
    from freqbench.instances.files import write_text
    from freqbench.instances.formats.plans import PLAN_ONLY, write_plan

    document = result.to_dict()
    if (
        output is not None
        and document.get("plan", {}) is None
        and (output.is_file() or output.suffix.lower() in PLAN_ONLY)
    ):
        say(f"no plan was found, so {output} is left as it was")
    elif output is not None:
        try:
            if output.suffix.lower() in PLAN_ONLY and "plan" in document:
                write_plan(document["plan"], output, scenario=Path(document.get("instance", "unnamed")).stem)
            else:
                write_text(output, to_json(document))
        except InputError:
            print(to_json(document), end="")
            raise
    if as_json:
        print(to_json(document), end="")
    elif hasattr(result, "__rich__"):
        show(result)
    else:
        print(result)
