import ast
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT

MAY_IMPORT = {
    "instances": set(),
    "models": {"instances"},
    "heuristics": {"instances"},
    "harness": {"instances", "models", "heuristics"},
}


def modules(folder):
    return [path.relative_to(ROOT) for path in (ROOT / folder).rglob("*.py")]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_import_direction(folder):
    reached = set()
    for path in modules(folder):
        for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(path.parts):
                reached |= {node.module.split(".")[0]} if node.module else {name.name for name in node.names}
    assert reached == MAY_IMPORT[folder]


def test_the_wheel_holds_every_module_and_nothing_outside_freqbench(tmp_path):
    for folder in MAY_IMPORT:
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for file in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / file, tmp_path)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if name.endswith((".py", ".html"))}
    sources = {f"freqbench/{path.as_posix()}" for folder in MAY_IMPORT for path in modules(folder)}
    assert packed == sources | {"freqbench/harness/reports/page.html"}
