"""Rounding multipliers to the whole numbers of a `semidefinite` certificate, as coarsely as costs little."""

import base64
import math
import zlib
from typing import Any

import numpy as np

from .cuts.pool import HypermetricCuts
from .dual.multipliers import Multipliers, assess
from .dual.rounds import Dual
from .sparse_rows import row_lengths

FEWEST_BITS = 11
MOST_BITS = 19
ROUNDING_LOSS = 2e-4  # the share of the bound that a smaller certificate may cost


def certified_part(dual: Dual, multipliers: Multipliers, bound: float) -> dict[str, Any]:
    """One part of a certificate, from multipliers that give this bound in floats."""
    root = dual.unit**0.5
    # A triangular factor has the same product, and many entries that are 0 or small.
    factors = []
    for factor in multipliers.factors:
        triangular = np.linalg.qr(factor.astype(float), mode="r")
        factors.append(triangular * root)
    weights = multipliers.weights.astype(float) * dual.unit
    largest = _largest_entry(factors, weights, row_lengths(dual.cuts.terms))
    _, top_exponent = math.frexp(largest)
    for bits in range(FEWEST_BITS, MOST_BITS + 1, 2):
        exponent = top_exponent - bits
        whole_factors = [np.rint(np.ldexp(factor, -exponent)) for factor in factors]
        # As coarse as the errors of the factors' products, so that the low bits pack to nothing.
        zero_bits = bits - 5
        high_bits = np.rint(np.ldexp(weights, -2 * exponent - zero_bits))
        whole_weights = high_bits * 2**zero_bits
        spacing = math.ldexp(1, exponent) / root
        rounded_factors = [(factor * spacing).astype(np.float32) for factor in whole_factors]
        rounded_weights = (whole_weights * spacing**2).astype(np.float32)
        rounded = assess(Multipliers(rounded_factors, rounded_weights), dual.cuts, dual.costs)
        if rounded.bound * dual.unit >= bound * (1 - ROUNDING_LOSS):
            break
    listed_factors = []
    for signs, columns in zip(dual.relaxation.filters, whole_factors):
        used_columns = columns[columns.any(axis=1)]
        listed_factors.append({"filter": list(signs), "columns": packed(used_columns)})
    return {
        "cells": dual.relaxation.names,
        "exponent": 2 * exponent,
        "factors": listed_factors,
        "cuts": _listed_cuts(dual.cuts, whole_weights),
    }


def _largest_entry(factors: list[np.ndarray], weights: np.ndarray, sizes: np.ndarray) -> float:
    """The number that the bits of a factor's entry must be able to hold. Weights have the scale of its square."""
    largest_in_factors = max(abs(factor).max() for factor in factors)
    for_weights = weights.max(initial=0) ** 0.5
    # This keeps the sum of the cuts' charges within the checker's 64 bits.
    for_charges = (weights @ sizes**2) ** 0.5 / 2**10
    return max(largest_in_factors, for_weights, for_charges, 1e-160)


def _listed_cuts(cuts: HypermetricCuts, whole_weights: np.ndarray) -> dict[str, str]:
    """The cuts that have a weight. A term is its place, counted from 1, times its sign."""
    kept = whole_weights > 0
    sizes = row_lengths(cuts.terms)
    places = cuts.terms.places.astype(np.int64) + 1
    terms = places * cuts.terms.values.astype(np.int64)
    return {
        "weights": packed(whole_weights[kept]),
        "levels": packed(cuts.levels[kept]),
        "sizes": packed(sizes[kept]),
        "terms": packed(terms[kept.repeat(sizes)]),
    }


def packed(numbers: Any) -> str:
    """The numbers as the text that `instances/checking/certificates/packed_numbers.py` reads."""
    whole = np.asarray(numbers).astype("<i8").ravel()
    zigzag = (whole << 1) ^ (whole >> 63)
    planes = zigzag.view(np.uint8).reshape(-1, 8).T
    packer = zlib.compressobj(strategy=zlib.Z_RLE)  # the bytes seldom repeat but in runs, and this is far quicker
    compressed = packer.compress(planes.tobytes()) + packer.flush()
    return base64.b64encode(compressed).decode()
