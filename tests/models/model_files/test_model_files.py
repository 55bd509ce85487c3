"""Exported models, and solvers in place of HiGHS."""

import math
import re
import shutil
import subprocess

import highspy
import networkx as nx
import pytest
from hypothesis import given
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

from freqbench.harness import solve
from freqbench.instances import Cell, InputError, Problem, check, from_graph, read
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.models import export
from freqbench.models.highs import engine
from freqbench.models.highs.entry_points import solve_problem
from freqbench.models.highs.method import HighsOptions
from tests.strategies import crowded_problems, problems
from tests.support import CASES, FAULTS, cli, close_to, known_cases, new_run, truth

FIRST_OF_EACH = [(file, value) for file, value in known_cases() if file.endswith("-1.json")]
ENDINGS = (".lp", ".mps", ".pb", ".pbtxt")


def solved_by_highs(path):
    """The optimum under the default settings, and the variables' values. None if there is no solution."""
    highs = highspy.Highs()
    highs.resetGlobalScheduler(True)
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None, ()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue(), zip(highs.getLp().col_names_, highs.getSolution().col_value)


def cpsat_model(path):
    model = cp_model.CpModel()
    binary = path.suffix == ".pb"
    model.proto.parse_text_format(
        str(cp_model_pb2.CpModelProto.FromString(path.read_bytes())) if binary else path.read_text()
    )
    return model


def solved_by_cpsat(path):
    model, solver = cpsat_model(path), cp_model.CpSolver()
    solver.parameters.catch_sigint_signal, solver.parameters.num_workers = False, 1
    if (status := solver.solve(model)) == cp_model.INFEASIBLE:
        return None, ()
    assert status == cp_model.OPTIMAL
    return solver.objective_value, zip([v.name for v in model.proto.variables], list(solver.response_proto.solution))


def solved(problem, path):
    """The file's optimum as a value of the problem, and the solver's plan."""
    optimum, variables = (solved_by_cpsat if path.suffix.startswith(".pb") else solved_by_highs)(path)
    plan = {cell.id: [] for cell in problem.cells}
    for _, cell, channel in (name.split("_") for name, used in variables if name.startswith("uses") and used > 0.5):
        plan[problem.cells[int(cell) - 1].id].append(int(channel))
    if optimum is not None and problem.objective == "reward" and path.suffix == ".mps":
        optimum = -optimum
    return optimum, plan


def assert_exports_with(problem, path, value):
    export(problem, path)
    optimum, plan = solved(problem, path)
    assert optimum == close_to(value)
    if value is not None and not has_bcch(problem):  # `uses` does not tell the roles
        assert check(problem, plan).value == close_to(value)


def largest_sum(path):
    """Of the terms of the objective or of one constraint, each at its largest size."""
    proto = cpsat_model(path).proto
    sizes = [max(map(abs, variable.domain)) for variable in proto.variables]
    rows = [proto.objective, *(row.linear for row in proto.constraints if row.has_linear())]
    return max(sum(abs(factor) * sizes[variable] for variable, factor in zip(row.vars, row.coeffs)) for row in rows)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(("file", "value"), FIRST_OF_EACH)
def test_an_exported_model_has_the_optimum_in_the_problem_s_units(file, value, ending, tmp_path):
    problem, path = read(CASES / file), tmp_path / f"model{ending}"
    if problem.objective == "reward" and ending.startswith(".pb"):
        with pytest.raises(InputError, match=r"Export to \.lp or \.mps"):
            export(problem, path)
        assert not path.exists()
    else:
        assert_exports_with(problem, path, value)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ENDINGS)
def test_an_export_is_refused_or_solves_to_the_optimum_of_brute_force(ending, tmp_path):
    objectives = [name for name in OBJECTIVES if name != "reward" or not ending.startswith(".pb")]
    exported = []

    @given(problems(objectives) | crowded_problems(["interference", "robust"]))
    def try_one(problem):
        try:
            assert_exports_with(problem, tmp_path / f"model{ending}", truth(problem).value)
        except InputError:
            exported.append(False)
        else:
            exported.append(True)

    try_one()
    assert sum(exported) >= 0.8 * len(exported)


