"""The transceivers that hop over a list of channels. They are left alone, and the others keep clear of their lists."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from freqbench.instances.errors import InputError, first_few
from freqbench.instances.formats.exports.cells.records import CellRecord, channels_of, demand_of
from freqbench.instances.formats.exports.choices import ignore_flag
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.row_filters import status_key
from freqbench.instances.formats.spreadsheets.channel_lists import channels_in, channels_text
from freqbench.instances.problem.arfcns import ARFCNS, by_frequency

NO_HOPPING = "none"
BASEBAND = "baseband"
SYNTHESISER = "synthesiser"
SOME_HOPPING = "some"  # the export does not say which kind
_MODES = {
    NO_HOPPING: re.compile(r"no?|none|null|na|(bool)?false|off|0|nh|no[nt]?(hopping|hop|fh)|disabled"),
    BASEBAND: re.compile(r"(bb|baseband)(f?h|hop|hopping)?"),
    SYNTHESISER: re.compile(r"(s|sy|syn|synth[a-z]*|rf)(f?h|hop|hopping)?"),
    SOME_HOPPING: re.compile(r"y|yes|x|on|(bool)?true|1|enabled|hopping|cyclic|random"),
}
FEWEST_IN_SHARED_LIST = 3  # so many TCHs in two cells of a site are a list, where no column counts the transceivers


class HoppingLayer:
    """Takes the hopping transceivers out of the export's cells, and notes what is in doubt among the `faults`.

    `lists` has the MA list of each cell that hops by synthesiser. `baseband` names the cells whose TCHs hop among
    themselves, and are fixed.
    """

    def __init__(self, export: Export, faults: list[str]) -> None:
        self._export = export
        self.lists: dict[str, frozenset[int]] = {}
        self.baseband: list[str] = []
        self._has_shared_lists = not export.choices.leaves_out("ma_list") and _share_lists(export.records.values())
        places_by_cause = defaultdict(list)
        for record in export.records.values():
            try:
                self._take_out(record)
            except InputError as error:
                places_by_cause[str(error)].append(record)
        for cause, (first, *others) in places_by_cause.items():
            more = f" (and {len(others):,} more)" if others else ""
            faults.append(f"{first['place']}: {first['id']!r}{more} {cause}")

    @property
    def channels(self) -> frozenset[int]:
        """The channels of all MA lists."""
        return frozenset().union(*set(self.lists.values()))

    def _take_out(self, record: CellRecord) -> None:
        mode = self._mode(record)
        if mode == NO_HOPPING:
            return
        ma_list = self._stated_list(record)
        tchs = _tchs(record)
        has_surplus = _has_surplus(record)
        has_codes = "hsn" in record or "maio" in record
        is_evident = self._has_shared_lists and (has_surplus or _may_be_list(record))
        if mode == BASEBAND and tchs and not has_surplus:
            self._fix_tchs(record, ma_list)
        elif ma_list:
            self._leave_list_alone(record, ma_list)
        elif tchs and (mode == SYNTHESISER or is_evident or (has_surplus and (mode or has_codes))):
            self._leave_list_alone(record, frozenset(tchs))
            record["columns"].setdefault("MA list", " ".join(map(str, tchs)))
        elif tchs and mode:
            self._fix_tchs(record, ma_list)
        elif record.get("demand", 2) > 1 and (mode or (has_codes and self._has_only_codes(record))):
            headings = filter(None, map(self._export.heading, ("hopping", "hsn", "maio")))
            raise InputError(
                "seems to use frequency hopping, but has no list of its channels. Give those in a column MA List, or "
                f"say no in a column Hopping. To plan a fixed TCH for each transceiver, give {ignore_flag(*headings)}"
            )

    def _has_only_codes(self, record: CellRecord) -> bool:
        """Whether an HSN or MAIO may be the only sign that a cell hops. Tools also write them for cells that do not."""
        states_hopping = self._export.has("hopping") or self._export.has("ma_list")
        return not states_hopping or ("maio" in record and "demand" in record and not _tchs(record))

    def _mode(self, record: CellRecord) -> str | None:
        """How a cell hops, or None if the export does not say. Of a row for each transceiver, any that hops counts."""
        modes = set()
        for text in record.get("hopping", ()):
            fitting = [mode for mode, pattern in _MODES.items() if pattern.fullmatch(status_key(text))]
            if not fitting:
                heading = self._export.heading("hopping")
                raise InputError(f"has the {heading} {text[:40]!r}; write no, BB for baseband or SY for synthesiser")
            modes.add(fitting[0])
        for mode in (SYNTHESISER, BASEBAND, SOME_HOPPING, NO_HOPPING):
            if mode in modes:
                return mode
        return None

    def _stated_list(self, record: CellRecord) -> frozenset[int]:
        channels: set[int] = set()
        for text in record.get("ma_list", ()):
            try:
                listed = channels_in(text.replace("/", " "), "")
            except InputError:
                listed = []
            if not 1 < len(listed) <= ARFCNS:
                heading = self._export.heading("ma_list")
                raise InputError(
                    f"has the {heading} {text[:40]!r}, which may name a hopping list, and is no list of channels. "
                    f"Write the channels there, as in 30-41. If no cell hops, give {ignore_flag(heading)}"
                )
            channels.update(listed)
        return frozenset(channels)

    def _fix_tchs(self, record: CellRecord, ma_list: Collection[int]) -> None:
        self.baseband.append(record["id"])
        listed_bcch = [channel for channel in record.get("bcch", ()) if channel in ma_list]
        _fix(record, [*listed_bcch, *_tchs(record)])

    def _leave_list_alone(self, record: CellRecord, ma_list: frozenset[int]) -> None:
        """Keep the cell's BCCH and the TCHs outside its list, with their part of its traffic."""
        if not self._export.has_roles():
            raise InputError("has a hopping list, but no column has the BCCHs; give --column bcch=HEADING")
        self.lists[record["id"]] = ma_list
        all_transceivers = demand_of(record)
        record["tch"] = [channel for channel in _tchs(record) if channel not in ma_list]
        record.pop("current", None)
        record["demand"] = min(all_transceivers, 1 + len(record["tch"]))
        if "load" in record and all_transceivers:
            record["load"] *= record["demand"] / all_transceivers
        if isinstance(record.get("fixed"), list):
            record["fixed"] = [channel for channel in record["fixed"] if channel not in ma_list]
        _fix(record, [channel for channel in record.get("bcch", ()) if channel in ma_list])

    def close_channels(self, offered: Collection[int], rules: Mapping[str, Any]) -> None:
        """Block for each cell the MA channels that it does not hold, and those too near a list to avoid."""
        if not self.lists:
            return
        records = self._export.records
        all_listed = self.channels
        lists_by_distance = self._lists_to_avoid(rules)
        on_offer = set(offered)
        near_channels: dict[tuple[frozenset[int], int], set[int]] = {}
        for cell_id, record in records.items():
            held = channels_of(record)
            closed = on_offer.intersection(all_listed).difference(held)
            for avoided in lists_by_distance[cell_id]:
                if avoided not in near_channels:
                    near_channels[avoided] = _near(*avoided, offered, rules.get("arfcn_wrap", False))
                closed |= near_channels[avoided]
            fixed = held if record.get("fixed") is True else record.get("fixed") or ()
            record["blocked"] = closed.difference(fixed).union(record.get("blocked", ()))

    def _lists_to_avoid(self, rules: Mapping[str, Any]) -> dict[str, set[tuple[frozenset[int], int]]]:
        """The lists that each cell keeps clear of, with the separation: its own, its site's and its neighbours'."""
        records = self._export.records
        avoided = defaultdict(set)
        lists_by_site = defaultdict(set)
        for cell_id, ma_list in self.lists.items():
            avoided[cell_id].add((ma_list, rules["co_cell_separation"]))
            if "site" in records[cell_id]:
                lists_by_site[records[cell_id]["site"]].add(ma_list)
        for cell_id, record in records.items():
            for ma_list in lists_by_site.get(record.get("site"), ()):
                avoided[cell_id].add((ma_list, rules["co_site_separation"]))
        from_tchs = max(rules["handover_separation"][1:])
        pairs = [(a, b, from_tchs) for a, b in self._export.pairs.neighbours]
        for a, b, separation in pairs + self._export.pairs.separations:
            for cell_id, other_id in ((a, b), (b, a)):
                if other_id in self.lists:
                    avoided[cell_id].add((self.lists[other_id], int(separation)))
        return avoided

    def sentences(self) -> Iterator[str]:
        if self.lists:
            yield (
                f"The hopping transceivers of {len(self.lists):,} of the cells ({first_few(self.lists)}) are left "
                f"alone, and are not in the network. No retune takes a channel of an MA list "
                f"({channels_text(self.channels)}). A cell keeps its separations from its own list, and from those of "
                "its site and its neighbours."
            )
        if self.baseband:
            cells = f"{len(self.baseband):,} of the cells ({first_few(self.baseband)})"
            yield f"The TCHs of {cells} hop among themselves, and are fixed."


