"""`freqbench info`, `convert` and `generate`: instances as files."""

from pathlib import Path
from typing import Annotated, Any

import typer

from freqbench.harness.cli.errors import say
from freqbench.harness.cli.options import Encoding, Instance, Json, Output, Overrides, decoding, flag
from freqbench.harness.cli.output import print_json, print_written

Format = Annotated[
    str | None,
    flag("--to", metavar="FORMAT", about="Such as native, csv, dimacs, edges, graphml or text."),
]
AllowLoss = Annotated[bool, typer.Option("--allow-loss", help="Write even if the format cannot hold everything.")]
NAME_WIDTH = 22  # of the first column that `info` prints


def info(
    *,
    instance: Instance,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Say what was read."""
    facts = _facts(overrides.read(instance))
    if as_json:
        print_json(facts)
    else:
        _print_facts(facts)


def _print_facts(facts: dict[str, Any]) -> None:
    constraint_counts = facts.pop("constraints_by_kind")
    parameters = facts.pop("parameters")
    facts["channels"] = facts["channels"] or "1, 2, 3, ... without end"
    for name, value in facts.items():
        if isinstance(value, int):
            _print_fact(name.replace("_", " "), f"{value:,}")
        elif value is not None:
            _print_fact(name, value)
    for kind, count in constraint_counts.items():
        if count:
            _print_fact("  " + kind.replace("_", " "), f"{count:,}")
    for name, value in parameters.items():
        _print_fact(name, value)


def _print_fact(name: str, value: object) -> None:
    print(f"{name:{NAME_WIDTH - 1}} {value}")


def _facts(problem: Any) -> dict[str, Any]:
    """What `info --json` prints. A fact that does not apply is None."""
    from freqbench.instances.pair_model.network import network
    from freqbench.instances.problem.cells import fixed_channels
    from freqbench.instances.problem.fields import objective_of
    from freqbench.instances.problem.relations import RELATIONS

    net = network(problem)
    objective = objective_of(problem)
    constraint_counts = {kind: len(getattr(problem, kind)) for kind in RELATIONS}
    pairs_by_separation = net.pair_rules.count_by_separation([1] * len(net))
    constraint_counts["separations"] = pairs_by_separation.total()
    periods = None
    if problem.interference:
        _, _, co_channel_costs, _ = problem.interference[0]
        periods = len(co_channel_costs)
    band = problem.channels
    fixed_count = sum(len(fixed_channels(cell)) for cell in problem.cells)
    return {
        "instance": problem.name,
        "objective": problem.objective,
        "sense": objective.sense,
        "cells": len(net),
        "transceivers": sum(net.demand) if objective.least_channels is None else None,
        "channels": band and len(band),
        "lowest_channel": band and band[0],
        "highest_channel": band and band[-1],
        "periods": periods,
        "widest_co_cell": max(net.co_cell),
        "blocked_channels": sum(len(cell.blocked) for cell in problem.cells),
        "current_channels": sum(map(len, net.current)) or None,
        "fixed_channels": fixed_count or None,
        "constraints": sum(constraint_counts.values()),
        "constraints_by_kind": constraint_counts,
        "parameters": _other_than_default(problem.parameters),
    }


def _other_than_default(parameters: Any) -> dict[str, Any]:
    from freqbench.instances.problem.parameters import Parameters

    defaults = Parameters()
    return {name: value for name, value in vars(parameters).items() if value != getattr(defaults, name)}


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

    file = target or output
    if file is None or (target and output):
        raise InputError("give the file to write once: freqbench convert SOURCE TARGET")
    with decoding(encoding):
        if Path(source).is_file() and plans.holds_plan(source):
            if text.ending_of(file) not in (".json", *plans.PLAN_ONLY):
                raise InputError(f"{source} is a plan, so {file} should end in .json, .csv, .xlsx or .ass")
            lost = _convert_plan(source, file, allow_loss)
        else:
            problem = overrides.read(source)
            lost = write(problem, file, to, allow_loss=allow_loss)
    print_written(file, as_json, lost=lost)


def _convert_plan(source: str, file: Path, allow_loss: bool) -> list[str]:
    """Write the plan, and return what the new format has lost of it."""
    from freqbench.instances import InputError
    from freqbench.instances.files import write_bytes
    from freqbench.instances.formats import plans

    assignment = plans.read_assignment(source)
    is_table = file.suffix.lower() in (".csv", ".xlsx")
    lost = []
    if is_table and assignment.fixed:
        lost.append("which channels are unchangeable")
    if is_table and assignment.no_bcch:
        lost.append("which cells have no BCCH")
    if lost and not allow_loss:
        raise InputError(f"{file}: a table would lose {' and '.join(lost)}; use .json or .ass, or --allow-loss")
    write_bytes(file, plans.plan_bytes(assignment, file))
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

    if seed is not None:
        separator = "," if ":" in name else ":"
        name += f"{separator}seed={seed}"
    problem = overrides.read(name)
    if output is not None:
        write(problem, output, to, allow_loss=allow_loss)
    elif to is not None:
        raise InputError("--to needs a file to write; give -o FILE")
    if output is None or as_json:
        print(dumps(problem), end="")