@pytest.mark.parametrize("ending", ENDINGS)
def test_decimal_costs_survive_the_default_presolve(ending, tmp_path):
    assert_exports_with(read(FAULTS / "export-cpsat-presolve.json"), tmp_path / f"model{ending}", 2.47)


def test_decimal_costs_are_stated_exactly_with_no_solve(tmp_path):
    export(FAULTS / "export-cpsat-presolve.json", path := tmp_path / "model.pbtxt", time_limit=1e-9)
    assert cpsat_model(path).proto.objective.scaling_factor == 0.01
    assert "Note" not in path.read_text()


@pytest.mark.parametrize("name", ["RGG_10_16", "tzifa"])
def test_the_sums_of_built_in_instances_fit_31_bits(name, tmp_path):
    export(name, path := tmp_path / "model.pb")
    assert 2**20 < largest_sum(path) < 2**31


def triangle(costs):
    """Three cells on two channels, so that the cheapest pair shares one."""
    rows = [(a, b, cost, 0) for (a, b), cost in zip(("AB", "AC", "BC"), costs)]
    return Problem([Cell(name) for name in "ABC"], objective="interference", channels=2, interference=rows)


@pytest.mark.parametrize("ending", [".lp", ".pb"])
@pytest.mark.parametrize(
    "costs",
    [(3e-9, 1e-9, 2e-9), (1e12, 1e-9, 1), (1e5 + 2, 1e5, 1e5 + 1), (math.pi, math.e, 1e12), (2e-5, 3e-5, 1e-5)],
)
def test_costs_past_a_solver_s_tolerances_keep_their_optimum(costs, ending, tmp_path):
    assert_exports_with(triangle(costs), tmp_path / f"model{ending}", min(costs))


@pytest.mark.parametrize("ending", [".lp", ".mps", ".pb"])
def test_an_export_keeps_a_small_cost_beside_a_huge_one(ending, tmp_path):
    assert_exports_with(read(FAULTS / "export-drops-cost.json"), tmp_path / f"model{ending}", 1)


def test_a_span_on_high_channels_is_not_left_to_the_relative_gap(tmp_path):
    problem = from_graph(nx.cycle_graph(5), channels=range(500_001, 500_009))
    assert_exports_with(problem, path := tmp_path / "model.lp", 500_003)
    assert "optimum_limit" in path.read_text()


@pytest.mark.slow
@pytest.mark.parametrize("ending", [".lp", ".mps"])
def test_a_reward_is_exported_with_the_cuts_that_make_it_exact(ending, tmp_path):
    assert_exports_with(read(FAULTS / "export-reward.json"), tmp_path / f"model{ending}", 361.3128922)


@pytest.mark.parametrize(
    ("source", "name"), [(FAULTS / "export-reward.json", "a.lp"), ("tzifa", "a.lp"), ("tzifa", "a.pb")]
)
def test_what_is_not_solved_in_time_is_refused_and_keeps_the_old_file(source, name, tmp_path):
    (path := tmp_path / name).write_text("earlier")
    outcome = cli("export", source, "-o", path, "--time-limit", 1e-9)
    assert (outcome.exit_code, path.read_text()) == (2, "earlier")
    assert "--time-limit" in outcome.stderr and "--relaxation" in outcome.stderr


def test_a_relaxation_is_written_when_it_is_asked_for(tmp_path):
    assert cli("export", FAULTS / "export-reward.json", "-o", path := tmp_path / "a.lp", "--relaxation").exit_code == 0
    assert "only a bound" in path.read_text() and solved_by_highs(path)[0] == pytest.approx(411.837, rel=1e-4)
    export(triangle((math.pi, math.e, 1e9)), path := tmp_path / "a.pb", relaxation=True)
    assert 2 < solved_by_cpsat(path)[0] < math.e and largest_sum(path) < 2**31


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
