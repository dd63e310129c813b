"""Which arguments of a predicate name predicates, and so are read in the caller's module.

The kinds of argument are those of meta_predicate/1 (a number of further arguments, ``^``, ``//``
and ``:``), and `CONSTRAINT`, in which only the parts that are goals are qualified.
"""

from __future__ import annotations

from hclp.engine.builtins import COMPUTED_GOALS, Builtin
from hclp.engine.terms import Indicator, Term, deref

CONSTRAINT = "constraint"
LABELLED_GOAL = "labelled"
_CONSTRAINT_ARGUMENTS: dict[Indicator, dict[int, Term]] = {
    ("$labelled", 1): {0: LABELLED_GOAL},
    ("$wish", 2): {1: LABELLED_GOAL},
    ("{}", 1): {0: CONSTRAINT},
    ("soft", 3): {2: CONSTRAINT},
    ("method", 3): {2: ":"},
}


def meta_of_builtin(builtin: Builtin) -> dict[int, Term]:
    name, arity = builtin.indicator
    if builtin.indicator in _CONSTRAINT_ARGUMENTS:
        return _CONSTRAINT_ARGUMENTS[builtin.indicator]
    goals = () if builtin.goals == COMPUTED_GOALS or name == ":" else builtin.goals
    meta: dict[int, Term] = dict.fromkeys(goals, arity - 1 if name == "call" else 0)
    kind = "//" if name in ("phrase", "call_dcg") else ":"
    return meta | dict.fromkeys((position for position in builtin.scoped if position < arity), kind)


def meta_of_declaration(head: Term) -> dict[int, Term]:
    """From an argument of meta_predicate/1."""
    kinds = enumerate(map(deref, head[1:]) if type(head) is tuple else ())
    return {position: kind for position, kind in kinds if type(kind) is int or kind in (":", "^", "//")}
