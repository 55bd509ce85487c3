"""How results show in a notebook."""

from typing import Any


class Printed:
    """As the last line of a notebook cell it shows as `print` would show it, and not as a list of all its fields."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))
