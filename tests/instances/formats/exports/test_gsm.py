"""Pools, BSICs, the hopping layer and the ARFCN wrap of GSM exports."""

import random
from itertools import combinations

import pytest

from freqbench.instances import check
from tests.instances.formats.exports.support import broken_today, csv_text, imported, refusal

E_GSM = [*range(1016, 1024), *range(12)]  # in the order of their frequencies


def distance(f, g):
    return abs(E_GSM.index(f) - E_GSM.index(g))


class RandomExport:
    """Four cells around ARFCN 0, of which the first hops, with the rules as the manual words them."""

    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.site = {name: rng.choice("NSEW") for name in "ABCD"}
        self.bsic = {name: rng.choice([1, 1, 2]) for name in self.site}
        self.neighbours = rng.sample(list(combinations(self.site, 2)), 3)
        self.ma_list = rng.sample(E_GSM, 2)
        self.bcch_pool = rng.sample(E_GSM, 18)
        self.tch_pool = rng.sample(E_GSM, 18)
        self.today = self.random_plan()

    def random_plan(self):
        return {name: self.rng.sample(E_GSM, 2 if name in "BC" else 1) for name in self.site}

    def sheets(self):
        rows = []
        for name, (bcch, *tchs) in self.today.items():
            lists = [tchs, self.ma_list if name == "A" else [], self.bcch_pool, self.tch_pool]
            rows.append([name, self.site[name], self.bsic[name], bcch, *(" ".join(map(str, each)) for each in lists)])
        cells = csv_text("Cell,Site,BSIC,BCCH,TCH,MA List,BCCH Pool,TCH Pool", rows)
        return {"cells": cells, "neighbours": csv_text("From,To", self.neighbours)}

    def separation(self, a, b):
        if a == b:
            return 3
        return 2 if self.site[a] == self.site[b] else int(self.are_neighbours(a, b))

    def are_neighbours(self, a, b):
        return (a, b) in self.neighbours or (b, a) in self.neighbours

    def keeps_clear(self, name, channels):
        bcch, *tchs = channels
        if name == "A" and self.today["A"][0] in self.ma_list:
            return channels == self.today["A"]
        takes_listed = set(channels).intersection(self.ma_list).difference(self.today[name])
        is_near = any(distance(f, g) < self.separation(name, "A") for f in channels for g in self.ma_list)
        return bcch in self.bcch_pool and set(tchs) <= set(self.tch_pool) and not takes_listed and not is_near

    def is_valid(self, plan):
        for (a, f), (b, g) in combinations([(name, channel) for name in plan for channel in plan[name]], 2):
            if distance(f, g) < self.separation(a, b):
                return False
        for a, b in combinations(plan, 2):
            share_neighbour = any(self.are_neighbours(a, c) and self.are_neighbours(b, c) for c in plan)
            if share_neighbour and (plan[a][0], self.bsic[a]) == (plan[b][0], self.bsic[b]):
                return False
        return all(self.keeps_clear(name, channels) for name, channels in plan.items())


@pytest.mark.slow
def test_a_network_states_the_rules_of_the_manual(here):
    valid_count = 0
    for seed in range(20):
        export = RandomExport(seed)
        network, outcome = imported(here, "--channels", "1016-1023,0-11", **export.sheets())
        assert network, outcome.stderr
        for _ in range(250):
            plan = export.random_plan()
            if export.rng.random() < 0.3:
                plan["A"] = export.today["A"]
            assert check(network, plan).valid == export.is_valid(plan), (seed, plan)
            valid_count += export.is_valid(plan)
    assert valid_count > 50


@pytest.mark.parametrize(
    ("channels", "wraps"), [("975-1023,0-5", True), ("975-1022,0-5", True), ("975-1021,0-5", False)]
)
def test_arfcns_wrap_where_a_rule_reaches_across(channels, wraps, here):
    network, _ = imported(here, "--channels", channels, cells="Cell,BCCH\nA,980\n")
    assert network.parameters.arfcn_wrap == wraps


@pytest.mark.parametrize(
    ("columns", "values", "expected"),
    [
        ("TRX,MA List", "3,30-35", (1, (1,), None)),
        ("TRX,MA List", "3,1 30-35", (1, (1,), (1,))),
        ("TRX,MA List,TCH", "4,30-35,20 30 33", (2, (1, 20), None)),
        ("TRX,Hopping,TCH", "3,RF,30-35", (1, (1,), None)),
        ("TRX,HSN,TCH", "3,17,30-35", (1, (1,), None)),
        ("Hop,DCHNO", "SY,1 30 33", (1, (1,), None)),
        ("TRX,Hopping,TCH", "3,Baseband,20 24", (3, (1, 20, 24), (20, 24))),
        ("TRX,Hopping,TCH,MA List,HSN", "2,None,20,30-35,0", (2, (1, 20), None)),
        ("TRX,Hopping,MA List,MA List ID", "3,SY,30-35,7", (1, (1,), None)),
        ("TRX,Hopping", "1,BB", (1, (1,), None)),
    ],
)
def test_the_hopping_layer_is_left_alone(columns, values, expected, here):
    network, outcome = imported(here, "--channels", "1-41", cells=f"Cell,BCCH,{columns}\nA,1,{values}\n")
    assert network, outcome.stderr
    (cell,) = network.cells
    assert (cell.demand, cell.current, cell.fixed) == expected and not broken_today(network)


def test_tchs_that_a_site_s_cells_share_are_a_hopping_list(here):
    cells = "Cell,Site,BCCH,TCH,TRX,Traffic\nA,S,1,30-41,3,9\nB,S,5,30-41,3,6\nC,T,9,20,2,4\n"
    network, _ = imported(here, "--channels", "1-41", cells=cells)
    assert [(cell.current, cell.load) for cell in network.cells] == [((1,), 3), ((5,), 2), ((9, 20), 4)]
    assert [min(cell.blocked) for cell in network.cells] == [28, 28, 30] and not broken_today(network)
    assert dict(network.cells[0].columns)["MA list"].startswith("30 31")
    assert len(imported(here, "--channels", "1-41", "--column", "ma_list=")[0].cells[0].current) == 13


def test_a_row_for_each_transceiver_may_have_the_list(here):
    cells = "Cell,Type,ARFCN,Hopping,MA List\nA,BCCH,1,No,\nA,TCH,,SY,30-35\nA,TCH,,SY,30-35\n"
    network, _ = imported(here, "--channels", "1-41", cells=cells)
    assert (network.cells[0].demand, network.cells[0].blocked) == (1, tuple(range(28, 38)))


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("Cell,BCCH,TRX,Hopping\nA,1,3,SY\nB,5,3,SY\n", "line 2: 'A' (and 1 more) seems to use frequency hopping"),
        ("Cell,BCCH,TRX,MA List\nA,1,3,MAL_7\n", "may name a hopping list"),
        ("Cell,BCCH,Hopping\nA,1,sometimes\n", "write no, BB for baseband or SY"),
        ("Cell,Channel,MA List\nA,1,30-35\n", "--column bcch=HEADING"),
        ("Cell,BCCH,BCCH Pool\nA,1,low\n", "line 2: BCCH Pool should be channels"),
    ],
)
def test_faults_are_named(cells, words, here):
    assert words in refusal(here, "--channels", "1-41", cells=cells)


def test_a_network_with_no_channels_yet_has_roles_if_it_is_of_gsm(here):
    network, _ = imported(here, "--channels", "1-9", "--technology", "gsm", cells="Cell,TRX\nA,2\n")
    assert network.parameters.co_cell_separation == 3
