"""Built-in instances, by name. The same name and options always give the same problem.

It may import all of `instances` but `formats`.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from freqbench.instances.files import naming
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.options import NoOptions, parse_options, split_spec

from . import gozupek, grids, hao, kamal, mabed, philadelphia, tzifa


class Generator(NamedTuple):
    summary: str
    options: type
    build: Callable[[Any], Problem]


def _alias(spec: str, _: object) -> Any:
    return generate(spec)


GENERATORS = {
    **{
        name: Generator(philadelphia.summary(name), NoOptions, partial(philadelphia.build, name))
        for name in philadelphia.VARIANTS
    },
    "hex": Generator("Hexagonal cells in rings, with a reuse distance", grids.Hex, grids.hexagonal),
    "square": Generator("A square grid of cells, with a reuse distance", grids.Square, grids.square),
    "gozupek": Generator("Gözüpek, Genç and Ersoy's 21 cells on 12 channels", gozupek.Options, gozupek.build),
    "hao1": Generator(
        "Like Hao's first family, with a planted optimum; also as OPTIMUM.CELLS.DENSITY, e.g. 8.150.30",
        hao.Hao1Options,
        hao.first_family,
    ),
    "hao2": Generator(
        "Like Hao's second family, with the planted optimum 2 x clique; "
        "also as CLIQUE.CELLS.DENSITY.SEED, e.g. 8.75.25.3",
        hao.Hao2Options,
        hao.second_family,
    ),
    "mabed": Generator("Mabed, Caminada and Hao's random graphs", mabed.RandomGraph, mabed.random_graph),
    "city": Generator("A geographic GSM network with traffic that varies by period", mabed.City, mabed.city),
    **{
        name: Generator(f"A stand-in for their {name.removesuffix('_28')}: {spec}", NoOptions, partial(_alias, spec))
        for name, spec in mabed.STAND_INS.items()
    },
    "RGG_10": Generator(f"Small enough to solve exactly: {mabed.TINY}", NoOptions, partial(_alias, mabed.TINY)),
    "RGG_10_16": Generator(
        f"On 16 channels, for channelwise to prove: {mabed.SMALL}", NoOptions, partial(_alias, mabed.SMALL)
    ),
    "tzifa": Generator("Tzifa et al.'s square grids under blocking, with loads of our own", tzifa.Options, tzifa.build),
    "retune": Generator("The same grids under changes, from one load to the next", tzifa.RetuneOptions, tzifa.retune),
    "kamal": Generator("Kamal, Coupechoux and Godlewski's hexagons on 6 blocks", kamal.Options, kamal.build),
    **{
        kamal.name_of(row): Generator(f"A row of their Table I: {row} users", NoOptions, partial(kamal.build_row, row))
        for row in kamal.TABLE_1
    },
}


def generate(spec: str) -> Problem | None:
    """The built-in instance `name:key=value,...`, or None if there is no such name."""
    name = spec.partition(":")[0].strip()
    implied: dict[str, str] = {}
    if re.fullmatch(r"\d+(\.\d+){2,3}", name):
        name, implied = hao.options_of_label(name)
    generator = next((entry for known, entry in GENERATORS.items() if known.lower() == name.lower()), None)
    if generator is None:
        return None
    options: Any = parse_options(generator.options, name, implied | split_spec(spec)[1])
    with naming(spec):
        return generator.build(options).replace(name=spec)
