"""Collecting the faults of an export, so that the user hears of all in one go."""

from collections.abc import Iterator
from contextlib import contextmanager

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets.sheets import PastLimit

MOST_FAULTS = 40


@contextmanager
def noting(faults: list[str], sheet_name: str = "") -> Iterator[None]:
    """Add an InputError in the block to `faults`, and go on. A table past a size limit still stops the import."""
    try:
        yield
    except PastLimit:
        raise
    except InputError as error:
        prefix = f"{sheet_name}: " if sheet_name else ""
        faults.append(prefix + str(error).removeprefix(prefix))


def error_listing(faults: list[str]) -> InputError:
    """One error that lists the faults, up to `MOST_FAULTS` of them."""
    if len(faults) == 1:
        return InputError(faults[0])
    lines = ["these need mending:", *faults[:MOST_FAULTS]]
    if len(faults) > MOST_FAULTS:
        lines.append(f"and {len(faults) - MOST_FAULTS:,} more")
    return InputError("\n  ".join(lines))
