"""The diagram of a live planner."""

from __future__ import annotations

from fractions import Fraction

from hclp.houria.constraints import Constraint
from hclp.houria.planner import Planner
from hclp.pictures.diagram import ConstraintNode, Diagram, State, VariableNode


def diagram_of_planner(planner: Planner) -> Diagram:
    constraints = planner.constraints
    variables = dict.fromkeys(variable for constraint in constraints for variable in constraint.variables)
    positions = {variable: position for position, variable in enumerate(variables)}
    nodes = []
    for constraint in constraints:
        method, weight = constraint.method, constraint.weight
        nodes.append(
            ConstraintNode(
                constraint._text(),
                constraint._label() + ("" if weight == 1 else f", weight {weight}"),
                constraint.level,
                _state(constraint),
                [positions[variable] for variable in (method or constraint).variables],
                [positions[variable] for variable in method.outputs] if method else (),
            )
        )
    shown = [VariableNode(variable.name, _written(variable.value)) for variable in variables]
    return Diagram(shown, nodes, () if planner.proven else ["Not proven best: the search was stopped."])


def _state(constraint: Constraint) -> State:
    if constraint.enforced:
        return State.ENFORCED
    return State.HOLDS if constraint._is_true_equation() else State.UNENFORCED


def _written(value: object) -> str:
    try:
        return str(value) if isinstance(value, Fraction) else repr(value)
    except ValueError:
        # Python refuses to write an integer of thousands of digits.
        return "..."
