"""`freqbench info`, `convert` and `generate`: instances as files."""

from pathlib import Path
from typing import Annotated, Any

import typer

from freqbench.harness.cli.errors import say
from freqbench.harness.cli.options import Encoding, Instance, Json, Output, Overrides, decoding, flag
from freqbench.harness.cli.output import to_json, wrote

Format = Annotated[
    str | None,
    flag("--to", metavar="FORMAT", about="Such as native, csv, dimacs, edges, graphml or text."),
]
AllowLoss = Annotated[bool, typer.Option("--allow-loss", help="Write even if the format cannot hold everything.")]


def info(
    *,
    instance: Instance,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Say what was read."""

    facts = _facts(overrides.read(instance))
    if as_json:
        return print(to_json(facts), end="")
    kinds, parameters = facts.pop("constraints_by_kind"), facts.pop("parameters")
    facts["channels"] = facts["channels"] or "1, 2, 3, ... without end"
    for name, value in facts.items():
        if value is not None:
            print(f"{name.replace('_', ' '):22}{value:,}" if isinstance(value, int) else f"{name:22}{value}")
    for name, value in [
        *((f"  {k.replace('_', ' ')}", f"{n:,}") for k, n in kinds.items() if n),
        *parameters.items(),
    ]:
        print(f"{name:21} {value}")


def _facts(problem: Any) -> dict[str, Any]:
    from freqbench.instances.pair_model.network import network
    from freqbench.instances.problem.cells import fixed_channels
    from freqbench.instances.problem.fields import objective_of
    from freqbench.instances.problem.parameters import Parameters
    from freqbench.instances.problem.relations import RELATIONS

    net, objective = network(problem), objective_of(problem)
    kinds = {key: len(getattr(problem, key)) for key in RELATIONS}
    kinds["separations"] = net.pair_rules.count_by_separation([1] * len(net)).total()
    return {
        "instance": problem.name,
        "objective": problem.objective,
        "sense": objective.sense,
        "cells": len(net),
        "transceivers": sum(net.demand) if objective.least_channels is None else None,
        "channels": problem.channels and len(problem.channels),
        "lowest_channel": problem.channels and problem.channels[0],
        "highest_channel": problem.channels and problem.channels[-1],
        "periods": len(problem.interference[0][2]) if problem.interference else None,
        "widest_co_cell": max(net.co_cell),
        "blocked_channels": sum(len(cell.blocked) for cell in problem.cells),
        "current_channels": sum(map(len, net.current)) or None,
        "fixed_channels": sum(len(fixed_channels(cell)) for cell in problem.cells) or None,
        "constraints": sum(kinds.values()),
        "constraints_by_kind": kinds,
        "parameters": {k: value for k, value in vars(problem.parameters).items() if value != getattr(Parameters(), k)},
    }


def convert(
    *,
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="An instance or a plan file.")],
    target: Annotated[Path | None, typer.Argument(metavar="[TARGET]", help="Its ending picks the format.")] = None,
    output: Annotated[Path | None, flag("-o", "--output", metavar="FILE", about="The same as TARGET.")] = None,
    to: Format = None,
    allow_loss: AllowLoss = False,
    encoding: Encoding = None,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Write an instance or a plan in another format."""
    from freqbench.instances import InputError, write
    from freqbench.instances.formats import plans, text

    if (file := target or output) is None or (target and output):
        raise InputError("give the file to write once: freqbench convert SOURCE TARGET")
    with decoding(encoding):
        if Path(source).is_file() and plans.holds_plan(source):
            if text.ending_of(file) not in (".json", *plans.PLAN_ONLY):
                raise InputError(f"{source} is a plan, so {file} should end in .json, .csv, .xlsx or .ass")
            lost = _convert_plan(source, file, allow_loss)
        else:
            problem = overrides.read(source)
            lost = write(problem, file, to, allow_loss=allow_loss)
    wrote(file, as_json, lost=lost)


def _convert_plan(source: str, file: Path, allow_loss: bool) -> list[str]:
    from freqbench.instances import InputError
    from freqbench.instances.files import write_bytes
    from freqbench.instances.formats import plans

    given, is_table = plans.read_assignment(source), file.suffix.lower() in (".csv", ".xlsx")
    has = {"which channels are unchangeable": given.fixed, "which cells have no BCCH": given.no_bcch}
    if (lost := [what for what, present in has.items() if present and is_table]) and not allow_loss:
        raise InputError(f"{file}: a table would lose {' and '.join(lost)}; use .json or .ass, or --allow-loss")
    write_bytes(file, plans.plan_bytes(given, file))
    if lost:
        say(f"{file}: written without {' and '.join(lost)}")
    return lost


def generate(
    *,
    name: Annotated[str, typer.Argument(metavar="NAME", help="A built-in name, such as P1 or hex:rings=3,load=5.")],
    seed: Annotated[int | None, flag("--seed", metavar="N", about="The same as the option seed=N.")] = None,
    output: Output = None,
    to: Format = None,
    allow_loss: AllowLoss = False,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Write a built-in instance, by default as a native file."""
    from freqbench.instances import InputError, write
    from freqbench.instances.formats.native import dumps

    spec = name if seed is None else f"{name}{',' if ':' in name else ':'}seed={seed}"
    problem = overrides.read(spec)
    if output is not None:
        write(problem, output, to, allow_loss=allow_loss)
    elif to is not None:
        raise InputError("--to needs a file to write; give -o FILE")
    if output is None or as_json:
        print(dumps(problem), end="")
