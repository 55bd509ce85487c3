"""Rounding the moved costs to the whole numbers of a `moved-costs` certificate."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from freqbench.instances.checking.certificates.moved_costs.fields import LARGEST_NUMBER
from freqbench.models.bounds.semidefinite.certificate import packed

from .dual import MovedTables

CEILING_DIGITS = 10
LOWEST_EXPONENT = -300
FINEST_STEP = 0.25  # against the temperature


def certificate_of(dual: MovedTables, temperature: float) -> dict[str, Any]:
    net = dual.network.net
    exponent = max(math.ceil(math.log10(dual.ceiling)) - CEILING_DIGITS, LOWEST_EXPONENT)
    scale = dual.ceiling / 10.0**exponent
    finest = max(1, FINEST_STEP * temperature * scale)
    pairs = dual.pairs
    triples = dual.triples
    return {
        "kind": "moved-costs",
        "cells": list(net.ids),
        "by_role": [net.ids[cell] for cell in sorted(net.ordered)],
        "by_fixed": [net.ids[cell] for cell in net.fixed],
        "exponent": exponent,
        "ceiling": max(1, round(scale)),
        "pairs": packed(pairs),
        "to_variables": _packed_tables(_to_variables(dual, scale, finest)),
        "triples": packed(np.c_[pairs[triples[:, 0]], pairs[triples[:, 2], 1]]),
        "to_triples": _packed_tables(_to_triples(dual, scale, finest)),
    }


def _packed_tables(tables: Iterator[np.ndarray]) -> str:
    numbers = np.concatenate([np.zeros(0, np.int64), *(table.ravel() for table in tables)])
    return packed(numbers.clip(-LARGEST_NUMBER, LARGEST_NUMBER))


def _rounded(numbers: np.ndarray, widest_step: np.ndarray | float) -> np.ndarray:
    """The numbers as multiples of a power of two, whose zeros pack well."""
    step = np.exp2(np.floor(np.log2(widest_step)))
    return (np.round(numbers / step) * step).astype(np.int64)


def _value_count(dual: MovedTables, variable: int) -> int:
    network = dual.network
    return len(network.channels[network.kind[variable]])


def _to_variables(dual: MovedTables, scale: float, finest: float) -> Iterator[np.ndarray]:
    for variable, moved in zip(dual.state.variable.tolist(), dual.state.to_variables):
        values = dual.open_values[variable]
        numbers = np.zeros(_value_count(dual, variable), np.int64)
        numbers[values] = _rounded(scale * moved[: len(values)].astype(float), finest)
        yield numbers


def _to_triples(dual: MovedTables, scale: float, finest: float) -> Iterator[np.ndarray]:
    """What the last two sides of each triple get. An entry far above the least of its table is rounded coarsely."""
    state = dual.state
    slack = dual.slack()
    triples_of_pair = np.diff(state.first_side)
    for side, pair in enumerate(state.pair.tolist()):
        if side % 3 == 0:
            continue
        u, v = dual.pairs[pair].tolist()
        is_open = np.s_[: state.sizes[u], : state.sizes[v]]
        room = scale * slack[pair][is_open].astype(float) / (triples_of_pair[pair] + 2)
        moved = scale * state.to_triples[side][is_open].astype(float)
        numbers = np.zeros((_value_count(dual, u), _value_count(dual, v)), np.int64)
        numbers[np.ix_(dual.open_values[u], dual.open_values[v])] = _rounded(moved, np.maximum(room, finest))
        yield numbers
