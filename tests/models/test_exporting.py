"""Exported models, and solvers in place of HiGHS."""

import math
import re
import shutil
import subprocess

import highspy
import pytest
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

from freqbench.harness import solve
from freqbench.instances import InputError, check, read
from freqbench.models import export
from freqbench.models.highs import engine
from freqbench.models.highs.method import HighsOptions
from freqbench.models.highs.solving import solve_problem
from tests.support import CASES, FAULTS, cli, known_cases, new_run

FIRST_OF_EACH = [(file, value) for file, value in known_cases() if file.endswith("-1.json")]


def solved_by_highs(path):
    highs = highspy.Highs()
    highs.resetGlobalScheduler(True)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(path))
    highs.run()
    return highs.getObjectiveValue(), zip(highs.getLp().col_names_, highs.getSolution().col_value)


def solved_by_cpsat(path):
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    binary = path.suffix == ".pb"
    model.proto.parse_text_format(
        str(cp_model_pb2.CpModelProto.FromString(path.read_bytes())) if binary else path.read_text()
    )
    solver.parameters.catch_sigint_signal, solver.parameters.num_workers = False, 1
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value, zip([v.name for v in model.proto.variables], list(solver.response_proto.solution))


@pytest.mark.parametrize(
    ("file", "value", "ending"),
    [
        (file, value, ending)
        for file, value in FIRST_OF_EACH
        for ending in (".lp", ".mps", ".pb", ".pbtxt")
        if not (file.startswith("reward") and ending.startswith(".pb"))  # it needs our settings of CP-SAT
    ],
)
def test_an_exported_model_has_the_optimum_in_the_problem_s_units(file, value, ending, tmp_path):
    problem, path = read(CASES / file), tmp_path / f"model{ending}"
    export(problem, path)
    optimum, variables = (solved_by_cpsat if ending.startswith(".pb") else solved_by_highs)(path)
    plan = {cell.id: [] for cell in problem.cells}
    for _, cell, channel in (name.split("_") for name, used in variables if name.startswith("uses") and used > 0.5):
        plan[problem.cells[int(cell) - 1].id].append(int(channel))
    if problem.objective == "reward":
        optimum *= -1 if ending == ".mps" else 1
        assert check(problem, plan).value - 1e-6 <= value <= optimum < 1.2 * value
    else:
        assert check(problem, plan).value == pytest.approx(optimum, rel=1e-5) == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize("ending", [".lp", ".mps", ".pb"])
def test_an_export_keeps_a_small_cost_beside_a_huge_one(ending, tmp_path):
    export(FAULTS / "export-drops-cost.json", path := tmp_path / f"model{ending}")
    assert (solved_by_cpsat if ending == ".pb" else solved_by_highs)(path)[0] == 1


@pytest.mark.parametrize(("ending", "warning"), [(".lp", "run from 1e-09 to 1e+12"), (".pbtxt", "rounded down")])
def test_an_export_says_what_a_solver_may_miss(ending, warning, tmp_path, caplog):
    problem = read(FAULTS / "export-drops-cost.json").replace(channels=2, interference=[("A", "B", [1e12], [1e-9])])
    export(problem, path := tmp_path / f"model{ending}")
    assert warning in caplog.text and warning in path.read_text()


@pytest.mark.parametrize("program", ["cbc", "glpsol"])
def test_other_solvers_read_a_reward_rightly(program, tmp_path, caplog):
    export(CASES / "reward-1.json", path := tmp_path / "model.mps")
    assert "minus the reward" in caplog.text and "OBJSENSE" not in path.read_text()
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    flags = [path, "solve", "solution"] if program == "cbc" else ["--freemps", path, "-o"]
    subprocess.run([program, *flags, tmp_path / "answer"], check=True, capture_output=True)
    value = re.search(r"(?:objective value|Objective: .* =) (\S+)", (tmp_path / "answer").read_text())[1]
    assert float(value) == pytest.approx(solved_by_highs(path)[0], rel=1e-5)


@pytest.mark.parametrize("channels", [1, 2])
def test_another_solver_s_infeasible_counts_only_if_highs_agrees(channels, monkeypatch, caplog):
    monkeypatch.setattr(engine, "optimise_elsewhere", lambda *_: math.inf)
    run = new_run(read(FAULTS / "user-logic.json", channels=channels))
    solve_problem(run, HighsOptions("appsi_highs", reduce=False))
    assert (run.findings.infeasible, "that is no proof" in caplog.text) == (channels == 1, channels == 2)


def test_the_command_writes_the_file_or_says_why_not(tmp_path):
    assert cli("export", CASES / "span-1.json", "-o", tmp_path / "a.LP").exit_code == 0
    assert "uses_1_1" in (tmp_path / "a.LP").read_text()
    outcome = cli("export", CASES / "span-1.json", "-o", tmp_path / "a.txt")
    assert (outcome.exit_code, ".lp, .mps" in outcome.stderr, len(list(tmp_path.iterdir()))) == (2, True, 1)


@pytest.mark.parametrize(("solver", "program"), [("appsi_highs", None), ("glpk", "glpsol"), ("cbc", "cbc")])
@pytest.mark.parametrize(("file", "value"), FIRST_OF_EACH)
def test_another_solver_takes_the_place_of_highs(solver, program, file, value):
    if program and not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    result = solve(CASES / file, f"highs:solver={solver}")
    assert (result.status, result.value) == ("optimal", pytest.approx(value))
    assert result.proof != "highs"


@pytest.mark.parametrize(("solver", "why"), [("gurobbi", "did you mean 'gurobi'"), ("baron", "cannot find it")])
def test_a_solver_that_is_not_there(solver, why):
    with pytest.raises(InputError, match=why):
        solve(CASES / "span-1.json", f"highs:solver={solver}")
