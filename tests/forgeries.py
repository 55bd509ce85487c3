"""Honest and forged certificates under costs, held to brute force. The tests, the sweep and the fuzzer share them."""

import json
import math
import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace

from freqbench.instances import InputError
from freqbench.instances.checking.certificates import Refused, verify
from freqbench.instances.checking.certificates.packed_numbers import unpacked
from freqbench.instances.checking.certificates.rules import rules_of
from freqbench.instances.checking.certificates.whole_costs import CellSplit, groups_of
from freqbench.instances.derived.projections.cost_network import cost_network
from freqbench.instances.pair_model.support import FURTHER_RULES, has_feature
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.problem.relations import RELATIONS
from freqbench.models.bounds.moved_costs.certificate import certificate_of
from freqbench.models.bounds.moved_costs.dual import MovedTables
from freqbench.models.bounds.moved_costs.triples import TripleChoice
from freqbench.models.bounds.semidefinite.certificate import packed
from freqbench.models.channelwise.method import CHANNELWISE, search_channelwise
from tests import strategies
from tests.support import new_run, truth

COSTS = ["violations", "interference", "robust"]
PACKED = ("pairs", "to_variables", "triples", "to_triples")
SUMMING_ERROR = 1e-14  # of the plan checker's sums, which are in floating point


def problems_with_costs():
    """Every field, extreme numbers, live networks, sites, and costs that rise again."""
    kinds = [strategies.problems, strategies.crowded_problems, strategies.dense_problems, strategies.live_problems]
    drawn = strategies.dip_problems() | strategies.site_problems(COSTS) | strategies.sparse_problems(COSTS)
    for kind in kinds:
        drawn |= kind(COSTS)
    return drawn


