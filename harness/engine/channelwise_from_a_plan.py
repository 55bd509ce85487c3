"""`channelwise` as users run it: after a short search. Alone, it would find no plan before the best one.

Of a network with modular costs it takes the problem of the residues.
"""

import logging
from dataclasses import replace

from freqbench.heuristics.best.choice import BEST
from freqbench.instances.checking.certificates.residues import problem_of_residues
from freqbench.instances.pair_model.reach import has_identities
from freqbench.instances.pair_model.support import Feature
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.residues import bounding_modulus, has_only_modular_costs, on_residues
from freqbench.models.channelwise.method import CHANNELWISE

FIRST_ITERATIONS = 2000
SEARCH_SHARE = 0.1  # of the time, at most


def _search_then_prove(run: Run, options: object) -> None:
    seconds = SEARCH_SHARE * run.seconds_left()
    brief_run = run.part(seconds=seconds, iteration_limit=FIRST_ITERATIONS, workers=1, counted=False)
    if not brief_run.over() and BEST.refusal(run.problem) is None:
        BEST.run(brief_run, None)
    residues = on_residues(run)
    CHANNELWISE.run(residues or run, options)
    if residues is None or not residues.findings.closed or run.findings.closed:
        return
    BEST.run(run.part(seconds=SEARCH_SHARE * run.seconds_left(), open_ended=True, counted=False), None)
    if not run.findings.closed:
        logging.getLogger("freqbench").warning(
            "%s: channelwise gives up, as no plan was found that meets the optimum of the residues", run.problem.name
        )


def _obstacle(problem: Problem) -> str | None:
    modulus = bounding_modulus(problem)
    if modulus is None or not has_identities(problem) or not has_only_modular_costs(problem):
        return CHANNELWISE.refusal(problem)
    return CHANNELWISE.refusal(problem_of_residues(problem, modulus))


_SUPPORT = CHANNELWISE.support._replace(features=CHANNELWISE.support.features | Feature.MODULI)
CHANNELWISE_FROM_A_PLAN = replace(CHANNELWISE, run=_search_then_prove, support=_SUPPORT, obstacle=_obstacle)
