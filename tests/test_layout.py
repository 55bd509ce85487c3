"""The source keeps to the tree in docs/architecture.md. Imports within functions and for type checkers count too."""

import ast
import graphlib
import re
from collections import defaultdict
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest

from tests.support import FOLDERS, ROOT

MOST_MODULES = 15
MAY_IMPORT = {"models": {"instances"}, "heuristics": {"instances"}, "harness": set(FOLDERS)}
PAPERS = [f"heuristics/papers/{name}" for name in ("hao", "gozupek", "mabed", "tzifa", "kamal")]
BACK_ENDS = ["models/channelwise", "models/sat", "models/cpsat", "models/highs", "models/toulbar2", "models/brute"]
# Pairs whose second the first may not import, though it lies below, so that each checks the other.
INDEPENDENT = [
    *(("instances/checking", f"instances/{name}") for name in ("problem/cell_numbers", "problem/views")),
    *(("models/sat", f"instances/checking/certificates/clausal/{name}") for name in ("channels", "ladders", "slots")),
    *(("models/channelwise", f"instances/checking/certificates/channelwise/{name}") for name in ("search", "tables")),
    *((one, two) for group in (PAPERS, BACK_ENDS) for one in group for two in group if one != two),
]
NAMED = re.compile(r"freqbench((?:\.[a-z_0-9]+)+)(?::(\w+))?")
MODULES = [path.relative_to(ROOT).with_suffix("") for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]
PACKAGES = sorted({module.parent for module in MODULES})


def source(module):
    return (ROOT / module).with_suffix(".py").read_text(encoding="utf-8")


def located(path):
    return next((module for module in (path, path / "__init__") if module in MODULES), None)


@cache
def imported_by(module):
    found = set()
    for node in ast.walk(ast.parse(source(module))):
        if isinstance(node, ast.Import):
            assert not any(name.name.startswith("freqbench") for name in node.names), f"{module}: use from ... import"
        elif isinstance(node, ast.ImportFrom) and (node.level or node.module.startswith("freqbench")):
            assert node.level <= 1, f"{module}: name another folder in full"
            parts = node.module.split(".") if node.module else []
            origin = module.parent.joinpath(*parts) if node.level else Path(*parts[1:])
            found |= {located(origin / name.name) or located(origin) for name in node.names}
    return found


@cache
def named_by(module):
    """The modules that it names as text, to be imported on first use or in a child process."""
    texts = (node.value for node in ast.walk(ast.parse(source(module))) if isinstance(node, ast.Constant))
    return [match for text in texts if isinstance(text, str) and (match := NAMED.fullmatch(text))]


def reached_by(module):
    return imported_by(module) | {located(Path(*match[1].split("."))) for match in named_by(module)}


def layers():
    """Each folder's entries, from the top line's first to the bottom line's last."""
    tree = re.search(r"```text\n(.*?)```", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    found = {}
    for line in tree.splitlines():
        names = re.split(r"\s{2,}", line.strip())[0].replace("/", "").replace(".py", "").split()
        if not line.startswith(" "):
            entries = found[names[0]] = ["__init__"]
        else:
            entries += names
    return found


def edges_within(folder, targets_of):
    """Each import from one of the folder's modules or subfolders to another: the two, and the modules themselves."""
    for module in (module for module in MODULES if folder in module.parents):
        for target in (target for target in targets_of(module) if folder in target.parents):
            one, two = (path.relative_to(folder).parts[0] for path in (module, target))
            if one != two:
                yield one, two, f"{module} imports {target}"


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_four_folders_import_one_way(folder):
    reached = {target.parts[0] for module in MODULES if module.parts[0] == folder for target in reached_by(module)}
    assert reached == {folder, *MAY_IMPORT.get(folder, ())}


@pytest.mark.parametrize("folder", FOLDERS)
def test_an_entry_imports_only_those_after_it_in_the_tree(folder):
    order = layers()[folder]
    present = {module.parts[1] for module in MODULES if module.parts[0] == folder}
    assert sorted(order) == sorted(present), "give each module and folder its place in docs/architecture.md"
    edges = [edge for edge in edges_within(Path(folder), reached_by) if edge[0] != "top_level"]
    assert edges and [what for one, two, what in edges if order.index(one) > order.index(two)] == []


@pytest.mark.parametrize("folder", PACKAGES, ids=str)
def test_a_folder_is_small_has_no_import_circle_and_says_what_it_may_import(folder):
    graph = defaultdict(set)
    for one, two, _ in edges_within(folder, imported_by):
        graph[one].add(two)
    graphlib.TopologicalSorter(graph).prepare()
    assert sum(module.parent == folder for module in MODULES) <= MOST_MODULES
    assert "import" in ast.get_docstring(ast.parse(source(folder / "__init__")))


def test_what_must_be_independent_is():
    crossing = [
        f"{module} imports {target}"
        for one, two in INDEPENDENT
        for module in MODULES
        if module.is_relative_to(one)
        for target in reached_by(module)
        if target.is_relative_to(two)
    ]
    assert crossing == []
    assert all(located(Path(name)) for pair in INDEPENDENT for name in pair)


@pytest.mark.parametrize("kernel", ["clausal/kernel", "channelwise/classes_kernel", "channelwise/search_kernel"])
def test_the_checkers_are_compiled_by_plain_numba(kernel):
    """Of `kernels/` it reaches only the decorators of stock `njit` and the files that keep their machine code."""
    reached, waiting = set(), [Path("instances/checking/certificates", kernel)]
    while waiting:
        new = imported_by(waiting.pop()) - reached
        reached |= new
        waiting += new
    names = {module.name for module in reached if module.is_relative_to("instances/kernels")}
    assert names == {"plain", "stock", "choice", "cache", "kernel_files", "signature_cache"}
    assert not any("pipeline_class" in source(module) or "intrinsic" in source(module) for module in reached)


def test_what_is_named_as_text_is_there():
    matches = [match for module in MODULES for match in named_by(module)]
    for match in (match for match in matches if "toulbar2.entry_points" not in match[1]):  # that one needs an extra
        module = import_module(f"freqbench{match[1]}")
        assert not match[2] or hasattr(module, match[2])
    assert len(matches) > 40


def test_the_benchmarks_and_the_manual_name_files_that_exist():
    for script in (ROOT / "benchmarks").glob("*.py"):
        for name, names in re.findall(r"from freqbench\.([\w.]+) import (.*)", script.read_text(encoding="utf-8")):
            module = import_module(f"freqbench.{name}")
            for each in names.split(", "):
                assert hasattr(module, each) or located(Path(*name.split("."), each)), (script.name, each)
    for page in (ROOT / "docs").glob("*.md"):
        paths = re.findall(rf"`((?:{'|'.join(FOLDERS)}|tests)/[\w/.]+)`", page.read_text(encoding="utf-8"))
        assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_tests_mirror_the_source():
    mirrors = {path.parent.relative_to(ROOT / "tests") for f in FOLDERS for path in ROOT.glob(f"tests/{f}/**/*.py")}
    assert mirrors <= set(PACKAGES)
