"""A part cut into stages at the variables that constraints only read."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import networkx

from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, variables
from hclp.model.problem import Problem
from hclp.stores.linear import Linear
from hclp.stores.methods import methods_of, read_only_variables
from hclp.stores.posting import Planned
from hclp.stores.snapshots import Waiting


@dataclass(eq=False)
class Stage:
    """Constraints that can write the same variables. Each of its `reads` belongs to a stage of less `depth`.

    `wishes` are positions among the problem's.
    """

    depth: int
    writes: list[Var] = field(default_factory=list)
    reads: list[Var] = field(default_factory=list)
    linear: list[Linear] = field(default_factory=list)
    waiting: list[Waiting] = field(default_factory=list)
    wishes: list[int] = field(default_factory=list)
    # Whether it has a method, or reads what it also writes.
    needs_planner: bool = False


class _Use(NamedTuple):
    """`inputs` are the variables that none of its methods computes."""

    subject: Linear | Waiting | int
    every: list[Var]
    reads: list[Var]
    inputs: list[Var]
    has_methods: bool = False


def _use(machine: Machine, subject: Waiting | int, constraint: Term) -> _Use:
    every, methods = variables(constraint), methods_of(machine, constraint)
    outputs = set(variables(("", *(method.outputs_of(constraint) for method in methods))))
    inputs = [variable for variable in every if methods and variable not in outputs]
    return _Use(subject, every, read_only_variables(constraint), inputs, bool(methods))


def stages_of(machine: Machine, problem: Problem) -> list[Stage]:
    """Upstream first.

    The inputs of a method count as read-only too, unless some wish depends on what it computes: the planner
    weighs such a wish against those on the inputs.
    """
    uses = [_Use(linear, list(linear.terms), [], []) for linear in problem.required.linear]
    for own in problem.required.waiting:
        is_planned = own.kind is Planned
        uses.append(_use(machine, own, own.goal) if is_planned else _Use(own, variables(own.goal), [], []))
    uses += (_use(machine, position, wish.constraint) for position, wish in enumerate(problem.wishes))
    while True:
        graph = _condensed(uses)
        home = graph.graph["mapping"]
        wished = {home[at] for at, use in enumerate(uses) if isinstance(use.subject, int)}
        for node in reversed(list(networkx.topological_sort(graph))):
            wished.update(graph.predecessors(node) if node in wished else ())
        if not (weighed := [at for at, use in enumerate(uses) if use.inputs and home[at] in wished]):
            return _stages(uses, graph)
        for at in weighed:
            uses[at] = uses[at]._replace(inputs=[])


def _condensed(uses: list[_Use]) -> networkx.DiGraph[int]:
    """Values flow from each variable to its constraints, and back from those that may write it."""
    flow: networkx.DiGraph[int | Var] = networkx.DiGraph()
    for at, use in enumerate(uses):
        fixed = {*use.reads, *use.inputs}
        flow.add_node(at)
        flow.add_edges_from((variable, at) for variable in use.every)
        flow.add_edges_from((at, variable) for variable in use.every if variable not in fixed)
    return networkx.condensation(flow)


def _stages(uses: list[_Use], graph: networkx.DiGraph[int]) -> list[Stage]:
    home, layers = graph.graph["mapping"], networkx.topological_generations(graph)
    depths = {node: depth for depth, layer in enumerate(layers) for node in layer}
    stages: dict[int, Stage] = {}
    for at, use in enumerate(uses):
        stage = stages.setdefault(home[at], Stage(depths[home[at]]))
        fixed = [*use.reads, *use.inputs]
        stage.reads += (variable for variable in fixed if home[variable] != home[at])
        stage.needs_planner |= use.has_methods or any(home[variable] == home[at] for variable in use.reads)
        if isinstance(use.subject, int):
            stage.wishes.append(use.subject)
        elif isinstance(use.subject, Waiting):
            stage.waiting.append(use.subject)
        else:
            stage.linear.append(use.subject)
    for variable in dict.fromkeys(variable for use in uses for variable in use.every):
        if home[variable] in stages:
            stages[home[variable]].writes.append(variable)
    return sorted(stages.values(), key=lambda stage: stage.depth)
