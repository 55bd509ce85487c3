"""Exported models, and solvers in place of HiGHS."""

import shutil

import highspy
import pytest
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

from freqbench.harness import solve
from freqbench.instances import InputError, check, read
from freqbench.models import export
from tests.support import CASES, cli, known_cases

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
        assert check(problem, plan).value - 1e-6 <= value <= optimum < 1.2 * value
    else:
        assert check(problem, plan).value == pytest.approx(optimum, rel=1e-5) == pytest.approx(value, rel=1e-5)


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
