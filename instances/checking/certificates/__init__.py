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
from freqbench.instances.problem.arfcns import in_frequency_order
from freqbench.instances.problem.fields import objective_of
from freqbench.instances.problem.stated_rules import has_whole_costs, unknown_rules
from freqbench.instances.problem.validation import validated

from . import (
    capacity,
    channel_patterns,
    channelwise,
    clausal,
    clique_lp,
    cliques,
    cut_search,
    moved_costs,
    mycielski,
    paths,
    prices,
    residues,
    semidefinite,
    sparse_semidefinite,
    unavoidable,
)
from .rules import Proof, Refused, StatedRules, TooMuchToCheck, UnknownRule, rules_of
from .stated_costs import KNOWN_TO_EVERY_KIND

__all__ = ["CERTIFIED_PROOFS", "Proof", "Refused", "TooMuchToCheck", "UnknownRule", "standard_files", "verify"]

HIGHEST_BOUND = 10**300  # a higher one is lowered to this, so that it is a float


class _CertificateKind(NamedTuple):
    record: type  # the certificate's keys and their types
    derive: Callable[[StatedRules, Any], Proof]
    proofs: tuple[str, ...]  # the names that its proofs may have
    known_rules: frozenset[str] = KNOWN_TO_EVERY_KIND  # it refuses a problem that states any other


_KINDS = {
    "trivial": _CertificateKind(cliques.Trivial, cliques.trivial, ("trivial bound",)),
    "clique": _CertificateKind(cliques.Clique, cliques.clique, ("co-cell bound", "clique bound")),
    "packing": _CertificateKind(cliques.Clique, cliques.packing, ("packing bound",)),
    "guard-band": _CertificateKind(cliques.GuardBands, cliques.guard_bands, ("guard-band bound",)),
    "path": _CertificateKind(paths.PathDual, paths.path, ("path bound",)),
    "channel-patterns": _CertificateKind(
        channel_patterns.ChannelPatterns, channel_patterns.channel_patterns, ("channel-pattern bound",)
    ),
    "fractional-colouring": _CertificateKind(prices.Colouring, prices.colouring, ("fractional colouring",)),
    "mycielski": _CertificateKind(mycielski.Mycielski, mycielski.mycielski, ("Mycielski bound",)),
    "clausal": _CertificateKind(clausal.Clausal, clausal.clausal, ("clausal proof",)),
    "prices": _CertificateKind(prices.ChannelPrices, prices.prices, ("pattern bound",)),
    "crowds": _CertificateKind(clique_lp.CliqueLp, clique_lp.clique_lp, ("counting bound", "clique LP")),
    "semidefinite": _CertificateKind(semidefinite.Semidefinite, semidefinite.semidefinite, ("semidefinite bound",)),
    "sparse-semidefinite": _CertificateKind(
        sparse_semidefinite.SparseSemidefinite, sparse_semidefinite.sparse_semidefinite, ("sparse semidefinite bound",)
    ),
    cut_search.KIND: _CertificateKind(cut_search.SearchedGap, cut_search.cut_search, (cut_search.PROOF,)),
    "channelwise": _CertificateKind(channelwise.Channelwise, channelwise.channelwise, (channelwise.PROOF,)),
    "moved-costs": _CertificateKind(moved_costs.MovedCosts, moved_costs.moved_costs, (moved_costs.PROOF,)),
    "capacity": _CertificateKind(cliques.Trivial, capacity.capacity, ("capacity bound",)),
    "unavoidable": _CertificateKind(cliques.Trivial, unavoidable.unavoidable, ("unavoidable changes",)),
}
# Results and stores of earlier releases name their proof, so a name never leaves this set.
CERTIFIED_PROOFS = {name for kind in _KINDS.values() for name in kind.proofs}
# This kind holds a certificate of any other, and its proof has that one's name.
_KINDS[residues.KIND] = _CertificateKind(
    residues.Residues, lambda rules, record: residues.residues(rules, record, verify), tuple(CERTIFIED_PROOFS)
)


def verify(problem: Problem, certificate: Any) -> Proof:
    """What the certificate proves about this problem. Raises `Refused` if it proves nothing."""
    problem = in_frequency_order(problem)
    kind, content = _parsed(problem, certificate)
    proof = kind.derive(rules_of(problem), content)
    assert proof.method in kind.proofs, f"{proof.method!r} is not listed for the kind {certificate['kind']!r}"
    if proof.bound is None:
        return proof
    return proof._replace(bound=_rounded(problem, proof.bound))


def standard_files(problem: Problem, certificate: Any) -> tuple[bytes, bytes]:
    """A clausal proof for other checkers: our clauses as DIMACS CNF, and the proof as DRAT."""
    problem = in_frequency_order(problem)
    _, content = _parsed(problem, certificate)
    if isinstance(content, residues.Residues):
        verify(problem, certificate)
        return standard_files(residues.problem_of_residues(problem, content.modulus), content.certificate)
    if not isinstance(content, clausal.Clausal):
        raise Refused(f"its certificate is of the kind {certificate['kind']}, which has no clauses")
    return clausal.standard_files(rules_of(problem), content)


def _parsed(problem: Problem, certificate: Any) -> tuple[_CertificateKind, Any]:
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
    """The bound as a float: raised to the next whole value where values are whole, and else on the safe side."""
    objective = objective_of(problem)
    if objective.sense == "min":
        exact = min(exact, HIGHEST_BOUND)
    if objective.integral:
        return math.ceil(exact)
    if has_whole_costs(problem):
        exact = math.ceil(exact)
    near = float(exact)
    if objective.better(exact, near):  # type: ignore[arg-type]
        return math.nextafter(near, -objective.sign * math.inf)
    return near
