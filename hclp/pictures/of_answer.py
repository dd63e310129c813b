"""The diagram of an answer.

A part that the planner solved alone has its own graph. Any other part was solved by its values, so a
graph is planned afterwards, over the equations that hold: it is one way to compute those values.
"""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from hclp.api.answer import Answer
from hclp.api.naming import Naming
from hclp.api.running import running
from hclp.api.wishes import determined, text_of
from hclp.engine.copying import copy, substitute
from hclp.engine.machine import Machine, Task
from hclp.engine.order import sort_key
from hclp.engine.terms import Place, Quotation, Term, Var, is_ground, is_number, variables
from hclp.exceptions import PictureError
from hclp.goals.soft_goals import as_written
from hclp.hierarchy.hierarchy import Notes
from hclp.houria.planning import Criterion, Method, Rule, plan
from hclp.library.environment import Environment
from hclp.model.groups import linear_of
from hclp.model.kinds import Kind, as_stated
from hclp.pictures.diagram import BOUND, ConstraintNode, Diagram, State, VariableNode
from hclp.pictures.names import Written, as_in_source, in_query
from hclp.solvers.planner.graphs import outputs_of
from hclp.stores.combinations import conjuncts
from hclp.stores.division import without_division
from hclp.stores.expressions import is_arithmetic_relation, linear_term
from hclp.stores.finite.store import FiniteDomain
from hclp.stores.posting import Nonlinear
from hclp.stores.rationals import number
from hclp.stores.trials import trial
from hclp.syntax.operators import REQUIRED
from hclp.syntax.spelling import number_text, variable_name

# Planning steps for each equation. A graph that is not the largest only shows fewer arrows.
_EFFORT = 50


class _Stated(NamedTuple):
    """`level` is 0 for a required constraint."""

    constraint: Term
    level: int
    strength: str
    place: Place | None
    is_met: bool = True
    name: Term = None
    is_objective: bool = False


def diagram_of_answer(answer: Answer) -> Diagram:
    origin = answer._origin
    with running(origin.machine, Task(), PictureError):
        drawing = _Drawing(origin.machine, origin.names)
        for note in origin.notes:
            drawing.add(note)
    captions = [] if answer.proven else ["Not proven best: the search was stopped."]
    return Diagram(drawing.variables, drawing.constraints, captions)


class _Drawing:
    def __init__(self, machine: Machine, query_names: Mapping[Var, str]) -> None:
        self.variables: list[VariableNode] = []
        self.constraints: list[ConstraintNode] = []
        self._machine, self._query_names = machine, query_names
        self._naming = Naming()
        self._fresh = ("_" + variable_name(n) for n in count())
        self._positions: dict[Hashable, int] = {}

    def add(self, note: Notes) -> None:
        stated, values = list(_stated(note)), _values(self._machine, note)
        outputs = _outputs(note, stated, values)
        domains = {w.goal[1]: w.goal[2] for w in note.hierarchy.required.waiting if w.kind is FiniteDomain}
        sources = [self._source(each) for each in stated]
        for variable, name in in_query(note.hierarchy, self._query_names):
            self._naming.offer(variable, name)
        for source in filter(None, sources):
            for own, name in source.names.items():
                if isinstance(source.stands_for.get(own), Var):
                    self._naming.offer(source.stands_for[own], name)
        computed = {variable for own in outputs.values() for variable in own}
        for variable in variables(("", *(each.constraint for each in stated), *domains)):
            if variable not in self._naming.names:
                self._naming.offer(variable, next(self._fresh))
            value = self._text(values[variable], {}, 699) if variable in values else None
            remarks = [f"in {self._text(domains[variable], {})}"] if variable in domains else []
            if value is None or variable not in computed:
                remarks.append("left open" if value is None else "found by the solver")
            self._position(variable, VariableNode(self._naming.names[variable], value, remarks))
        for position, each in enumerate(stated):
            self._add_constraint(note, each, sources[position], outputs.get(position, ()))

    def _source(self, stated: _Stated) -> Written | None:
        if not isinstance(stated.place, Quotation):
            return None
        return as_in_source(self._machine, stated.place.text, stated.constraint)

    def _add_constraint(
        self, note: Notes, stated: _Stated, source: Written | None, outputs: Sequence[Var]
    ) -> None:
        text = self._text(stated.constraint, self._naming.names)
        linked = [self._positions[variable] for variable in variables(stated.constraint)]
        if not linked and source is not None and source.stands_for.keys() <= source.names.keys():
            # The derivation has bound all its variables, and their names say more than their values alone.
            text = self._text(source.constraint, source.names)
            for own, term in source.stands_for.items():
                node = VariableNode(source.names[own], self._text(term, {}, 699), (BOUND,))
                linked.append(self._position(node, node))
        state = State.GIVEN_UP if not stated.is_met else State.ENFORCED if outputs else State.HOLDS
        place = "" if stated.place is None else f"{os.path.basename(stated.place.file)}:{stated.place.line}"
        written = [self._positions[variable] for variable in outputs]
        name = (
            ""
            if stated.name is None
            else text_of(self._machine.shared(Environment), note.instance(stated.name))
        )
        if stated.is_objective:
            value, state = determined(note, note.instance(stated.constraint[1])), State.OBJECTIVE
            text += f" is {number_text(value)}" if is_number(value) else ""
        self.constraints.append(
            ConstraintNode(text, stated.strength, stated.level, state, linked, written, place, name)
        )

    def _position(self, key: Hashable, node: VariableNode) -> int:
        if key not in self._positions:
            self._positions[key] = len(self.variables)
            self.variables.append(node)
        return self._positions[key]

    def _text(self, term: Term, names: Mapping[Var, str], priority: int = 999) -> str:
        return self._machine.shared(Environment).writer(names=names, spaced=True).text(term, priority)


