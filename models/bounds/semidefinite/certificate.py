"""Rounding multipliers to the whole numbers of a `semidefinite` certificate, as coarsely as costs little."""

import base64
import math
import zlib
from typing import Any

import numpy as np

from .dual import Dual, Multipliers

FEWEST_BITS, MOST_BITS = 10, 19
ROUNDING_LOSS = 2e-4  # the share of the bound that a smaller certificate may cost


def certified_part(dual: Dual, multipliers: Multipliers) -> dict[str, Any]:
    """It leaves the dual's pairs at those of the rounded multipliers."""
    cuts, root = dual.cuts, dual.unit**0.5
    # A triangular factor has the same product, and many entries that are 0 or small.
    factors = [np.linalg.qr(factor.astype(float), mode="r") * root for factor in multipliers.factors]
    weights, sizes = multipliers.weights.astype(float) * dual.unit, np.diff(cuts.terms.starts)
    # The last term keeps the sum of the cuts' charges within the checker's 64 bits.
    largest = max(*(abs(factor).max() for factor in factors), weights.max(initial=0) ** 0.5)
    largest = max(largest, (weights @ sizes**2) ** 0.5 / 2**10, 1e-160)
    for bits in range(FEWEST_BITS, MOST_BITS + 1):
        exponent = math.frexp(largest)[1] - bits
        columns = [np.rint(np.ldexp(factor, -exponent)) for factor in factors]
        # As coarse as the errors of the factors' products, so that the low bits pack to nothing.
        whole = np.rint(np.ldexp(weights, -2 * exponent - bits + 5)) * 2 ** (bits - 5)
        step = math.ldexp(1, exponent) / root
        dual.evaluate([(own * step).astype(np.float32) for own in columns], (whole * step**2).astype(np.float32))
        if dual.bound >= multipliers.bound * (1 - ROUNDING_LOSS):
            break
    kept = whole > 0
    terms = (cuts.terms.places.astype(np.int64) + 1) * cuts.terms.values.astype(np.int64)
    lists = {"weights": whole[kept], "levels": cuts.levels[kept], "sizes": sizes[kept]}
    return {
        "cells": dual.relaxation.names,
        "exponent": 2 * exponent,
        "factors": [
            {"filter": list(signs), "columns": packed(own[own.any(axis=1)])}
            for signs, own in zip(dual.relaxation.filters, columns)
        ],
        "cuts": {key: packed(numbers) for key, numbers in (lists | {"terms": terms[kept.repeat(sizes)]}).items()},
    }


def packed(numbers: Any) -> str:
    """As `instances/checking/certificates/packed_numbers.py` reads them."""
    whole = np.asarray(numbers).astype("<i8").ravel()
    planes = ((whole << 1) ^ (whole >> 63)).view(np.uint8).reshape(-1, 8).T
    packer = zlib.compressobj(strategy=zlib.Z_RLE)  # the bytes seldom repeat but in runs, and this is far quicker
    return base64.b64encode(packer.compress(planes.tobytes()) + packer.flush()).decode()
