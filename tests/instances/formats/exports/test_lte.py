"""The PCIs and RSIs of LTE and NR exports."""

import random
import shlex
from itertools import combinations

import pytest

from freqbench.instances import InputError
from freqbench.instances.formats.exports.assembly import confusions
from tests.instances.formats.exports.support import broken_today, csv_text, imported, refusal, value_of

LTE = ("--technology", "lte")
PLANS_TRIED = 60


class RandomExport:
    """A few cells on two carriers, some of them outer or not picked, with the rules as the manual words them."""

    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        names = [f"C{number}" for number in range(7)]
        self.site = {name: rng.choice("AAABC") for name in names}
        self.carrier = {name: rng.choice([100, 100, 100, 200]) for name in names}
        self.azimuth = dict(zip(names, rng.sample(range(0, 360, 20), len(names))))
        self.outer = set(rng.sample(names, rng.randrange(3)))
        self.cells = names[: rng.choice([6, 7])]
        self.names = names
        self.roots = {name: rng.randint(1, 12) for name in names}
        self.counts = {tuple(rng.sample(names, 2)): rng.randrange(9) for _ in range(rng.randint(2, 6))}
        self.counts["C0", "C1"] = 5

    def network(self, here, today, *flags):
        rows = []
        for name in self.names:
            marks = ["yes" if name in self.outer else "no", "in" if name in self.cells else "out"]
            identities = [today[name], today[name], self.roots[name]]
            rows.append([name, self.site[name], self.carrier[name], self.azimuth[name], *identities, *marks])
        cells = csv_text("Cell,Site,EARFCN,Azimuth,PCI,RSI,Roots,Outer,Area", rows)
        neighbours = csv_text("Source,Target,Samples", [(*pair, count) for pair, count in self.counts.items()])
        network, outcome = imported(here, "--where", "Area=in", *flags, cells=cells, neighbours=neighbours)
        assert network, outcome.stderr
        return network

    def pairs(self):
        """The pairs that rules and costs hold for."""
        for a, b in combinations(self.cells, 2):
            if self.carrier[a] == self.carrier[b] and not {a, b} <= self.outer:
                yield a, b

    def are_neighbours(self, a, b):
        return (a, b) in self.counts or (b, a) in self.counts

    def weight(self, a, b):
        if not any(count and self.is_counted(*pair) for pair, count in self.counts.items()):
            return int(self.are_neighbours(a, b))
        return self.counts.get((a, b), 0) + self.counts.get((b, a), 0)

    def is_counted(self, a, b):
        return a in self.cells and b in self.cells and self.carrier[a] == self.carrier[b]

    def adjoin(self, a, b):
        """Whether no other sector lies between two of a site, one way round or the other."""
        low, high = sorted([self.azimuth[a], self.azimuth[b]])
        place = (self.site[a], self.carrier[a])
        others = [c for c in self.cells if c not in (a, b) and (self.site[c], self.carrier[c]) == place]
        return len({low < self.azimuth[c] < high for c in others}) < 2

    def value_of_pcis(self, pci):
        value = 0
        for a, b in self.pairs():
            share_site = self.site[a] == self.site[b]
            share_neighbour = any(self.are_neighbours(a, c) and self.are_neighbours(b, c) for c in self.names)
            if pci[a] == pci[b] and (self.are_neighbours(a, b) or share_neighbour or share_site):
                return None
            if share_site and self.adjoin(a, b) and pci[a] % 3 == pci[b] % 3:
                return None
            value += self.weight(a, b) * sum(pci[a] % modulus == pci[b] % modulus for modulus in (3, 30))
        return value

    def value_of_rsis(self, rsi):
        value = 0
        for a, b in self.pairs():
            roots = max(self.roots[a], self.roots[b])
            of_a, of_b = ({rsi[cell] + step for step in range(roots)} for cell in (a, b))
            if self.are_neighbours(a, b) or self.site[a] == self.site[b]:
                if {root % 838 for root in of_a} & {root % 838 for root in of_b}:
                    return None
            elif of_a & of_b:
                value += self.weight(a, b)
        return value


