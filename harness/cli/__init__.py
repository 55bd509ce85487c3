"""The command line. It may import anything, but a command does so when it runs, which keeps `--help` fast."""

import gc
import os
import signal
import sys
from typing import Any

import typer

from .adapter import GroupedHelp, as_command
from .commands import checks, gaps, imports, instance_files, lists, optima, replans, studies, traffic

COMMANDS: dict[str, dict[str, Any]] = {
    "Main jobs": {"gap": gaps.gap, "solve": optima.solve, "bound": optima.bound, "check": checks.check},
    "Studies of heuristics": {
        "run": studies.run,
        "report": studies.report,
        "sample": studies.sample,
        "hunt": studies.hunt,
        "reproduce": studies.reproduce,
    },
    "Instances and plans": {
        "list": lists.list_all,
        "info": instance_files.info,
        "generate": instance_files.generate,
        "convert": instance_files.convert,
        "plot": checks.plot,
        "export": optima.export,
    },
    "Live networks": {"import": imports.import_export, "replan": replans.replan},
    "Changing traffic": {
        "reconfigure": traffic.reconfigure,
        "carriers": traffic.carriers,
        "simulate": traffic.simulate,
        "lease": traffic.lease,
        "busy-hour": traffic.busy_hour,
    },
    "Set-up": {"warm": optima.warm},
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
app.callback()(lists.main_options)
for group, functions in COMMANDS.items():
    for name, function in functions.items():
        app.command(name, rich_help_panel=group)(as_command(function))


def _terminate(*_: object) -> None:
    """As Ctrl-C. A second one, which `timeout` and Slurm may send, must not cut the saving short."""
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
        gc.freeze()
        if end.code != 130:
            raise
        # A thread may still be inside the compiler, and an orderly exit would wait for it or crash.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(143 if signal.getsignal(signal.SIGTERM) is signal.SIG_IGN else 130)
