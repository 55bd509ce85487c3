"""The certificate of moved costs, for radio links and other networks whose costs reach far.

A variable is a transceiver, or the two ends of an equality. A plan gives each variable a value, and pays an entry of
each variable's table and of each pair's. The certificate moves costs between those tables:

- from a pair (u, v) to its variables: one number for each value of u, and one for each value of v;
- from the pairs (u, w) and (v, w) to a triple (u, v, w): one number for each entry of the two. For each value of u and
  of v, the triple then gives the pair (u, v) the least that it holds for any value of w.

No plan costs more afterwards, whatever was moved. So the least entries of all tables add up to a bound. The pairs that
the certificate does not list are left out. It imports `whole_costs`, and nothing of the method.
"""

from freqbench.instances.checking.certificates.effort import StepCount
from freqbench.instances.checking.certificates.rules import Proof, StatedRules
from freqbench.instances.checking.certificates.whole_costs import Unit

from .fields import MOST_STEPS, MovedCosts

__all__ = ["PROOF", "MovedCosts", "moved_costs"]

PROOF = "moved costs"


def moved_costs(rules: StatedRules, certificate: MovedCosts) -> Proof:
    """The sum of the least entries of all tables, once the costs are moved, or the ceiling if that is lower."""
    from .sums import least_entries, pairs_and_triples  # NumPy loads on use
    from .variables import VariableTables

    rules.require_objective("violations", "interference", "robust")
    unit = Unit(certificate.exponent, certificate.ceiling)
    work = StepCount(MOST_STEPS)
    tables = VariableTables(rules, certificate, unit, work)
    pairs, triples = pairs_and_triples(certificate, len(tables.sizes))
    entries = list(least_entries(tables, certificate, pairs, triples, work))
    total = sum(entry for entry in entries if entry is not None)
    if None in entries:
        total = certificate.ceiling
    bound = max(0, min(total, certificate.ceiling)) * unit.size
    words = (
        f"once costs are moved among {len(tables.sizes):,} variables, {len(pairs):,} pairs and {len(triples):,} "
        "triples of them, the cheapest choices add up to this"
    )
    return Proof(bound, PROOF, words)
