"""The checker of bounds. From a small certificate it derives a bound in exact arithmetic, with no solver.

A method that finds a certificate takes its bound from here too, so a fault in a search cannot make one invalid.
It imports the plan checker and the problem.
"""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of
from freqbench.instances.problem.stated_rules import has_whole_costs, unknown_rules
from freqbench.instances.problem.validation import validated

from . import (
    capacity,
    channel_patterns,
    clausal,
    clique_lp,
    cliques,
    mycielski,
    paths,
    prices,
    semidefinite,
    unavoidable,
)
from .rules import Proof, Refused, Rules, UnknownRule, rules_of
from .stated_costs import KNOWN_TO_EVERY_KIND

__all__ = ["CERTIFIED_PROOFS", "Proof", "Refused", "UnknownRule", "standard_files", "verify"]

HIGHEST_BOUND = 10**300  # a higher one is lowered to this, so that it is a float


class _Kind(NamedTuple):
    record: type  # the certificate's keys and their types
    derive: Callable[[Rules, Any], Proof]
    proofs: tuple[str, ...]  # the names that its proofs may have
    known_rules: frozenset[str] = KNOWN_TO_EVERY_KIND  # it refuses a problem that states any other


_KINDS = {
    "trivial": _Kind(cliques.Trivial, cliques.trivial, ("trivial bound",)),
    "clique": _Kind(cliques.Clique, cliques.clique, ("co-cell bound", "clique bound")),
    "packing": _Kind(cliques.Clique, cliques.packing, ("packing bound",)),
    "guard-band": _Kind(cliques.GuardBands, cliques.guard_bands, ("guard-band bound",)),
    "path": _Kind(paths.Path, paths.path, ("path bound",)),
    "channel-patterns": _Kind(
        channel_patterns.ChannelPatterns, channel_patterns.channel_patterns, ("channel-pattern bound",)
    ),
    "fractional-colouring": _Kind(prices.Colouring, prices.colouring, ("fractional colouring",)),
    "mycielski": _Kind(mycielski.Mycielski, mycielski.mycielski, ("Mycielski bound",)),
    "clausal": _Kind(clausal.Clausal, clausal.clausal, ("clausal proof",)),
    "prices": _Kind(prices.Prices, prices.prices, ("pattern bound",)),
    "crowds": _Kind(clique_lp.CliqueLp, clique_lp.clique_lp, ("counting bound", "clique LP")),
    "semidefinite": _Kind(semidefinite.Semidefinite, semidefinite.semidefinite, ("semidefinite bound",)),
    "capacity": _Kind(cliques.Trivial, capacity.capacity, ("capacity bound",)),
    "unavoidable": _Kind(cliques.Trivial, unavoidable.unavoidable, ("unavoidable changes",)),
}
# Stored results name their proof, so a name never leaves this set.
CERTIFIED_PROOFS = {name for kind in _KINDS.values() for name in kind.proofs}


def verify(problem: Problem, certificate: Any) -> Proof:
    """What the certificate proves about this problem. Raises `Refused` if it proves nothing."""
    kind, content = _parsed(problem, certificate)
    proof = kind.derive(rules_of(problem), content)
    assert proof.method in kind.proofs, f"{proof.method!r} is not listed for the kind {certificate['kind']!r}"
    return proof if proof.bound is None else proof._replace(bound=_rounded(problem, proof.bound))


def standard_files(problem: Problem, certificate: Any) -> tuple[bytes, bytes]:
    """A clausal proof for other checkers: our clauses as DIMACS CNF, and the proof as DRAT."""
    _, content = _parsed(problem, certificate)
    if not isinstance(content, clausal.Clausal):
        raise Refused(f"its certificate is of the kind {certificate['kind']}, which has no clauses")
    return clausal.standard_files(rules_of(problem), content)


def _parsed(problem: Problem, certificate: Any) -> tuple[_Kind, Any]:
    """The certificate's kind and its record. Raises `Refused` if either is faulty, or does not suit the problem."""
    kind = certificate.get("kind") if isinstance(certificate, Mapping) else None
    if not isinstance(kind, str) or kind not in _KINDS:
        raise Refused(f"unknown kind of certificate {kind!r}{suggest(kind, _KINDS)}")
    unknown = unknown_rules(problem, _KINDS[kind].known_rules)
    if unknown:
        raise UnknownRule(f"a certificate of the kind {kind} does not know {', '.join(unknown)}")
    fields = {key: value for key, value in certificate.items() if key != "kind"}
    try:
        return _KINDS[kind], validated(_KINDS[kind].record, fields, "certificate")
    except InputError as error:
        raise Refused(str(error)) from None


def _rounded(problem: Problem, exact: Fraction | int) -> float:
    """Up to the next whole value, or to the nearest float on the safe side."""
    objective = objective_of(problem)
    if objective.sense == "min":
        exact = min(exact, HIGHEST_BOUND)
    if objective.integral:
        return math.ceil(exact)
    if has_whole_costs(problem):
        exact = math.ceil(exact)
    near = float(exact)
    return math.nextafter(near, -objective.sign * math.inf) if objective.better(exact, near) else near  # type: ignore
