"""Exit codes, and our own errors and warnings as lines on stderr."""

import codecs
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from freqbench.harness.progress import PROGRESS_WANTED

FAILED = 1
BAD_INPUT = 2
CONTRADICTION = 3
INTERRUPTED = 130
TERMINATED = 143


class _ToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


_HANDLER = _ToStderr()


def say(message: str) -> None:
    """Print a line on stderr, after our name."""
    print(f"freqbench: {message}", file=sys.stderr, flush=True)


@contextmanager
def reporting_errors() -> Iterator[None]:
    """Turn our own errors into a message and an exit code. Warnings and the status line show within the block too."""
    from freqbench.instances.display import in_ascii
    from freqbench.instances.errors import Contradiction, InputError

    logger = logging.getLogger("freqbench")
    logger.addHandler(_HANDLER)
    # A stream that lacks one of our signs gets its ASCII form, and raises no error.
    codecs.register_error("freqbench", in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="freqbench")
    token = PROGRESS_WANTED.set(True)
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
        PROGRESS_WANTED.reset(token)
        logger.removeHandler(_HANDLER)
