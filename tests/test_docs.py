"""The examples in the manual run as printed."""

import re
import shlex
import shutil
import subprocess

import pytest

from freqbench import harness, instances, models
from tests.support import ROOT, cli

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")], ids=lambda page: page.name)
def test_commands(page, here):
    for text in blocks(page, "python") + blocks(page, "toml") + blocks(page, "c"):
        if name := re.match(r"(?:#|//) (\w+\.\w+)\n", text):
            (here / name[1]).write_text(text)
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("freqbench "):
            outcome = cli(*shlex.split(line)[1:])
            assert outcome.exit_code == 0 and "failed in" not in outcome.stdout, (line, outcome.output)
        elif line.startswith("cc "):
            if not shutil.which("cc"):
                pytest.skip("there is no C compiler")
            subprocess.run(shlex.split(line), check=True)


def test_the_regression_test_passes(here):
    _, heuristic, test = blocks(ROOT / "docs/validating.md", "python")
    (here / "my.py").write_text(heuristic)
    exec(test, names := {})
    names["test_greedy_stays_close"]()
    assert len(heuristic.splitlines()) <= 25


def test_the_api_page_runs_and_names_all_that_is_public(capsys):
    page = ROOT / "docs/api.md"
    exec("".join(blocks(page, "python")), {})
    assert "dsatur" in capsys.readouterr().out
    text = page.read_text(encoding="utf-8")
    assert [name for module in (instances, models, harness) for name in module.__all__ if f"`{name}`" not in text] == []


def test_the_sample_files_are_read(tmp_path):
    files = [tmp_path / f"{name}.json" for name in ("instance", "plan", "loads", "bound")]
    for file, text in zip(files, blocks(ROOT / "docs/formats.md", "json"), strict=True):
        file.write_text(text)
    assert cli("check", files[0], files[1]).stdout.startswith("valid")
    assert cli("carriers", files[0], files[2], "--target", 0.5).exit_code == 0
    assert cli("check", "P1", files[3]).stdout.startswith("valid")


def test_links_lead_somewhere():
    for page in PAGES:
        for target, _, anchor in (link.partition("#") for link in re.findall(r"\]\((.*?)\)", page.read_text("utf-8"))):
            text = (page.parent / target if target else page).read_bytes().decode("utf-8", "replace").lower()
            assert not anchor or f"# {anchor.replace('-', ' ')}\n" in text, (page.name, anchor)
