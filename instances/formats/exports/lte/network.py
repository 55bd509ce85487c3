"""The network of an LTE or NR export. Each cell has one channel, which is its PCI or its RSI."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from freqbench.instances.errors import InputError, first_few
from freqbench.instances.formats.exports.assembly import remarks
from freqbench.instances.formats.exports.assembly.request import (
    ImportedNetwork,
    NetworkRequest,
    faults_in,
    problem_of,
    require_none,
)
from freqbench.instances.formats.exports.cells.numbers import MOST_ROOTS
from freqbench.instances.formats.exports.cells.records import channels_of
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.technologies import LONG_CYCLE, PCI_COUNTS, SHORT_CYCLE
from freqbench.instances.formats.exports.vocabularies import LTE, NR, PCI, RSI, TECHNOLOGY_NAMES
from freqbench.instances.formats.spreadsheets.channel_lists import channels_text
from freqbench.instances.problem import Problem

from .carriers import about_carriers, carriers_of
from .pair_rules import IdentityRules
from .pcis import add_pci_rules
from .proximity import Proximity
from .roots import USUAL_ROOTS, add_rsi_rules, running_into

_OF_FREQUENCIES = ("co_cell_separation", "co_site_separation", "handover_separation", "adjacent_distance", "arfcn_wrap")


def identity_network(export: Export, request: NetworkRequest) -> ImportedNetwork:
    identity = export.technology.identity or PCI
    count = _identity_count(export, request)
    offered = request.offered(default=range(count))
    faults = faults_in(export, offered)
    carrier_of = carriers_of(export, faults)
    require_none([*faults, *_faults_of_identities(export, request, count)])

    outer = _fix_outer_cells(export)
    roots_of = _roots_by_cell(export, request, count) if identity == RSI else {}
    parameters = request.rules(export) | {"channel_kind": identity}
    problem = problem_of(export, channels=offered, parameters=parameters)
    proximity = Proximity(export, problem.cells, carrier_of)
    require_none(list(_faults_of_new_cells(export, problem, proximity, carrier_of)))
    rules = IdentityRules(problem.cells, carrier_of, outer)
    if identity == PCI:
        add_pci_rules(rules, proximity)
    else:
        add_rsi_rules(rules, proximity, roots_of, count)
    stated = [row for row in export.pairs.separations if proximity.share_carrier(row[:2])]
    rules.add("separations", stated, lambda f, g, separation: abs(f - g) < separation)
    problem = problem.replace(parameters=parameters | {"estimated_from": proximity.estimated_from}, **rules.relations)
    _warn_of_cells(export, problem, proximity)

    sentences = [about_carriers(export, carrier_of), *rules.sentences, *proximity.sentences]
    sentences += _further_sentences(export, request, rules, outer)
    return ImportedNetwork(problem, sentences)


def _identity_count(export: Export, request: NetworkRequest) -> int:
    """The number of PCIs, or of roots. NR's preambles may be long or short, and `--channels` says which."""
    technology = export.technology.name or LTE
    if export.technology.identity == PCI:
        return PCI_COUNTS[technology]
    in_use = export.channels_in_use()
    may_be_short = technology == NR and max([*in_use, *request.channels], default=0) < SHORT_CYCLE
    if may_be_short and not request.channels and export.records:
        raise InputError(
            f"no RSI is above {SHORT_CYCLE - 1}, so the preambles may be short or long; "
            f"give --channels 0-{SHORT_CYCLE - 1} or --channels 0-{LONG_CYCLE - 1}"
        )
    return SHORT_CYCLE if may_be_short else LONG_CYCLE


def _faults_of_identities(export: Export, request: NetworkRequest, count: int) -> Iterator[str]:
    name, _, identity = export.technology
    word = (identity or PCI).upper()
    limit = f"the {word}s of {TECHNOLOGY_NAMES[name or LTE]} end at {count - 1}"
    if request.channels and max(request.channels) >= count:
        yield f"--channels reaches {max(request.channels)}, but {limit}"
    if request.roots is not None and not 1 <= request.roots <= MOST_ROOTS:
        yield f"--roots {request.roots}: a cell takes 1 to {MOST_ROOTS} roots"
    for parameter in _OF_FREQUENCIES:
        if parameter in request.rules(export):
            yield f"the parameter {parameter} is for frequencies, and has no meaning for {word}s"
    for record in export.records.values():
        held = channels_of(record)
        if held and held[0] >= count:
            yield f"{record['place']}: {record['id']!r} has the {word} {held[0]}, but {limit}"
        if record.get("outer") and not held:
            yield f"{record['place']}: {record['id']!r} is an outer cell, which keeps its {word}, but it has none"


