"""What a user adds to a Pyomo model holds, or is refused."""

import itertools

import networkx as nx
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity, complements

from freqbench.harness import solve
from freqbench.instances import InputError, read
from freqbench.models import HighsModel, IndependentSetModel
from freqbench.models.highs.additions import make_linear
from tests.support import FAULTS


def disjunction(native, a, b):
    native.either = Disjunction(expr=[[a == 1], [b == 1]])


def logic(native, a, b):
    native.y = pyo.BooleanVar([0, 1])
    for boolean, binary in zip(native.y.values(), (a, b)):
        boolean.associate_binary_var(binary)
    native.rule = pyo.LogicalConstraint(expr=pyo.lor(*native.y.values()))


def fixed_boolean(native, a, b):
    native.y = pyo.BooleanVar()
    native.y.associate_binary_var(a)
    native.y.fix(True)


def nested(native, a, b):
    native.part = pyo.Block()
    native.part.one, native.part.two = Disjunct(), Disjunct()
    logic(native.part.one, a, b)
    disjunction(native.part.two, a, b)
    native.part.either = Disjunction(expr=[native.part.one, native.part.two])


def complementarity(native, a, b):
    native.pair = Complementarity(expr=complements(1 - a >= 0, 1 - b >= 0))


@pytest.mark.parametrize("add", [disjunction, logic, fixed_boolean, nested, complementarity])
def test_a_or_b_must_use_channel_four(add):
    model = HighsModel(read(FAULTS / "user-logic.json"))
    add(model.native, model.uses["A", 4], model.uses["B", 4])
    assert [(result.status, result.value) for result in (solve(model), solve(model))] == [("optimal", 4)] * 2


RULES = {
    "xor": (lambda a, b, c: pyo.xor(a, b), lambda a, b, c: a != b),
    "implies": (lambda a, b, c: pyo.land(a.implies(c), a | b), lambda a, b, c: (c or not a) and (a or b)),
    "equivalent": (lambda a, b, c: a.equivalent_to(~(b & c)), lambda a, b, c: a != (b and c)),
    "exactly": (lambda *all: pyo.exactly(2, *all), lambda *all: sum(all) == 2),
    "at most": (lambda *all: ~pyo.atmost(1, *all), lambda *all: sum(all) > 1),
    "at least": (lambda *all: ~pyo.atleast(2, *all), lambda *all: sum(all) < 2),
}


@pytest.mark.parametrize(("stated", "holds"), RULES.values(), ids=RULES)
def test_logic_keeps_its_truth_table(stated, holds):
    for values in itertools.product([False, True], repeat=3):
        native = pyo.ConcreteModel()
        native.y = pyo.BooleanVar(range(3))
        native.x = pyo.Var(range(3), domain=pyo.Binary, bounds=lambda _, at, values=values: (int(values[at]),) * 2)
        for at in range(3):
            native.y[at].associate_binary_var(native.x[at])
        native.rule, native.goal = pyo.LogicalConstraint(expr=stated(*native.y.values())), pyo.Objective(expr=0)
        make_linear(native)
        result = pyo.SolverFactory("appsi_highs").solve(native, load_solutions=False)
        assert pyo.check_optimal_termination(result) == holds(*values), values


def ordered_set(native, a, b):
    native.mine = pyo.SOSConstraint(var=native.uses, sos=1)


def unbounded_disjunction(native, a, b):
    native.free = pyo.Var()
    native.mine = Disjunction(expr=[[native.free >= 5], [b == 1]])


def odd_domain(native, a, b):
    native.mine = pyo.Var(domain=pyo.RangeSet(0, 8, 4))


def product(native, a, b):
    native.mine = pyo.Constraint(expr=a * b == 1)


@pytest.mark.slow
@pytest.mark.parametrize("add", [ordered_set, unbounded_disjunction, odd_domain, product])
def test_what_the_solver_would_not_see_is_refused(add):
    model = HighsModel(read(FAULTS / "user-logic.json"))
    add(model.native, model.uses["A", 4], model.uses["B", 4])
    with pytest.raises(InputError, match=r"mine|refuses the model"):
        solve(model)


def test_a_deactivated_component_is_left_out_and_a_blocked_channel_cannot_be_fixed():
    problem = read(FAULTS / "user-logic.json")
    model = HighsModel(problem)
    ordered_set(model.native, None, None)
    model.native.mine.deactivate()
    assert solve(model).value == 2
    model = HighsModel(problem.replace(cells=[{"id": "A", "blocked": [4]}, {"id": "B"}]))
    model.uses["A", 4].fix(1)
    assert solve(model).status == "infeasible"


def test_a_packing_model_takes_a_disjunction_too():
    model = IndependentSetModel(nx.star_graph(3), "highs")
    model.native.either = Disjunction(expr=[[model.chosen[0] == 1], [model.chosen[1] == 0]])
    assert (model.solve().weight, model.solve().assurance) == (2, "one solver")