@pytest.mark.slow
@pytest.mark.parametrize("identity", ["pci", "rsi"])
def test_a_network_states_the_rules_of_the_manual(identity, here):
    values = set()
    for seed in range(25):
        export = RandomExport(seed)
        choices = [0, 1, 2, 3, 4, 5, 30, 31, 32] if identity == "pci" else [*range(0, 90, 3), *range(826, 838)]
        today = {name: export.rng.choice(choices) for name in export.names}
        network = export.network(here, today, "--identity", identity)
        for _ in range(PLANS_TRIED):
            plan = {name: today[name] if name in export.outer else export.rng.choice(choices) for name in export.cells}
            expected = export.value_of_pcis(plan) if identity == "pci" else export.value_of_rsis(plan)
            assert value_of(network, plan) == expected, (seed, plan)
            values.add(expected)
    assert None in values and 0 in values


def test_a_new_site_gets_estimated_neighbours_and_weights_of_the_usual_size(here):
    rows = [[f"{site}{n}", site, x, 0, 120 * n, 9 * x + n] for site, x in (("A", 0), ("B", 2)) for n in range(3)]
    rows += [[f"N{n}", "N", 1, 1, 120 * n, None] for n in range(3)]
    pairs = [(f"A{n}", f"B{m}", 1000) for n in range(3) for m in range(3)]
    sheets = {"cells": csv_text("Cell,Site,x,y,Azimuth,PCI", rows), "neighbours": csv_text("From,To,MR Count", pairs)}
    network, outcome = imported(here, *LTE, **sheets)
    assert "(N0, N1, N2) are in no row of the neighbour list, so neighbours are an ESTIMATE" in outcome.stdout
    assert ("A0", "N2", 1) in network.separations and ("N0", "N1", 1) not in network.separations
    weights = {(a, b): cost for a, b, modulus, cost in network.modular_costs if modulus == 3}
    assert weights["A0", "B0"] == 1000 and ("A0", "A1") not in weights
    assert 1000 < sum(weight for pair, weight in weights.items() if "N2" in pair) < 9000
    assert "has no PCI for 3 cells" in outcome.stdout


def test_a_new_site_is_never_planned_without_the_others(here):
    own_sectors = csv_text("Serving Cell,Nbr Cell", [("A", "B"), ("N0", "N1")])
    header = "Cell,Site,x,y,PCI"
    old = [["A", "A", 0, 0, 5], ["B", "B", 1, 0, 6]]
    located = csv_text(header, [*old, ["N0", "N", 0, 1, None], ["N1", "N", 0, 1, None]])
    network, outcome = imported(here, *LTE, cells=located, neighbours=own_sectors)
    assert ("A", "N0", 1) in network.separations and "with another site on their carrier" in outcome.stdout
    nowhere = csv_text(header, [*old, ["N0", "N", None, None, None], ["N1", "N", None, None, None]])
    message = refusal(here, *LTE, cells=nowhere, neighbours=own_sectors)
    assert "(N0, N1) have no PCI yet, and neither a position nor a neighbour at another site" in message


def test_a_list_with_one_known_end_names_the_flag_for_the_other(here):
    message = refusal(here, *LTE, cells="Cell,PCI\nA,1\nB,2\n", neighbours="Source Cell,Partner\nA,B\n")
    assert "'Source Cell' names one cell of a pair, and the other lacks --column to=HEADING" in message


def test_measurements_beside_a_neighbour_list_only_weigh(here):
    cells = "Cell,PCI\nA,0\nB,1\nC,0\n"
    network, _ = imported(here, *LTE, cells=cells, mr="Serving Cell,Neighbour Cell,MR Count\nA,C,4\nC,A,3\n")
    assert broken_today(network) == [("collision", "A", "C")]
    network, _ = imported(here, *LTE, relations="Source,Target,Target PCI,Target EARFCN,CIO (dB)\nA,B,1,1300,3\n")
    assert value_of(network, {"A": 0, "B": 1, "C": 0}) == 14 and network.parameters.estimated_from is None