def _stated(note: Notes) -> Iterator[_Stated]:
    hierarchy, unmet = note.hierarchy, set(note.unmet)
    names = {_key(part): name for _, name, whole in hierarchy.named for part in conjuncts(whole)}
    for constraint in map(linear_term, hierarchy.required.linear):
        yield _Stated(constraint, 0, REQUIRED, None, name=names.get(_key(constraint)))
    for kind, goal, place in hierarchy.required.waiting:
        if kind is not FiniteDomain:
            yield _Stated(kind.written(goal), 0, REQUIRED, place, name=names.get(_key(goal)))
    for position, soft in enumerate(hierarchy.soft):
        weight = "" if soft.weight == 1 else f", weight {number_text(number(soft.weight))}"
        strength = hierarchy.levels[soft.level] + weight
        constraint = as_stated(soft.kind, soft.constraint) if soft.is_objective else soft.constraint
        strength += ", by distance" * (soft.kind is Kind.BY_DISTANCE)
        is_met = position not in unmet
        yield _Stated(constraint, soft.level + 1, strength, soft.place, is_met, soft.name, soft.is_objective)


def _key(constraint: Term) -> Hashable:
    """The store may have rewritten a relation."""
    return sort_key(linear_term(linear) if (linear := linear_of(constraint)) else constraint)


def _values(machine: Machine, note: Notes) -> dict[Var, Term]:
    """The ground values. The answer keeps only those that were asked for, and the stores give the others."""
    known = {variable: value for variable, value in note.values.items() if is_ground(value)}
    for step in (step for region in note.regions for step in region.steps):
        known |= {
            own: value for own, value in zip(step.outputs, step.values, strict=True) if is_ground(value)
        }
    required = note.hierarchy.required
    every = variables(("", *required.residual_goals()))
    if not known.keys() >= set(every):
        # These run none of the program's own goals.
        passive = tuple(w for w in required.waiting if w.kind is Nonlinear or w.kind.needs_search)
        with trial(machine):
            is_imposed = required._replace(waiting=passive).impose(machine)
            if is_imposed and all(map(machine.unify, known, known.values())) and machine.settle():
                known |= {variable: copy(variable) for variable in every if is_ground(variable)}
    return known


def _outputs(note: Notes, stated: Sequence[_Stated], values: dict[Var, Term]) -> dict[int, Sequence[Var]]:
    """What the method of each constraint that has one computes, by its position."""
    steps: dict[Hashable, list[Sequence[Var]]] = {}
    planned: set[Var] = set()
    for step in (step for region in note.regions for step in region.steps):
        steps.setdefault(sort_key(as_written(step.constraint)), []).append(step.outputs)
        planned.update(variables(step.constraint) if note.by_planner_alone else step.outputs)
    outputs: dict[int, Sequence[Var]] = {}
    rules: dict[Rule, int] = {}
    for position, (constraint, level, _, _, is_met, *_) in enumerate(stated):
        own = variables(constraint)
        if is_met and steps.get(sort_key(constraint)):
            outputs[position] = steps[sort_key(constraint)].pop(0)
        elif is_met:
            methods = tuple(
                Method(tuple(variable for variable in own if variable not in written), tuple(written), tuple)
                for written in outputs_of(constraint)
                if planned.isdisjoint(written) and _determines(constraint, written, values)
            )
            rules |= {Rule(methods, level + 1): position} if methods else {}
    graph = plan(list(rules), Criterion.SATISFIED_COUNT, effort=_EFFORT * len(rules)).graph
    return outputs | {rules[rule]: variables(("", *method.outputs)) for rule, method in graph.steps}


def _determines(equation: Term, outputs: Sequence[Var], values: dict[Var, Term]) -> bool:
    """``X * Y = 0`` does not give X when Y is 0."""
    if not is_arithmetic_relation(equation) or linear_of(equation) is not None:
        return True
    inputs = {own: values[own] for own in variables(equation) if own in values and own not in outputs}
    instance = substitute(equation, inputs, lambda variable: variable)
    linear = linear_of(instance) or linear_of(without_division(instance) or "true")
    return linear is not None and outputs[0] in linear.terms
