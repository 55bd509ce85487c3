"""How results show in a notebook."""

from typing import Any


class Printed:
    """As the last line of a notebook cell it shows as `print` would show it, and not as a list of all its fields."""

    # Not `_repr_pretty_`, which IPython passes over once a dataclass has a `__repr__` of its own.
    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return {"text/plain": str(self)}
