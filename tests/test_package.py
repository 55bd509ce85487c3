"""What is installed, and what it offers."""

import inspect
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest

import freqbench
from freqbench import harness, instances, models
from tests.support import FOLDERS, ROOT, python


def modules(folder):
    return [path.relative_to(ROOT) for path in (ROOT / folder).rglob("*.py")]


@pytest.mark.slow
def test_the_wheel_holds_every_module_and_nothing_outside_freqbench(tmp_path):
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for file in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / file, tmp_path)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if name.endswith((".py", ".html")) or name == "freqbench/py.typed"}
    sources = {f"freqbench/{path.as_posix()}" for folder in FOLDERS for path in modules(folder)}
    pages = {f"freqbench/{path.relative_to(ROOT).as_posix()}" for path in ROOT.glob("harness/**/*.html")}
    assert packed == sources | pages | {"freqbench/__init__.py", "freqbench/py.typed"} and pages


def test_the_main_jobs_import_from_the_top():
    homes = dict.fromkeys(["Problem", "check", "read"], instances) | dict.fromkeys(["bound", "gap", "solve"], harness)
    assert sorted(homes) == freqbench.__all__ and {*homes, "__version__"} <= set(dir(freqbench))
    assert all(getattr(freqbench, name) is getattr(home, name) for name, home in homes.items())
    assert freqbench.__version__ == tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert not hasattr(freqbench, "nothing")


@pytest.mark.parametrize(
    ("statement", "unneeded"),
    [
        ("import freqbench", "importlib.metadata pydantic"),
        ("from freqbench import Problem, bound, check, gap, read, solve", "numpy numba scipy pandas ortools pyomo"),
    ],
)
def test_heavy_packages_load_on_use(statement, unneeded):
    loaded = python(f"import sys; before = set(sys.modules); {statement}; print(*set(sys.modules) - before)").stdout
    assert "freqbench" in loaded.split() and not set(unneeded.split()) & set(loaded.split())


def public_calls():
    """The functions, the classes that users construct, and the methods of public classes that take arguments."""
    results = (harness.Result, harness.Bound, harness.Hunt, harness.Summary, harness.Comparison, harness.GapReport)
    results += (harness.StudyVerdict,)
    results += (instances.Verdict, instances.BoundVerdict, instances.ResultVerdict, instances.Breach, models.Selection)
    for thing in (getattr(module, name) for module in (instances, models, harness) for name in module.__all__):
        if inspect.isfunction(thing) or not issubclass(thing, (*results, BaseException)):
            yield thing
        for name, method in inspect.getmembers(thing, inspect.isfunction) if inspect.isclass(thing) else ():
            if not name.startswith("_") and len(inspect.signature(method).parameters) > 1:
                yield method


@pytest.mark.parametrize("call", list(dict.fromkeys(public_calls())), ids=lambda call: call.__qualname__)
def test_a_public_docstring_gives_the_arguments_the_result_and_the_errors(call):
    signature, sections = inspect.signature(call), dict(re.findall(r"(?m)^(\w+):\n((?: .*\n?)+)", inspect.getdoc(call)))
    arguments = [name for name in signature.parameters if name != "self" and not name.startswith("_")]
    assert re.findall(r"(?m)^ {4}\**(\w+):", sections["Args"]) == arguments
    assert ("Returns" in sections) == (signature.return_annotation is not None)
    assert "Raises" in sections or call in (
        instances.Cell,
        instances.Parameters,
        harness.GapReport.above,
        instances.Problem.graph,
    )
