"""The command line. It may import anything, but a command does so when it runs, which keeps `--help` fast."""

import gc
import os
import signal
import sys
from typing import Any

import typer

from .adapter import GroupedHelp, as_command
from .commands import (
    check,
    gap,
    import_network,
    info_convert_generate,
    list_version,
    plot,
    replan,
    reproduce,
    run_report,
    sample_hunt,
    solve_bound_export,
    traffic,
    warm,
)
from .errors import INTERRUPTED, TERMINATED

# The function of each command, under its heading in `--help`.
COMMANDS: dict[str, dict[str, Any]] = {
    "Main jobs": {
        "gap": gap.gap,
        "solve": solve_bound_export.solve,
        "bound": solve_bound_export.bound,
        "check": check.check,
    },
    "Studies of heuristics": {
        "run": run_report.run,
        "report": run_report.report,
        "sample": sample_hunt.sample,
        "hunt": sample_hunt.hunt,
        "reproduce": reproduce.reproduce,
    },
    "Instances and plans": {
        "list": list_version.list_all,
        "info": info_convert_generate.info,
        "generate": info_convert_generate.generate,
        "convert": info_convert_generate.convert,
        "plot": plot.plot,
        "export": solve_bound_export.export,
    },
    "Live networks": {
        "import": import_network.import_network,
        "replan": replan.replan,
    },
    "Changing traffic": {
        "reconfigure": traffic.reconfigure,
        "carriers": traffic.carriers,
        "simulate": traffic.simulate,
        "lease": traffic.lease,
        "busy-hour": traffic.busy_hour,
    },
    "Set-up": {"warm": warm.warm},
}

app = typer.Typer(
    cls=GroupedHelp,
    help="Frequency assignment: heuristics against proved optima.",
    epilog="Exit codes: 0 done, 1 a check failed, 2 bad input, 3 a contradiction, 130 Ctrl-C, 143 SIGTERM.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.callback()(list_version.main_options)
for group, functions in COMMANDS.items():
    for name, function in functions.items():
        app.command(name, rich_help_panel=group)(as_command(function))


def _terminate(*_: object) -> None:
    """Treat SIGTERM as Ctrl-C. A second one, which `timeout` and Slurm may send, must not cut the saving short."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise KeyboardInterrupt


def main() -> None:
    # BLAS would start a thread on every core, whatever --workers says.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # as `collect_garbage_seldom`, whose import would make `--help` load pydantic
    signal.signal(signal.SIGTERM, _terminate)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, signal.default_int_handler)
    try:
        app(prog_name="freqbench")
    except SystemExit as end:
        gc.freeze()  # so that the exit spends no time on collecting garbage
        if end.code != INTERRUPTED:
            raise
        # A thread may still be inside the compiler, and an orderly exit would wait for it or crash.
        sys.stdout.flush()
        sys.stderr.flush()
        was_terminated = signal.getsignal(signal.SIGTERM) is signal.SIG_IGN  # as `_terminate` leaves it
        os._exit(TERMINATED if was_terminated else INTERRUPTED)