def _faults_of_new_cells(
    export: Export, problem: Problem, proximity: Proximity, carrier_of: dict[str, str]
) -> Iterator[str]:
    """A fault if nothing tells which of the other sites a new cell must keep clear of."""
    sites_by_carrier = defaultdict(set)
    for cell in problem.cells:
        sites_by_carrier[carrier_of[cell.id]].add(cell.site or cell.id)
    linked = proximity.linked_to_other_sites(on_own_carrier=False)
    new_cells = [cell for cell in problem.cells if cell.demand and not cell.current]
    unknown = [cell.id for cell in new_cells if cell.id not in linked and not remarks.is_located(cell)]
    unknown = [cell_id for cell_id in unknown if len(sites_by_carrier[carrier_of[cell_id]]) > 1]
    if unknown:
        word = (export.technology.identity or PCI).upper()
        yield (
            f"{export.records[unknown[0]]['place']}: {len(unknown):,} of the cells ({first_few(unknown)}) have no "
            f"{word} yet, and neither a position nor a neighbour at another site, so any would seem to fit; "
            "give their positions, or list their neighbours"
        )


def _fix_outer_cells(export: Export) -> dict[str, None]:
    """Fix the cells that lie around the area that is planned. Returns their ids."""
    outer: dict[str, None] = {}
    for cell_id, record in export.records.items():
        if record.get("outer"):
            outer[cell_id] = None
            record["fixed"] = True
            record.pop("blocked", None)
    return outer


def _roots_by_cell(export: Export, request: NetworkRequest, cycle: int) -> dict[str, int]:
    """The number of roots of each cell. The RSIs from which those would reach a reserved root are blocked."""
    roots_of = {}
    closed_by_roots: dict[int, set[int]] = {}
    for cell_id, record in export.records.items():
        roots = roots_of[cell_id] = record.get("roots") or request.roots or USUAL_ROOTS
        if roots not in closed_by_roots:
            closed_by_roots[roots] = running_into(request.reserved, roots, cycle) - request.reserved
        kept = channels_of(record) if record.get("fixed") else ()
        record["blocked"] = closed_by_roots[roots].difference(kept).union(record.get("blocked", ()))
    return roots_of


def _warn_of_cells(export: Export, problem: Problem, proximity: Proximity) -> None:
    warn = partial(remarks.warn_of_some, export, problem)
    word = (export.technology.identity or PCI).upper()
    offered = set(problem.channels or ())
    warn(
        f"hold {word}s that are reserved or not on offer, which replan will change; to keep them, mark them as Frozen",
        lambda cell: not cell.fixed and not offered.issuperset(cell.current or ()),
    )
    related = {cell_id for pair in (*proximity.neighbours, *proximity.unpicked) for cell_id in pair}
    warn("have no neighbours, and none could be estimated", lambda cell: cell.id not in related)
    warn(
        "have neither a site nor a position, so no rule for a site's sectors holds for them",
        lambda cell: cell.site is None and not remarks.is_located(cell),
    )
    remarks.warn_of_positions(export, problem)


def _further_sentences(
    export: Export, request: NetworkRequest, rules: IdentityRules, outer: dict[str, None]
) -> Iterator[str]:
    is_pci = export.technology.identity == PCI
    if not is_pci and request.roots is None and not all("roots" in record for record in export.records.values()):
        yield f"{USUAL_ROOTS} roots for a cell is only a default. Give yours with --roots N, or in a column Roots."
    if request.reserved:
        yield f"Reserved, and given to no cell: {channels_text(request.reserved)}."
    if outer:
        yield (
            f"Outer cells are fixed: {len(outer):,} ({first_few(outer)}). Rules and costs between two of them are left "
            f"out of the network. Such pairs that break a rule today: {_count_with_example(rules.broken_outside)}."
        )
    if export.spared:
        other = RSI if is_pci else PCI
        heading = export.spared[0]
        yield f"The column {heading!r} is only carried along. To plan it, import again with --identity {other}."


def _count_with_example(pairs: set[tuple[str, str]]) -> str:
    if not pairs:
        return "0"
    a, b = min(pairs)
    more = ", ..." if len(pairs) > 1 else ""
    return f"{len(pairs):,} ({a} and {b}{more})"
