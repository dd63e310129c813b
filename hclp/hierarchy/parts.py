"""A hierarchy split into parts that share no variable, and so can be solved one by one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from hclp.engine.terms import Var, variables
from hclp.hierarchy.hierarchy import Soft
from hclp.stores.linear import Linear
from hclp.stores.snapshots import Snapshot, Waiting


@dataclass(eq=False)
class Part:
    """`wanted` holds the variables whose values are asked for; a `visible` part has some of the query's.

    A `private` variable is in one soft constraint and nowhere else.
    """

    wanted: list[Var] = field(default_factory=list)
    linear: list[Linear] = field(default_factory=list)
    waiting: list[Waiting] = field(default_factory=list)
    soft: list[Soft] = field(default_factory=list)
    visible: bool = False
    private: set[Var] = field(default_factory=set)

    def required(self) -> Snapshot:
        return Snapshot(("values", *self.wanted), tuple(self.linear), tuple(self.waiting))


def independent_parts(required: Snapshot, eligible: Sequence[Soft]) -> list[Part]:
    """networkx is not used here because importing it takes longer than solving most programs."""
    of_soft = [variables(soft.constraint) for soft in eligible]
    of_waiting = [variables(waiting.goal) for waiting in required.waiting]
    of_linear = [list(linear.terms) for linear in required.linear]
    parents: dict[Var, Var] = {}

    def root(variable: Var) -> Var:
        while parents.setdefault(variable, variable) is not variable:
            parents[variable] = parents[parents[variable]]
            variable = parents[variable]
        return variable

    for group in (*of_soft, *of_waiting, *of_linear):
        first = root(group[0])
        for variable in group[1:]:
            parents[root(variable)] = first
    parts: dict[Var, Part] = {}

    def part_of(variable: Var) -> Part:
        leader = root(variable)
        if leader not in parts:
            parts[leader] = Part()
        return parts[leader]

    visible = [variable for variable in variables(required.term) if variable in parents]
    for variable in dict.fromkeys([*visible, *(variable for group in of_soft for variable in group)]):
        part_of(variable).wanted.append(variable)
    for variable in visible:
        part_of(variable).visible = True
    for soft, group in zip(eligible, of_soft, strict=True):
        part_of(group[0]).soft.append(soft)
    for waiting, group in zip(required.waiting, of_waiting, strict=True):
        part_of(group[0]).waiting.append(waiting)
    for linear, group in zip(required.linear, of_linear, strict=True):
        part_of(group[0]).linear.append(linear)
    uses = Counter(variable for group in (visible, *of_soft, *of_waiting, *of_linear) for variable in group)
    for group in of_soft:
        part_of(group[0]).private.update(variable for variable in group if uses[variable] == 1)
    return list(parts.values())
