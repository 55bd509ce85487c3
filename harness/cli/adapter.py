"""Turning our functions into Typer's commands, and listing them in groups."""

import inspect
from collections.abc import Callable
from functools import wraps
from itertools import groupby
from typing import Any

from typer.core import TyperGroup

from .errors import reporting_errors
from .options import Block


def as_command(function: Callable[..., None]) -> Callable[..., None]:
    """Typer sees each `Block` parameter as the flags that it holds. Our errors become a message and an exit code."""
    parameters: list[inspect.Parameter] = []
    blocks = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if isinstance(kind := parameter.annotation, type) and issubclass(kind, Block):
            blocks[name] = kind, (fields := inspect.signature(kind).parameters)
            parameters += fields.values()
        else:
            parameters.append(parameter)

    @wraps(function)
    def command(**given: Any) -> None:
        for name, (kind, fields) in blocks.items():
            given[name] = kind(**{field: given.pop(field) for field in fields})
        from freqbench.instances.files import protecting_inputs

        with reporting_errors(), protecting_inputs():
            function(**given)

    command.__signature__ = inspect.Signature(p.replace(kind=p.KEYWORD_ONLY) for p in parameters)  # type: ignore
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


class GroupedHelp(TyperGroup):
    """Lists the commands under their `rich_help_panel`, which Typer does only with Rich, a slow import."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for title, group in groupby(self.commands.items(), lambda entry: getattr(entry[1], "rich_help_panel", None)):
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), command.get_short_help_str(100)) for name, command in group])
