"""The errors of SciPy and NetworkX, which are of many kinds on a damaged file."""

from collections.abc import Iterator
from contextlib import contextmanager

from freqbench.instances.errors import InputError


@contextmanager
def as_input_errors(format: str) -> Iterator[None]:
    """Turn what a library raises in the block into an InputError that names the format."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        raise InputError(f"not valid {format}: {cause[:200]}") from None