def test_reserved_allowed_forbidden_frozen_and_outer(here):
    cells = (
        "Cell,PCI,Allowed PCI,Forbidden PCIs,Frozen,Buffer,Allowed RSI,Bandwidth,PCI Mod3,RS Power (dBm)\n"
        "A,0,0-8,4,,,0-99,20,0,15\nB,500,,,yes,,,10,2,15\nC,7,,,,yes,,10,1,15\nD,7,,,,yes,,10,1,15\nE,501,,,,,,5,0,15\n"
    )
    network, outcome = imported(here, *LTE, "--reserved", "480-503", cells=cells, pairs="From,To\nC,D\nA,B\nA,E\n")
    first, *others = network.cells
    assert (first.allowed, first.blocked, network.channels) == (tuple(range(9)), (4,), tuple(range(480)))
    assert [cell.fixed for cell in others] == [True, True, True, None] and broken_today(network) == [("spectrum", "E")]
    assert "break a rule today: 1 (C and D)" in outcome.stdout and "(E) hold PCIs that are reserved" in outcome.stderr


def test_the_band_is_the_carrier_where_no_column_has_one(here):
    network, outcome = imported(here, cells="Cell,Site,Band,PCI\nA,S,B3,0\nB,S,b3,3\nC,S,B20,0\n")
    assert broken_today(network) == [("modular separation", "A", "B")] and "site" not in outcome.stderr


def test_roots_wrap_and_keep_off_the_reserved(here):
    cells = "Cell,Site,RSI\nA,S,135\nB,S,0\n"
    flags = ("--technology", "nr", "--roots", 4)
    assert "--channels 0-137 or --channels 0-837" in refusal(here, *flags, cells=cells)
    network, _ = imported(here, *flags, "--channels", "0-137", "--reserved", "100-109")
    assert broken_today(network) == [("greatest distance", "A", "B")]
    assert [value_of(network, {"A": rsi, "B": 0}) for rsi in (96, 97, 110, 134)] == [0, None, 0, 0]
    assert not broken_today(imported(here, *flags, "--channels", "0-837")[0])


@pytest.mark.parametrize(
    ("cells", "flags", "words"),
    [
        ("Cell,EARFCN,PCI\nA,1,0\nB,2,0\nC,,0\n", "", "line 4: 1 of the cells (C) have no EARFCN"),
        ("Cell,PCI\nA,600\n", "", "line 2: 'A' has the PCI 600, but the PCIs of LTE end at 503"),
        ("Cell,PCI\nA,1 2\n", "", "line 2: PCI should be a plain number"),
        ("Cell,PCI\nA,-1\n", "", "line 2: PCI should be a whole number from 0"),
        ("Cell,PCI\nA,1\nA,2\n", "", "'A' has a row already"),
        ("Cell,PCI\nA,1\n", "--channels 0-600", "--channels reaches 600"),
        ("Cell,PCI,Outer\nA,,yes\n", "", "is an outer cell"),
        ("Cell,PCI,Outer\nA,1,maybe\n", "", "Outer should be yes or no"),
        ("Cell,PCI,Zone\nA,1,Core\nB,2,Buffer\n", "", "--column outer=Zone"),
        ("Cell,Old PCI\nA,1\n", "", '--column "pci=Old PCI"'),
        ("Cell,PCI,Centre Freq\nA,1,800\nB,1,1800\n", "", '--column "carrier=Centre Freq"'),
        ("Cell,PCI,PCI Blacklist\nA,1,7\n", "", '--column "blocked=PCI Blacklist"'),
        ("Cell,RSI,Roots needed\nA,1,7\n", "", '--column "roots=Roots needed"'),
        ("Cell,RSI\nA,1\n", "--roots 0", "1 to 64 roots"),
        ("Cell,PCI\nA,1\n", "--parameter co_site_separation=2", "has no meaning for PCIs"),
    ],
)
def test_faults_are_named(cells, flags, words, here):
    assert words in refusal(here, *LTE, *shlex.split(flags), cells=cells)


def test_too_many_pairs_with_a_common_neighbour_are_refused(monkeypatch):
    monkeypatch.setattr(confusions, "MAX_RELATIONS", 1000)
    names = [str(number) for number in range(100)]
    with pytest.raises(InputError, match="'hub' has the most neighbours"):
        confusions.with_common_neighbour([("hub", name) for name in names], dict.fromkeys(names))


def test_pairs_with_a_common_neighbour_are_found_across_the_batches(monkeypatch):
    monkeypatch.setattr(confusions, "CELLS_AT_ONCE", 2)
    ring = [(str(number), str((number + 1) % 5)) for number in range(5)]
    pairs = confusions.with_common_neighbour(ring, dict.fromkeys("01234"))
    assert pairs == [("0", "2"), ("0", "3"), ("1", "3"), ("1", "4"), ("2", "4")]