def _tchs(record: CellRecord) -> list[int]:
    return channels_of(record)[len(record.get("bcch", ())) :]


def _has_surplus(record: CellRecord) -> bool:
    """Whether a cell lists more channels than it has transceivers."""
    return "demand" in record and len(channels_of(record)) > record["demand"]


def _may_be_list(record: CellRecord) -> bool:
    return "demand" not in record and len(_tchs(record)) >= FEWEST_IN_SHARED_LIST


def _share_lists(records: Iterable[CellRecord]) -> bool:
    """Whether two cells of a site have the same TCHs, and too many for a transceiver each."""
    holders: Counter[tuple[str, frozenset[int]]] = Counter()
    for record in records:
        if "site" in record and (_has_surplus(record) or _may_be_list(record)):
            holders[record["site"], frozenset(_tchs(record))] += 1
    return any(count > 1 and len(tchs) > 1 for (_, tchs), count in holders.items())


def _fix(record: CellRecord, channels: list[int]) -> None:
    if channels and record.get("fixed") is not True:
        record["fixed"] = list(dict.fromkeys([*(record.get("fixed") or ()), *channels]))


def _near(ma_list: Collection[int], separation: int, offered: Collection[int], wraps: bool) -> set[int]:
    """The offered channels that lie less than the separation from a channel of the list."""
    listed = by_frequency(ma_list) if wraps else ma_list
    frequencies = by_frequency(offered) if wraps else offered
    near = set()
    for channel, frequency in zip(offered, frequencies):
        if any(abs(frequency - other) < separation for other in listed):
            near.add(channel)
    return near
