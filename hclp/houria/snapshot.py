"""A solution graph of a live planner, as a value that later changes leave alone."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, cast

from .constraints import Constraint, Method
from .graph import SolutionGraph

if TYPE_CHECKING:
    import networkx


class Graph:
    """A choice of methods for a planner's constraints. See `Planner.graph` and `Planner.best_graphs`."""

    __slots__ = ("_constraints", "_graph")

    def __init__(self, constraints: Iterable[Constraint], graph: SolutionGraph) -> None:
        self._constraints = tuple(constraints)
        self._graph = graph

    @property
    def steps(self) -> tuple[tuple[Constraint, Method], ...]:
        """The enforced constraints with their methods, each after those that compute its inputs."""
        return cast("tuple[tuple[Constraint, Method], ...]", self._graph.steps)

    @property
    def unenforced(self) -> tuple[Constraint, ...]:
        enforced = dict(self.steps)
        return tuple([constraint for constraint in self._constraints if constraint not in enforced])

    def to_networkx(self) -> networkx.DiGraph[Any]:
        """Variables and constraints as nodes, with an edge from each input and to each output.

        Nodes have `kind` ("variable" or "constraint"); constraints also have `method`, None if unenforced.
        """
        import networkx

        graph: networkx.DiGraph[Any] = networkx.DiGraph()
        for constraint in self._constraints:
            graph.add_node(constraint, kind="constraint", method=None)
            graph.add_nodes_from(constraint.variables, kind="variable")
        for constraint, method in self.steps:
            graph.nodes[constraint]["method"] = method
            graph.add_edges_from((variable, constraint) for variable in method.inputs)
            graph.add_edges_from((constraint, variable) for variable in method.outputs)
        return graph

    def __repr__(self) -> str:
        return f"<Graph of {len(self.steps)} enforced and {len(self.unenforced)} unenforced constraints>"
