"""No output replaces an input of its command, a file inside an input folder, or a store."""

import shlex
from pathlib import Path

import pytest

from freqbench.harness import gap
from freqbench.instances import InputError, read, write, write_plan
from tests.support import CASES, cli, posix_only


@pytest.fixture
def inputs(here):
    problem = read("hex:rings=1", channels=9)
    write(problem, "net")
    write(problem, "net.json")
    write(problem, "export.xlsx")
    write_plan({cell.id: [place] for place, cell in enumerate(problem.cells, 1)}, "today.json")
    write(read(CASES / "blocking-1.json"), "traffic.json")
    write(read(CASES / "blocking-1.json"), "loads.txt", "native")
    (here / "pieces").mkdir()
    write(problem, "pieces/piece-1.json")
    for name in ("net/notes.md", "pieces/notes.md", "known.md"):
        (here / name).write_text("instance,value\nnet.json,4\n")
    (here / "study.toml").write_text('seeds = 1\nknown = "known.md"\ninstances = ["net"]\nmethods = ["dsatur"]')
    (here / "my.py").write_text("import helper\ndef f(*_): pass")
    (here / "helper.py").write_text("pass")
    gap("hex:rings=1", "dsatur", seeds=1, store="store.md")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file() and path.suffix != ".sqlite"}


def refusal(command):
    before, outcome = contents(), cli(*shlex.split(command))
    assert (outcome.exit_code, contents()) == (2, before), command
    return outcome.stderr


def test_no_input_is_replaced(inputs):
    commands = """
        solve net -o net/cells.csv
        solve net -o net/notes.md
        solve net/cells.csv -o net/separations.csv
        solve net.json --start today.json -o today.json
        solve net.json --current today.json -o ./net/../today.json
        solve net.json --method my.py:f -o helper.py
        bound net -o net/cells.csv
        bound net.json --current today.json -o today.json
        convert net net/cells.csv --to edges --allow-loss
        convert net.json today.json --current today.json
        convert today.json today.json
        generate net.json -o net.json
        gap net --heuristic dsatur --report net/cells.csv
        gap pieces --heuristic dsatur --report pieces/notes.md
        gap net.json --known known.md --report known.md
        gap net.json --store new.md --report new.md
        run study.toml --report known.md
        run study.toml --report net/notes.md
        report store.md --known known.md -o known.md
        replan net.json --current today.json -o today.json
        reconfigure traffic.json loads.txt -o loads.txt
        hunt --heuristic my.py:f --from net.json -o net.json
    """
    for command in commands.strip().splitlines():
        assert "would overwrite the input" in refusal(command), command


@posix_only
def test_a_link_is_the_file_that_it_leads_to(inputs, here):
    (here / "link.json").symlink_to("today.json")
    (here / "net/out.json").symlink_to("../today.json")
    assert "would overwrite the input" in refusal("solve net.json --start today.json -o link.json")
    assert "would overwrite the input" in refusal("solve net -o net/out.json")


def test_no_store_is_replaced(inputs):
    for command in ("solve net.json -o", "bound net.json -o", "convert net.json --to native -o", "gap net --report"):
        assert "would overwrite a store" in refusal(f"{command} store.md")
    assert "that of a store" in refusal("solve net.json -o new.sqlite")
    with pytest.raises(InputError, match="would overwrite a store"):
        write_plan({"A": [1]}, "store.md")


def test_a_result_replaces_no_network_but_does_replace_a_result(inputs):
    for command in ("solve net -o net.json", "solve net -o export.xlsx", "bound net -o net.json"):
        assert "holds no plan" in refusal(command)
    for command in (
        "solve net -o out.json",
        "bound net -o out.json",
        "solve net -o out.json",
        "solve net -o net/new.json",
    ):
        assert cli(*command.split()).exit_code == 0
