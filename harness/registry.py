"""The one list of methods. Each is imported when it is first named."""

import json
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from ..instances.errors import InputError, suggest
from ..instances.formats.files import PathLike
from ..instances.method import Method
from ..instances.options import parse_options, split_spec
from ..instances.problem import Problem

Heuristic = str | Callable[..., Any]

METHODS = {
    "auto": ".auto:AUTO",
    "cpsat": "..models.backends:CPSAT",
    "highs": "..models.backends:HIGHS",
    "toulbar2": "..models.backends:TOULBAR2",
    "brute": "..models.brute:BRUTE",
    "best": "..heuristics.best:BEST",
    "tabu": "..heuristics.tabu:TABU",
    "hao": "..heuristics.hao:HAO",
    "hao-descent": "..heuristics.hao:HAO_DESCENT",
    "annealing": "..heuristics.annealing:ANNEALING",
    "dsatur": "..heuristics.dsatur:DSATUR",
    "reactive": "..heuristics.reactive:REACTIVE",
    "gts": "..heuristics.genetic:GTS",
    "gts-ncl": "..heuristics.genetic:GTS_NCL",
    "gls": "..heuristics.genetic:GLS",
    "mabed-ts": "..heuristics.mabed_ts:MABED_TS",
    "afa-greedy": "..heuristics.afa:AFA_GREEDY",
    "afa-partition": "..heuristics.afa:AFA_PARTITION",
    "h-trfa": "..heuristics.trfa:H_TRFA",
    "dsa-tabu": "..heuristics.dsa:DSA_TABU",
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
    return getattr(import_module(module, __package__), attribute)


def choose(spec: Heuristic, folder: PathLike = ".") -> Choice:
    """The method that `name` or `name:key=value,...` stands for, or a user's own, with its files in `folder`."""
    if callable(spec) or (isinstance(spec, str) and _is_plugin(spec)):
        from .plugins import plugin_of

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
