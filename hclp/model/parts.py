"""A hierarchy split into parts that share no variable, and so can be solved one by one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from hclp.engine.terms import Var, variables
from hclp.goals.quantifiers import quantified
from hclp.model.problem import Wish
from hclp.model.rankings import Ranking
from hclp.stores.linear import Linear
from hclp.stores.posting import is_primitive
from hclp.stores.snapshots import Snapshot, Waiting


@dataclass(eq=False)
class Part:
    """`wanted` holds the variables whose values are asked for; a `visible` part has some of the query's.

    A `private` variable is in one soft constraint and nowhere else, or is only ever ranged over.
    """

    wanted: list[Var] = field(default_factory=list)
    linear: list[Linear] = field(default_factory=list)
    waiting: list[Waiting] = field(default_factory=list)
    soft: list[Wish] = field(default_factory=list)
    rankings: list[Ranking] = field(default_factory=list)
    visible: bool = False
    has_trade_offs: bool = False
    # How many of the wanted variables, from the first, are the query's or are ranked.
    telling: int = 0
    private: set[Var] = field(default_factory=set)

    def required(self) -> Snapshot:
        return Snapshot(("values", *self.wanted), tuple(self.linear), tuple(self.waiting))


def independent_parts(
    required: Snapshot, eligible: Sequence[Wish], rankings: Sequence[Ranking], traded: Sequence[Var] = ()
) -> list[Part]:
    """The `traded` variables, those of criteria and utilities, are kept in one part.

    networkx is not used here because importing it takes longer than solving most programs.
    """
    of_soft = [variables(soft.constraint) for soft in eligible]
    of_rankings = {ranking.position: own for ranking in rankings if (own := variables(ranking.subjects))}
    of_waiting = [variables(waiting.goal) for waiting in required.waiting]
    of_linear = [list(linear.terms) for linear in required.linear]
    parents: dict[Var, Var] = {}

    def root(variable: Var) -> Var:
        while parents.setdefault(variable, variable) is not variable:
            parents[variable] = parents[parents[variable]]
            variable = parents[variable]
        return variable

    for group in (*of_soft, *of_waiting, *of_linear, *of_rankings.values(), *([traded] if traded else [])):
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
    telling = dict.fromkeys(
        [*visible, *(variable for group in of_rankings.values() for variable in group), *traded]
    )
    if traded:
        part_of(traded[0]).has_trade_offs = True
    for variable in telling:
        part_of(variable).telling += 1
    for position, group in of_rankings.items():
        part_of(group[0]).rankings.append(rankings[position])
    for variable in dict.fromkeys([*telling, *(variable for group in of_soft for variable in group)]):
        part_of(variable).wanted.append(variable)
    for variable in visible:
        part_of(variable).visible = True
    for soft, group in zip(eligible, of_soft, strict=True):
        part_of(group[0]).soft.append(soft)
    for waiting, group in zip(required.waiting, of_waiting, strict=True):
        part_of(group[0]).waiting.append(waiting)
    for linear, group in zip(required.linear, of_linear, strict=True):
        part_of(group[0]).linear.append(linear)
    uses = Counter(variable for group in (telling, *of_soft, *of_waiting, *of_linear) for variable in group)
    ranging = Counter(
        v for soft in eligible if not is_primitive(soft.constraint) for v in quantified(soft.constraint)
    )
    # Being shown gives a variable no value, as being ranked may.
    ranging.update((ranging.keys() & visible).difference(traded, *of_rankings.values()))
    for group in of_soft:
        part_of(group[0]).private.update(v for v in group if uses[v] in (1, ranging[v]))
    return list(parts.values())
