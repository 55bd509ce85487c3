"""Built-in instances, by name. The same name and options always give the same problem.

It may import all of `instances` but `formats`.
"""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from freqbench.instances.files import naming
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.options import NoOptions, parse_options, split_spec

from . import gozupek, grids, hao, kamal, mabed, philadelphia, tzifa


class InstanceGenerator(NamedTuple):
    """A built-in name's line in `freqbench list`, the class of its options, and what makes a problem from those."""

    summary: str
    options: type
    build: Callable[[Any], Problem]


def _without_options(summary: str, build: Callable[..., Any], argument: object) -> InstanceGenerator:
    """The generator of the one instance `build(argument)`."""
    return InstanceGenerator(summary, NoOptions, lambda _: build(argument))


def generate(spec: str) -> Problem | None:
    """The built-in instance `name:key=value,...`, or None if there is no such name."""
    name = spec.partition(":")[0].strip()
    implied_options: dict[str, str] = {}
    is_hao_label = re.fullmatch(r"\d+(\.\d+){2,3}", name)
    if is_hao_label:
        name, implied_options = hao.options_of_label(name)
    generator = _generator_named(name)
    if generator is None:
        return None
    _, stated_options = split_spec(spec)
    options: Any = parse_options(generator.options, name, implied_options | stated_options)
    with naming(spec):
        return generator.build(options).replace(name=spec)


def _generator_named(name: str) -> InstanceGenerator | None:
    for known, generator in GENERATORS.items():
        if known.lower() == name.lower():
            return generator
    return None


def _philadelphia_variant(name: str) -> InstanceGenerator:
    return _without_options(philadelphia.summary(name), philadelphia.build, name)


def _mabed_stand_in(name: str, spec: str) -> InstanceGenerator:
    return _without_options(f"A stand-in for their {name.removesuffix('_28')}: {spec}", generate, spec)


def _kamal_row(row: kamal.UsersByRing) -> InstanceGenerator:
    return _without_options(f"A row of their Table I: {row} users", kamal.build_row, row)


GENERATORS = {
    **{name: _philadelphia_variant(name) for name in philadelphia.VARIANTS},
    "hex": InstanceGenerator("Hexagonal cells in rings, with a reuse distance", grids.HexGrid, grids.hexagonal),
    "square": InstanceGenerator("A square grid of cells, with a reuse distance", grids.SquareGrid, grids.square),
    "gozupek": InstanceGenerator(
        "Gözüpek, Genç and Ersoy's 21 cells on 12 channels", gozupek.GozupekDemands, gozupek.build
    ),
    "hao1": InstanceGenerator(
        "Like Hao's first family, with a planted optimum; also as OPTIMUM.CELLS.DENSITY, e.g. 8.150.30",
        hao.Hao1Options,
        hao.first_family,
    ),
    "hao2": InstanceGenerator(
        "Like Hao's second family, with the planted optimum 2 x clique; "
        "also as CLIQUE.CELLS.DENSITY.SEED, e.g. 8.75.25.3",
        hao.Hao2Options,
        hao.second_family,
    ),
    "mabed": InstanceGenerator("Mabed, Caminada and Hao's random graphs", mabed.RandomGraph, mabed.random_graph),
    "city": InstanceGenerator("A geographic GSM network with traffic that varies by period", mabed.City, mabed.city),
    **{name: _mabed_stand_in(name, spec) for name, spec in mabed.STAND_INS.items()},
    "RGG_10": _without_options(f"Small enough to solve exactly: {mabed.TINY}", generate, mabed.TINY),
    "RGG_10_16": _without_options(f"On 16 channels, for channelwise to prove: {mabed.SMALL}", generate, mabed.SMALL),
    "tzifa": InstanceGenerator(
        "Tzifa et al.'s square grids under blocking, with loads of our own", tzifa.TzifaGrid, tzifa.build
    ),
    "retune": InstanceGenerator(
        "The same grids under changes, from one load to the next", tzifa.RetunedGrid, tzifa.retune
    ),
    "kamal": InstanceGenerator("Kamal, Coupechoux and Godlewski's hexagons on 6 blocks", kamal.KamalRings, kamal.build),
    **{kamal.name_of(row): _kamal_row(row) for row in kamal.TABLE_1},
}
