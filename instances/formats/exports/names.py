"""The cells that the names in further tables stand for."""

from collections import Counter
from collections.abc import Iterable

from freqbench.instances.problem.cautions import name_key


class CellNames:
    """The ids of an export. Another table may spell one in another letter case, unless two ids differ only in that."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._keys = {name: name_key(name) for name in ids}
        times = Counter(self._keys.values())
        self._by_key = {key: name for name, key in self._keys.items() if times[key] == 1}

    def id_of(self, name: str) -> str | None:
        """The id that a name stands for, or None if it is outside the export."""
        return str(name) if name in self._keys else self._by_key.get(name_key(name))
