"""The hints with which the checker can repeat a search: its prices and tallies, as a `channelwise` certificate."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from freqbench.instances.checking.certificates.channelwise.hints import HIGHEST_TARGET, MOST_PRICES
from freqbench.instances.problem.stated_rules import has_whole_costs
from freqbench.instances.runtime.evidence import Evidence

from .costs import DenseCosts, PathPrices
from .search.depth_first import SearchRecord

KIND = "channelwise"
TARGET_DIGITS = 13  # which leaves room for prices far above the optimum
SHARE_SCALE = 10**12
LOWEST_EXPONENT = -320


@dataclass
class Hints:
    """What the last bound on one part has rested on."""

    costs: DenseCosts
    class_prices: np.ndarray
    path_prices: PathPrices
    search: SearchRecord

    def evidence(self, target: float) -> Evidence | None:
        """The evidence that no plan costs less than the target. A target of 0 needs none."""
        if target <= 0:
            return None
        return _evidence([self._part(target)])

    def _part(self, target: float) -> dict[str, Any]:
        view = self.costs.view
        ids = view.net.ids
        exponent = max(math.ceil(math.log10(target)) - TARGET_DIGITS, LOWEST_EXPONENT)
        if has_whole_costs(view.problem) and target <= HIGHEST_TARGET:
            exponent = min(exponent, 0)
        unit = 10.0**exponent
        part = {
            "cells": list(ids),
            "by_role": [ids[cell] for cell in sorted(view.net.ordered)],
            "by_fixed": [ids[cell] for cell in view.net.fixed],
            "exponent": exponent,
            "target": max(1, round(target / unit)),
            "class_prices": self._whole_prices(self.class_prices / unit),
            "path_prices": self._whole_prices(self.path_prices.groups / unit),
            "tallies": self.search.tally_sets,
            "tally_of_all": self.search.has_tally_of_all,
            "states": self.search.steps,
        }
        if view.problem.objective == "robust":
            part["periods"] = _whole_shares(self.path_prices.periods)
            part["stations"] = dict(zip(ids, _whole_shares(self.path_prices.stations)))
        return part

    def _whole_prices(self, prices: np.ndarray) -> list[int]:
        """The prices as whole numbers. They are made smaller if their sums would not fit the checker's numbers."""
        size = abs(prices).sum() * self.costs.channels
        shrunk = prices / max(1, 2 * size / MOST_PRICES)
        return [round(price) for price in shrunk.tolist()]


def _whole_shares(shares: np.ndarray) -> list[int]:
    return [round(share * SHARE_SCALE) for share in shares.tolist()]


def _evidence(parts: list[dict[str, Any]]) -> Evidence:
    return Evidence("it rests on a search by channelwise", unchecked={"kind": KIND, "parts": parts})


def joined_evidence(of_parts: Iterable[Evidence | None]) -> Evidence | None:
    """The evidence for the sum of the bounds of parts."""
    parts = []
    for evidence in of_parts:
        if evidence and evidence.unchecked:
            parts += evidence.unchecked["parts"]
    return _evidence(parts) if parts else None
