"""What each release offered and wrote still works. The folders under `released/` never change."""

import dataclasses
import inspect
import json
import re
import shutil
import subprocess
import sys
from functools import cache
from importlib import import_module

import pytest
import typer

from freqbench.harness.cli import app
from tests.support import RELEASED, cli_json

pytestmark = pytest.mark.parametrize("release", sorted(RELEASED.iterdir()), ids=lambda folder: folder.name)


def test_its_program_passes(release, tmp_path):
    copy = shutil.copytree(release, tmp_path / "copy")
    done = subprocess.run([sys.executable, "program.py"], cwd=copy, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "the program and its stored files work\n"), done.stderr


@cache
def listed_and_flags():
    found = set()
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for parameter in command.params for flag in [*parameter.opts, *parameter.secondary_opts]]
        found |= {f"{name} {flag}" for flag in [*flags, *app.info.context_settings["help_option_names"]]}
    for topic, entries in cli_json("list").items():
        found |= {f"{topic} {entry['name']}" for entry in entries}
        found |= {f"{topic} {e['name']}:{option['name']}" for e in entries for option in e.get("options", ())}
    return found


def is_offered(entry):
    """A flag, a method's option, `module.name`, `module.name.attribute` or `module.name(argument at place)`."""
    if not (parts := re.fullmatch(r"(\w+)\.(\w+)(?:\.(\w+)|\((\w+)(?: at (\d+))?\))?", entry)):
        return entry in listed_and_flags()
    module, name, attribute, argument, place = parts.groups()
    if name not in import_module(f"freqbench.{module}").__all__:
        return False
    thing = getattr(import_module(f"freqbench.{module}"), name)
    if attribute:
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        return hasattr(thing, attribute) or attribute in [field.name for field in fields]
    if argument:
        given = inspect.signature(thing).parameters
        return argument in given and (place is None or list(given)[int(place) :][:1] == [argument])
    return True


def test_all_of_its_surface_is_offered(release):
    assert [entry for entry in json.loads((release / "surface.json").read_text()) if not is_offered(entry)] == []
    absent = ["solve --nothing", "methods tabu:nothing", "harness.Result.nothing", "harness.solve(method at 0)"]
    assert not any(map(is_offered, absent))
