"""Turning our functions into Typer's commands, and listing them in groups."""

import inspect
from collections import defaultdict
from collections.abc import Callable
from functools import wraps
from typing import Any

from typer.core import TyperGroup

from .errors import reporting_errors
from .options import FlagGroup

LONGEST_SUMMARY = 100  # characters, of a command in the list


def as_command(function: Callable[..., None]) -> Callable[..., None]:
    """The function as Typer needs it, with each `FlagGroup` parameter spread into the flags that it holds.

    Our errors become a message and an exit code.
    """
    parameters: list[inspect.Parameter] = []
    groups = {}
    for name, parameter in inspect.signature(function).parameters.items():
        annotation = parameter.annotation
        if isinstance(annotation, type) and issubclass(annotation, FlagGroup):
            flags = inspect.signature(annotation).parameters
            groups[name] = (annotation, flags)
            parameters += flags.values()
        else:
            parameters.append(parameter)

    @wraps(function)
    def command(**arguments: Any) -> None:
        from freqbench.instances.files import protecting_inputs

        for name, (group_class, flags) in groups.items():
            values = {flag: arguments.pop(flag) for flag in flags}
            arguments[name] = group_class(**values)
        with reporting_errors(), protecting_inputs():
            function(**arguments)

    by_keyword = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    command.__signature__ = inspect.Signature(by_keyword)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


class GroupedHelp(TyperGroup):
    """Lists the commands under their `rich_help_panel`, which Typer does only with Rich, a slow import."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        rows_by_heading = defaultdict(list)
        for name, command in self.commands.items():
            heading = getattr(command, "rich_help_panel", None)
            summary = command.get_short_help_str(LONGEST_SUMMARY)
            rows_by_heading[heading].append((name.ljust(width), summary))
        for heading, rows in rows_by_heading.items():
            with formatter.section(heading):
                formatter.write_dl(rows)
