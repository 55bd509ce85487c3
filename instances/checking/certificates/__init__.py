"""The checker of bounds. From a small certificate it derives a bound in exact arithmetic, with no solver.

A method that finds a certificate takes its bound from here too, so a fault in a search cannot make one invalid.
"""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.problem import Problem, objective_of
from freqbench.instances.validation import validated

from . import capacity, channel_patterns, clique_lp, cliques, paths, prices
from .rules import Proof, Refused, Rules, rules_of

__all__ = ["Proof", "Refused", "verify"]

_KINDS: dict[str, tuple[type, Callable[[Rules, Any], Proof]]] = {
    "trivial": (cliques.Trivial, cliques.trivial),
    "clique": (cliques.Clique, cliques.clique),
    "guard-band": (cliques.GuardBands, cliques.guard_bands),
    "path": (paths.Path, paths.path),
    "channel-patterns": (channel_patterns.ChannelPatterns, channel_patterns.channel_patterns),
    "fractional-colouring": (prices.Colouring, prices.colouring),
    "prices": (prices.Prices, prices.prices),
    "crowds": (clique_lp.Crowds, clique_lp.crowds),
    "capacity": (cliques.Trivial, capacity.capacity),
}


def verify(problem: Problem, certificate: Any) -> Proof:
    """What the certificate proves about this problem. Raises `Refused` if it proves nothing."""
    kind = certificate.get("kind") if isinstance(certificate, Mapping) else None
    if not isinstance(kind, str) or kind not in _KINDS:
        raise Refused(f"unknown kind of certificate {kind!r}{suggest(kind, _KINDS)}")
    record, derive = _KINDS[kind]
    try:
        content = validated(record, {key: value for key, value in certificate.items() if key != "kind"}, "certificate")
    except InputError as error:
        raise Refused(str(error)) from None
    proof = derive(rules_of(problem), content)
    return proof if proof.bound is None else proof._replace(bound=_rounded(problem, proof.bound))


def _rounded(problem: Problem, exact: Fraction | int) -> float:
    """Up to the next whole value, or to the nearest float on the safe side."""
    objective = objective_of(problem)
    if objective.integral:
        return math.ceil(exact)
    near = float(exact)
    return math.nextafter(near, -objective.sign * math.inf) if objective.better(exact, near) else near  # type: ignore
