"""Exit codes, and our own errors and warnings as lines on stderr."""

import codecs
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from freqbench.harness.progress import WANTED

FAILED, BAD_INPUT, CONTRADICTION, INTERRUPTED = 1, 2, 3, 130


class _ToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


_HANDLER = _ToStderr()


def say(message: str) -> None:
    print(f"freqbench: {message}", file=sys.stderr, flush=True)


@contextmanager
def reporting_errors() -> Iterator[None]:
    """Turn our own errors into a message and an exit code."""
    from freqbench.instances.display import in_ascii
    from freqbench.instances.errors import Contradiction, InputError

    logging.getLogger("freqbench").addHandler(_HANDLER)
    codecs.register_error("freqbench", in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="freqbench")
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