def arbitrary_hints(problem, rng, value, whole_split=True):
    """A `channelwise` certificate with random prices and tallies, whose target is far above this value."""
    ids = [cell.id for cell in problem.cells]
    rng.shuffle(ids)
    split = {"cells": ids, "by_role": [], "by_fixed": []}
    for name in ids:
        if has_bcch(problem) and (whole_split or rng.random() < 0.5):
            split["by_role"].append(name)
        if whole_split or rng.random() < 0.5:
            split["by_fixed"].append(name)
    groups = range(len(groups_of(rules_of(problem), CellSplit(**split))))
    exponent = max(-320, math.floor(math.log10(value or 1)) - 12)
    units = round((value or 1) / 10.0**exponent)
    size = units // rng.choice([1, 3, 10, 10**15])
    periods = len(problem.interference[0][2]) if problem.interference else 1
    part = split | {
        "exponent": exponent,
        "target": round(units * rng.choice([1.001, 1.3, 5])),
        "class_prices": [rng.randint(-size // 4, size) for _ in groups],
        "path_prices": [rng.randint(-size // 4, size) for _ in groups],
        "tallies": [rng.sample(groups, rng.randint(0, min(4, len(groups)))) for _ in range(rng.randint(0, 3))],
        "tally_of_all": rng.random() < 0.5,
        "periods": [rng.choice([0, 1, 5]) for _ in range(periods)],
        "stations": {name: rng.choice([0, 1, 5]) for name in ids},
    }
    return {"kind": "channelwise", "parts": [part]}


def hints_of_channelwise(problem, plan):
    """The certificate of the method's own proof, on the problem without its equalities. None if it needs none."""
    relaxed = problem.replace(equalities=())
    if CHANNELWISE.refusal(relaxed):
        return None
    run = new_run(relaxed)
    run.findings.offer(plan)
    search_channelwise(run)
    return run.findings.evidence and run.findings.evidence.unchecked


def moved_costs(problem, value, seed=0):
    """The certificate of a short ascent with all triples that promise anything."""
    dual = MovedTables(cost_network(problem), value)
    choice = TripleChoice(dual, seed)
    for sweep in range(60):
        temperature = 0.1 * 0.85**sweep
        dual.sweep(temperature, momentum=0.5)
        if sweep in (5, 15):
            dual.add_triples(choice.best(20, temperature))
    return certificate_of(dual, temperature)


def mutated(part, rng, key=None):
    """A copy in which some numbers are other ones, and some lists are shorter, longer or in another order."""
    if key in PACKED:
        return packed(mutated(unpacked(part, key, 10**6, -(10**18), 10**18).tolist(), rng))
    if isinstance(part, dict):
        chosen = rng.sample(list(part), min(len(part), rng.choice([1, 2, 4])))
        return {name: mutated(value, rng, name) if name in chosen else value for name, value in part.items()}
    if isinstance(part, list) and part:
        entries = [mutated(entry, rng) if rng.random() < 0.3 or len(part) == 1 else entry for entry in part]
        return rng.choice([entries] * 9 + [entries[1:], entries + entries[:1], rng.sample(entries, len(entries))])
    if isinstance(part, bool):
        return not part
    if isinstance(part, int):
        return rng.choice([part + 1, part - 1, 2 * part, part // 2, -part, 0, 10 * part, part + 10**9, 10**12])
    return part


def raised(certificate, rng):
    """The certificate with a target or a ceiling far above the honest one."""
    factor = rng.choice([2, 10])
    if "parts" in certificate:
        return certificate | {"parts": [part | {"target": part["target"] * factor} for part in certificate["parts"]]}
    return certificate | {"ceiling": certificate["ceiling"] * factor}


def eased(problem, rng):
    """The problem with one rule gone or weaker. It is the problem itself if that would not be valid."""
    changes = [{"channels": sorted({*problem.channels, problem.channels[-1] + rng.randint(1, 2)})}]
    for key in RELATIONS:
        rows = list(getattr(problem, key))
        if rows:
            rows.pop(rng.randrange(len(rows)))
            changes += [{key: rows}] * 3
    cells = list(problem.cells)
    place = rng.randrange(len(cells))
    cell = cells[place]
    cheaper_move = cell.move_cost and cell.move_cost / 2
    for field in ({"blocked": ()}, {"allowed": None}, {"fixed": None}, {"site": None}, {"move_cost": cheaper_move}):
        changes.append({"cells": [*cells[:place], replace(cell, **field), *cells[place + 1 :]]})
    changes.append({"cells": [*cells[:place], replace(cell, demand=max(0, cell.demand - 1)), *cells[place + 1 :]]})
    for setting in ({"co_cell_separation": 1}, {"adjacent_distance": 1}, {"criteria_weights": (1, 0, 0)}):
        changes.append({"parameters": replace(problem.parameters, **setting)})
    with suppress(InputError):
        return problem.replace(**rng.choice(changes))
    return problem


def assert_true(problem, certificate):
    """The bound that the checker derives, or None if it refuses. It must not pass the optimum."""
    try:
        bound = verify(problem, json.loads(json.dumps(certificate))).bound
    except Refused:
        return None
    optimum = truth(problem).value
    assert optimum is None or bound <= optimum * (1 + SUMMING_ERROR) + 1e-300, (bound, optimum, certificate)
    return bound


def examine(problem, seed):
    """Hold honest, mutated and misapplied certificates of both kinds to brute force. Returns what was tried."""
    rng = random.Random(seed)
    best = truth(problem)
    counts = Counter(problems=1)
    certificates = []
    with suppress(Refused):  # a cell may have to keep more channels than it has
        hints = arbitrary_hints(problem, rng, best.value)
        bound = assert_true(problem, hints)
        is_relaxed = problem.equalities or has_feature(problem, FURTHER_RULES)
        if best.plan and not is_relaxed:
            assert math.isclose(bound, best.value, rel_tol=1e-9, abs_tol=1e-300), (bound, best.value)
            counts["optima found from arbitrary hints"] += 1
        certificates += [hints, arbitrary_hints(problem, rng, best.value, whole_split=False)]
    if best.value:
        certificates += [moved_costs(problem, best.value, seed), hints_of_channelwise(problem, best.plan)]
    easier = [eased(problem, rng), eased(eased(problem, rng), rng)]
    for certificate in filter(None, certificates):
        trials = [(problem, certificate), (problem, raised(certificate, rng))]
        trials += [(problem, mutated(raised(certificate, rng), rng)) for _ in range(3)]
        trials += [(other, each) for other in easier for each in (certificate, raised(certificate, rng))]
        for instance, each in trials:
            bound = assert_true(instance, each)
            counts[f"{each['kind']}: {'refused' if bound is None else 'true'}"] += 1
    return counts
