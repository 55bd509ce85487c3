"""The carrier of each cell. Identities can clash only within one."""

from collections import Counter

from freqbench.instances.errors import first_few
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.problem.cautions import name_key


def carriers_of(export: Export, faults: list[str]) -> dict[str, str]:
    """The carrier of each cell: by its column, or else by the band. It is empty if the export has neither."""
    carrier_of = _labels(export, "carrier")
    band_of = _labels(export, "band")
    field = "carrier" if carrier_of else "band"
    labels = carrier_of or band_of
    carriers = set(labels.values())
    lacking = [cell_id for cell_id in export.records if cell_id not in labels]
    if lacking and (len(carriers) > 1 or len(set(band_of.values())) > 1):
        place = export.records[lacking[0]]["place"]
        faults.append(
            f"{place}: {len(lacking):,} of the cells ({first_few(lacking)}) have no {export.heading(field)}, and "
            "there are several carriers; fill it in"
        )
    only_carrier = min(carriers, default="")
    return {cell_id: labels.get(cell_id, only_carrier) for cell_id in export.records}


def _labels(export: Export, field: str) -> dict[str, str]:
    """The value of a field by cell, each as it is first spelt."""
    spellings: dict[str, str] = {}
    labels = {}
    for cell_id, record in export.records.items():
        if field in record:
            label = record[field].removesuffix(".0")
            labels[cell_id] = spellings.setdefault(name_key(label).replace(" ", ""), label)
    return labels


def about_carriers(export: Export, carrier_of: dict[str, str]) -> str:
    cell_counts = Counter(carrier_of.values())
    if "" in cell_counts:
        return "No column has a carrier or a band, so all cells are taken to be on one carrier."
    parts = first_few(f"{count:,} on {carrier}" for carrier, count in cell_counts.items())
    has_carriers = any("carrier" in record for record in export.records.values())
    heading = export.heading("carrier" if has_carriers else "band")
    return f"Rules and costs hold within a carrier. Cells by {heading}: {parts}."
