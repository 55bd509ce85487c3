"""The one list of methods. Each is imported when it is first named."""

import json
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import PathLike
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Method
from freqbench.instances.runtime.options import parse_options, split_spec

Heuristic = str | Callable[..., Any]

METHODS = {
    "auto": "freqbench.harness.auto:AUTO",
    "cpsat": "freqbench.models.backends:CPSAT",
    "highs": "freqbench.models.backends:HIGHS",
    "toulbar2": "freqbench.models.backends:TOULBAR2",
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
        if reason := self.method.refusal(problem):
            raise InputError(f"{self.spec} cannot take {problem.name}: {reason}")


def load(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"unknown method {name!r}{suggest(name, METHODS)}")
    module, _, attribute = METHODS[name].partition(":")
    return getattr(import_module(module), attribute)


def choose(spec: Heuristic, folder: PathLike = ".") -> Choice:
    """The method that `name` or `name:key=value,...` stands for, or a user's own, with its files in `folder`."""
    if callable(spec) or (isinstance(spec, str) and _is_plugin(spec)):
        from .plugins.locating import plugin_of

        plugin = plugin_of(spec, folder)
        return Choice(plugin.name, plugin.as_method(), plugin, plugin.identity)
    if not isinstance(spec, str):
        raise InputError(f"a method is a function, or text such as 'hao:alpha=0.3', got {spec!r}")
    name, given = split_spec(spec)
    method = load(name)
    options: Any = parse_options(method.options, name, given)
    # Defaults are left out, so that an option added later does not outdate a store.
    stated = {key: value for key, value in vars(options).items() if value != getattr(method.options(), key)}
    return Choice(spec, method, options, json.dumps([name, stated], sort_keys=True))


def _is_plugin(spec: str) -> bool:
    name, colon, rest = spec.partition(":")
    own = name == "cmd" or ".py" in spec or (colon and "=" not in rest.partition(":")[0] and rest)
    return bool(own) and name.strip() not in METHODS
