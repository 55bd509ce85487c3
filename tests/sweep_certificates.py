"""The certificates under costs against brute force, on far more random problems than the tests take.

    python -m tests.sweep_certificates --instances 5000 --seed 1

Each problem meets honest certificates, mutated ones, and the same on easier problems. It stops at the first fault.
"""

import argparse
import logging
from collections import Counter

import hypothesis

from tests.forgeries import examine, problems_with_costs
from tests.strategies import SEEDS
from tests.support import truth


def sweep(instances, seed):
    counts = Counter()

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=instances, deadline=None, database=None, suppress_health_check=hypothesis.HealthCheck
    )
    @hypothesis.given(problems_with_costs(), SEEDS)
    def examine_one(problem, problem_seed):
        counts.update(examine(problem, problem_seed))
        truth.cache_clear()

    examine_one()
    return counts


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--instances", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    logging.getLogger("freqbench").setLevel(logging.ERROR)
    for outcome, count in sorted(sweep(arguments.instances, arguments.seed).items()):
        print(f"{outcome:40}{count:9,}")
