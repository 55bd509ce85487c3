"""`freqbench bound` and `freqbench export`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from . import common


def bound(
    instance: common.Instance,
    time_limit: common.TimeLimit = None,
    workers: common.Workers = None,
    output: common.Output = None,
    objective: common.Objective = None,
    channels: common.Channels = None,
    demand: common.Demand = None,
    as_json: common.Json = False,
) -> None:
    """Prove how good any plan could be."""
    with common.command():
        from freqbench.harness import bounding
        from freqbench.instances import read

        problem = read(instance, objective=objective, channels=channels, demand=demand)
        common.prepare_output(output, instance)
        common.report(partial(bounding.bound, problem, time_limit=time_limit, workers=workers), as_json, output)


def export(
    instance: common.Instance,
    output: Annotated[
        Path, common.flag("-o", "--output", metavar="FILE", about="Ends in .lp or .mps, or .pb or .pbtxt for CP-SAT.")
    ],
    objective: common.Objective = None,
    channels: common.Channels = None,
    demand: common.Demand = None,
    as_json: common.Json = False,
) -> None:
    """Write the exact model for another solver."""
    with common.command():
        from freqbench import models
        from freqbench.instances import read

        problem = read(instance, objective=objective, channels=channels, demand=demand)
        common.prepare_output(output, instance)
        models.export(problem, output)
        common.wrote(output, as_json)
