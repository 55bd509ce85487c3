"""Two neighbours of a cell that have one BSIC need different BCCHs, or its phones cannot tell them apart."""

import re

from freqbench.instances.formats.exports.assembly.confusions import with_common_neighbour
from freqbench.instances.formats.exports.cells.records import CellRecord
from freqbench.instances.formats.exports.choices import ignore_flag
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.pairs import CellPair
from freqbench.instances.formats.exports.rules.bands import CellBands

FEWEST_WITH_PLACEHOLDER = 10  # if so many cells all have one BSIC, none has been planned

Bsic = tuple[int, ...]  # one number, or the NCC and the BCC


def bsic_rule(export: Export, bands: CellBands) -> tuple[list[CellPair], list[str]]:
    """The pairs of cells in one band that have one BSIC and a common neighbour, and what to tell the user."""
    bsics = {}
    for cell_id, record in export.records.items():
        if bsic := _bsic(record):
            bsics[cell_id] = bsic
    if not bsics or not export.has_roles():
        return [], []
    are_all_alike = len(set(bsics.values())) == 1
    if are_all_alike and len(bsics) >= FEWEST_WITH_PLACEHOLDER:
        return [], ["All cells have the same BSIC, which is taken for a placeholder and makes no rule."]
    groups = {cell_id: (bsic, bands.of_cell.get(cell_id)) for cell_id, bsic in bsics.items()}
    pairs = with_common_neighbour([*export.pairs.neighbours, *export.pairs.unpicked_neighbours], groups)
    sentences = [_about_pairs(export, pairs)] if pairs else []
    lacking_count = len(export.records) - len(bsics)
    if lacking_count:
        sentences.append(f"Cells with no BSIC: {lacking_count:,}. None is chosen; do that once they have their BCCHs.")
    return pairs, sentences


def _bsic(record: CellRecord) -> Bsic:
    """The numbers of a cell's BSIC. Empty if it has none."""
    if record.get("bsic"):
        text = record["bsic"]
    elif "ncc" in record and "bcc" in record:
        text = f"{record['ncc']} {record['bcc']}"
    else:
        return ()
    text = re.sub(r"\.0$", "", text)
    return tuple(map(int, re.findall(r"\d{1,9}", text)))


def _about_pairs(export: Export, pairs: list[CellPair]) -> str:
    sentences = [f"Two neighbours of a cell that have one BSIC must not share a BCCH. Such pairs: {len(pairs):,}."]
    bcch_of = {cell_id: record.get("bcch") for cell_id, record in export.records.items()}
    confused = [(a, b) for a, b in pairs if bcch_of[a] and bcch_of[a] == bcch_of[b]]
    if confused:
        a, b = confused[0]
        more = ", ..." if len(confused) > 1 else ""
        sentences.append(f"With one BCCH today: {len(confused):,} ({a} and {b}{more}).")
    flag = ignore_flag(export.heading("bsic") or export.heading("ncc"))
    sentences.append(f"No BSIC is chosen or changed. To do that yourself afterwards, give {flag}.")
    return " ".join(sentences)
