"""The messages that any kind of child may send or get. Each kind defines further ones of its own."""

import logging
from typing import NamedTuple, NoReturn


class Stop:
    """The order to a child to end its current work, and hand in what there is."""


class Warned(NamedTuple):
    """A warning that a child has logged."""

    text: str


class Raised(NamedTuple):
    """An error of a child, for the parent to raise."""

    error: Exception


class Died(NamedTuple):
    """The last message about a child, which the parent's side makes once the process has ended."""

    status: int


def log_warning(message: Warned) -> None:
    logging.getLogger("freqbench").warning("%s", message.text)


def raise_error(message: Raised) -> NoReturn:
    raise message.error
