"""The cells that the names in further tables stand for."""

from collections import Counter
from collections.abc import Iterable

from freqbench.instances.problem.cautions import name_key


class CellNames:
    """The ids of an export. Another table may spell one in another letter case, unless two ids differ only in that."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._key_by_id = {cell_id: name_key(cell_id) for cell_id in ids}
        id_count = Counter(self._key_by_id.values())
        self._id_by_key: dict[str, str] = {}
        for cell_id, key in self._key_by_id.items():
            if id_count[key] == 1:
                self._id_by_key[key] = cell_id

    def id_of(self, name: str) -> str | None:
        """The id that a name stands for, or None if it is outside the export."""
        if name in self._key_by_id:
            return str(name)
        return self._id_by_key.get(name_key(name))
