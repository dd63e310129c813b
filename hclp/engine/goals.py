"""A clause body as the compiler sees it: a sequence of calls, cuts and branches."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from hclp.engine.bodies import CONNECTIVES
from hclp.engine.clauses import Clause
from hclp.engine.terms import (
    CONS,
    Term,
    Var,
    arguments_of,
    is_callable,
    is_compound,
    new_var,
    operands,
    variables,
)

# Python's parser and this compiler both recurse, so a clause past these sizes is run as data.
_MOST_HEAD_DEPTH = 20
_MOST_DEPTH = 80
_MOST_PARTS = 600


@dataclass(frozen=True, eq=False)
class Call:
    term: Term

    @cached_property
    def variables(self) -> list[Var]:
        return variables(self.term)


@dataclass(frozen=True, eq=False)
class Cut:
    """`barrier` stands for the height of the choice stack to go back to."""

    barrier: Var


@dataclass(frozen=True, eq=False)
class Branch:
    """Try `first`, then `second`. An if-then-else is a branch whose `first` cuts to `barrier`."""

    first: Goals
    second: Goals
    barrier: Var


@dataclass(frozen=True, eq=False)
class Transparent:
    """A control construct that is left to the meta-call, but whose cuts are the clause's."""

    term: Term
    barrier: Var


Goal: TypeAlias = Call | Cut | Branch | Transparent
Goals: TypeAlias = tuple[Goal, ...]


def goals_of(body: Term, barrier: Var) -> Goals:
    return tuple(goal for term in operands(body, ",") for goal in _goals(term, barrier))


def _goals(term: Term, barrier: Var) -> Goals:
    if type(term) is str:
        return () if term == "true" else (Cut(barrier),) if term == "!" else (Call(term),)
    if is_compound(term, ";", 2):
        if is_compound(term[1], "*->", 2):
            return (Transparent(term, barrier),)
        if is_compound(term[1], "->", 2):
            return _conditional(term[1][1], goals_of(term[1][2], barrier), goals_of(term[2], barrier))
        return (Branch(goals_of(term[1], barrier), goals_of(term[2], barrier), new_var()),)
    if is_compound(term, "->", 2):
        return _conditional(term[1], goals_of(term[2], barrier), (Call("fail"),))
    if is_compound(term, "*->", 2) or is_compound(term, ":", 2):
        return (Transparent(term, barrier),)
    if is_compound(term, "once", 1):
        return _conditional(term[1], (), (Call("fail"),))
    if is_compound(term, "\\+", 1):
        before = new_var()
        undoing = (Call(("$undoing", before, "\\+")), Call("fail"))
        return (Call(("$recorded", before)), *_conditional(term[1], undoing, ()))
    return (Call(term),)


def _conditional(condition: Term, then: Goals, otherwise: Goals) -> Goals:
    barrier = new_var()
    test = goals_of(condition, barrier) if is_plain(condition) else (Call(("call", condition)),)
    return (Branch((*test, Cut(barrier), *then), otherwise, barrier),)


def is_plain(body: Term) -> bool:
    """Whether a body can be compiled in place of a call to it: no cut, and nothing unknown."""
    if type(body) is tuple and len(body) == 3 and body[0] in CONNECTIVES:
        return is_plain(body[1]) and is_plain(body[2])
    if is_compound(body, ":", 2):
        return is_plain(body[2])
    return is_callable(body) and body != "!"


def goal_variables(goals: Goals) -> list[Var]:
    """The variables and barriers that `goals` use."""
    found: list[Var] = []
    for goal in goals:
        if isinstance(goal, Branch):
            found += goal_variables(goal.first + goal.second)
        elif isinstance(goal, Call):
            found += goal.variables
        else:
            found += [goal.barrier] if isinstance(goal, Cut) else [*variables(goal.term), goal.barrier]
    return list(dict.fromkeys(found))


def called_terms(goals: Goals, own_barriers: tuple[Var, ...] = ()) -> list[Term]:
    """What `goals` call. A cut is listed as ``!`` if it reaches choice points made before them."""
    terms: list[Term] = []
    for goal in goals:
        if isinstance(goal, Branch):
            terms += called_terms(goal.first + goal.second, (*own_barriers, goal.barrier))
        elif not isinstance(goal, Cut):
            terms.append(goal.term)
        elif goal.barrier not in own_barriers:
            terms.append("!")
    return terms


def open_parts(clause: Clause, for_cells: bool = False) -> set[int] | None:
    """The ids of a clause's compounds that hold a variable, or a cell; None if it is too large to compile."""
    found: set[int] = set()
    goals = operands(clause.body, ",")
    if len(goals) > _MOST_PARTS // 4:
        return None
    for root, most_depth in ((clause.head, _MOST_HEAD_DEPTH), *((goal, _MOST_DEPTH) for goal in goals)):
        path = [(root, iter(arguments_of(root)))]
        while path:
            for part in path[-1][1]:
                if type(part) is tuple:
                    if len(path) > most_depth and part[0] in (*CONNECTIVES, "\\+", "once", ":"):
                        return None
                    path.append((part, iter(part[1:])))
                    if for_cells and part[0] != CONS and len(path) <= most_depth:
                        found.update(id(compound) for compound, _ in path)
                    break
                if type(part) is Var:
                    if len(path) > most_depth:
                        return None
                    found.update(id(compound) for compound, _ in path)
            else:
                path.pop()
    return found if len(found) <= _MOST_PARTS else None
