"""What a user has added to a Pyomo model, in a form that HiGHS sees. This runs in the child process, on a copy.

Pyomo hands the solver the active `Constraint`s of the active `Block`s, and skips everything else without a word.
"""

from typing import Any

import pyomo.environ as pyo
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity
from pyomo.network import Arc, Port

from freqbench.instances.errors import InputError

# In this order: each may leave components for the later ones.
_TRANSFORMATIONS = [
    ("network.expand_arcs", (Arc,)),
    ("mpec.simple_disjunction", (Complementarity,)),
    ("contrib.logical_to_disjunctive", (pyo.LogicalConstraint,)),  # `core.logical_to_linear` needs SymPy
    ("gdp.bigm", (Disjunction, Disjunct)),
]
_SEEN = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Var)
_NO_RULE = (pyo.BooleanVar, pyo.BuildAction, pyo.BuildCheck, pyo.Expression, pyo.Param, pyo.Suffix, Port)
_SETS = (pyo.RangeSet, pyo.Set, pyo.SetOf)


def make_linear(native: Any) -> None:
    """Transform what Pyomo can into linear rows, and refuse whatever else the solver would not see."""
    for name, kinds in _TRANSFORMATIONS:
        components = [component for component in _active_components(native) if component.ctype in kinds]
        if components:
            try:
                pyo.TransformationFactory(name).apply_to(native)
            except Exception as error:  # each transformation has errors of its own
                raise InputError(f"Pyomo cannot make linear rows of {_in_words(components[0])}: {error}") from None
    for component in _active_components(native):
        if component.ctype not in (*_SEEN, *_NO_RULE, *_SETS):
            raise InputError(f"HiGHS would not see {_in_words(component)}; state it with linear constraints")
    for boolean in native.component_data_objects(pyo.BooleanVar):
        binary = boolean.get_associated_binary()
        if boolean.fixed and binary is not None:
            _fix_by_row(native, binary, int(boolean.value))
    for variable in native.component_data_objects(pyo.Var):
        if not (variable.is_continuous() or variable.is_integer()):
            raise InputError(f"HiGHS would not see the domain of {variable.name}; it takes ranges of numbers only")
        if variable.fixed:  # the solver gets the value in place of the bounds, which may forbid it
            _fix_by_row(native, variable, variable.value)


def _fix_by_row(native: Any, variable: Any, value: float | None) -> None:
    """Free the variable, and add a row that gives it this value. Another value at which it was fixed gets one too."""
    if value is None:
        raise InputError(f"{variable.name} is fixed, but has no value")
    if variable.fixed and variable.value != value:
        _fix_by_row(native, variable, variable.value)
    if native.component("freqbench_fixings") is None:
        native.freqbench_fixings = pyo.ConstraintList()
    variable.unfix()
    native.freqbench_fixings.add(variable == value)


def _active_components(native: Any) -> list[Any]:
    """The active components, without the indexed ones that have no active member."""
    active = []
    for component in native.component_objects(active=True, descend_into=(pyo.Block, Disjunct)):
        if not component.is_indexed() or _has_active_member(component):
            active.append(component)
    return active


def _has_active_member(component: Any) -> bool:
    return any(getattr(member, "active", True) for member in component.values())


def _in_words(component: Any) -> str:
    return f"the {component.ctype.__name__} {component.name!r}"
