"""The one list of methods. Each is imported when it is first named."""

import json
from importlib import import_module
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Method
from freqbench.instances.runtime.options import parse_options, split_spec

METHODS = {
    "auto": "freqbench.harness.engine.auto:AUTO",
    "channelwise": "freqbench.harness.engine.channelwise_from_a_plan:CHANNELWISE_FROM_A_PLAN",
    "sat": "freqbench.models.sat.method:SAT",
    "cpsat": "freqbench.models.cpsat.method:CPSAT",
    "highs": "freqbench.models.highs.method:HIGHS",
    "toulbar2": "freqbench.models.toulbar2.method:TOULBAR2",
    "brute": "freqbench.models.brute:BRUTE",
    "best": "freqbench.heuristics.best.choice:BEST",
    "tabu": "freqbench.heuristics.basic.tabu:TABU",
    "hao": "freqbench.heuristics.papers.hao.tabu:HAO",
    "hao-descent": "freqbench.heuristics.papers.hao.tabu:HAO_DESCENT",
    "annealing": "freqbench.heuristics.papers.hao.annealing:ANNEALING",
    "dsatur": "freqbench.heuristics.basic.dsatur:DSATUR",
    "reactive": "freqbench.heuristics.papers.gozupek.reactive:REACTIVE",
    "gts": "freqbench.heuristics.papers.mabed.genetic:GTS",
    "gts-ncl": "freqbench.heuristics.papers.mabed.genetic:GTS_NCL",
    "gls": "freqbench.heuristics.papers.mabed.genetic:GLS",
    "mabed-ts": "freqbench.heuristics.papers.mabed.tabu:MABED_TS",
    "afa-greedy": "freqbench.heuristics.papers.tzifa.afa:AFA_GREEDY",
    "afa-partition": "freqbench.heuristics.papers.tzifa.afa:AFA_PARTITION",
    "h-trfa": "freqbench.heuristics.papers.tzifa.trfa:H_TRFA",
    "dsa-tabu": "freqbench.heuristics.papers.kamal.dsa:DSA_TABU",
}


class Choice(NamedTuple):
    """A method with its options, and the text that named them."""

    spec: str
    method: Method
    options: Any
    identity: str = ""  # the same for choices that do the same, however they are spelt

    def require_fit(self, problem: Problem) -> None:
        """Raise an `InputError` if the method declines the problem."""
        reason = self.method.refusal(problem)
        if reason:
            raise InputError(f"{self.spec} cannot take {problem.name}: {reason}")


def load(name: str) -> Method:
    """The method of this name."""
    if name not in METHODS:
        raise InputError(f"unknown method {name!r}{suggest(name, METHODS)}")
    module, _, attribute = METHODS[name].partition(":")
    return getattr(import_module(module), attribute)


def built_in(spec: str) -> Choice:
    """The method that `name` or `name:key=value,...` stands for."""
    name, option_texts = split_spec(spec)
    method = load(name)
    options: Any = parse_options(method.options, name, option_texts)
    identity = json.dumps([name, vars(options)], sort_keys=True)
    return Choice(spec, method, options, identity)
