"""Goals and clauses as terms: checking them, and making a clause that can be stored."""

from __future__ import annotations

from hclp.engine.clauses import Clause
from hclp.engine.copying import finite_copy, resolve
from hclp.engine.errors import instantiation_error, permission_error, type_error
from hclp.engine.terms import (
    CYCLE_SUSPICION,
    Label,
    Place,
    Term,
    Var,
    deref,
    is_callable,
    is_compound,
)

CONNECTIVES = frozenset({",", ";", "->", "*->"})
_ATOMIC = frozenset({str, int, float})


def check_body(body: Term) -> bool:
    """Raise unless every goal is callable or a variable; say whether any is a variable or ``$``."""
    needs_rewriting = False
    stack, steps = [body], 0
    while stack:
        goal = deref(stack.pop())
        if type(goal) is tuple:
            if len(goal) == 3 and goal[0] in CONNECTIVES:
                stack += goal[1:]
                steps += 1
                if steps == CYCLE_SUSPICION:
                    resolve(body)  # raises if the term is cyclic
        elif isinstance(goal, Var) or goal == "$":
            needs_rewriting = True
        elif type(goal) is not str:
            raise type_error("callable", body)
    return needs_rewriting


def as_body(body: Term) -> Term:
    """`body` checked, with call/1 around each variable goal so that a cut bound to it later is local.

    ``$`` becomes a cut, and a claim that the rest of its conjunction has one solution.
    """
    if not check_body(body):
        return body
    built: list[Term] = []
    stack = [body]
    while stack:
        goal = deref(stack.pop())
        if type(goal) is list:
            left, right = built[-2:]
            right = ("$", _as_cut(right)) if left == "$" and goal[0] == "," else right
            built[-2:] = [(goal[0], _as_cut(left), _as_cut(right))]
        elif type(goal) is tuple and len(goal) == 3 and goal[0] in CONNECTIVES:
            stack += ([goal[0]], goal[2], goal[1])
        else:
            built.append(("call", goal) if isinstance(goal, Var) else goal)
    return _as_cut(built[0])


def _as_cut(goal: Term) -> Term:
    return "!" if goal == "$" else goal


def qualified(term: Term) -> tuple[str | None, Term]:
    """The innermost module that qualifies `term`, if any, and the term without its modules."""
    while type(term) is Var and term.ref is not None:
        term = term.ref
    module, steps = None, 0
    while type(term) is tuple and len(term) == 3 and term[0] == ":" and type(deref(term[1])) is str:
        module, term, steps = deref(term[1]), deref(term[2]), steps + 1
        if steps == CYCLE_SUSPICION:
            resolve(term)  # raises if the term is cyclic
    return module, term


def unqualified(term: Term) -> Term:
    return qualified(term)[1]


def callable_term(term: Term) -> Term:
    if type(term) is tuple and term[0] != ":":
        return term
    term = unqualified(term)
    if not is_callable(term):
        raise instantiation_error() if isinstance(term, Var) else type_error("callable", term)
    if is_compound(term, ":", 2):
        raise instantiation_error() if isinstance(deref(term[1]), Var) else type_error("module", term[1])
    return term


def head_and_body(term: Term) -> tuple[Term, Term]:
    if type(term) is tuple and term[0] != ":" and term[0] != ":-":
        return term, "true"
    term = unqualified(term)
    head, body = term[1:] if is_compound(term, ":-", 2) else (term, "true")
    return callable_term(head), deref(body)


def make_clause(term: Term, place: Place | None = None) -> Clause:
    head, body = head_and_body(term)
    if type(head) is tuple and type(head[0]) is Label and head[0].prefix:
        raise permission_error("define", "label", head)
    if body == "true" and type(head) is tuple:
        # A fact with atomic arguments, the commonest kind, needs no walk.
        flat = tuple([part if type(part) is not Var else part.ref for part in head])
        if _ATOMIC.issuperset(map(type, flat)):
            return Clause(flat, "true", True, place)
    renaming: dict[Var, Term] = {}
    head = finite_copy(head, renaming)
    if body != "true":
        body = finite_copy(as_body(body), renaming)
    return Clause(head, body, not renaming, place)
