"""library(error): the types that must_be/2 and is_of_type/2 know."""

from __future__ import annotations

from collections.abc import Callable

from hclp.engine.arithmetic import evaluate
from hclp.engine.builtins import deterministic
from hclp.engine.cycles import is_cyclic
from hclp.engine.errors import PrologError, domain_error, error, existence_error, instantiation_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine, provable
from hclp.engine.terms import (
    NIL,
    String,
    Term,
    Var,
    deref,
    is_callable,
    is_compound,
    is_ground,
    is_number,
    split_list,
)
from hclp.faults import first_of
from hclp.library.terms.comparison import TYPE_TESTS

_AS_THE_TESTS = (
    "var",
    "nonvar",
    "ground",
    "atomic",
    "string",
    "compound",
    "number",
    "float",
    "rational",
    "integer",
)
_LAST_CODE = 0x10FFFF
_SYNONYMS = {"chars": ("list", "char"), "codes": ("list", "code"), "bool": "boolean"}


def _is_list_of(test: Callable[[Term], bool], term: Term) -> bool:
    items, tail = split_list(term)
    return tail == NIL and all(map(test, items))


def _is_text(term: Term) -> bool:
    return type(term) in (str, String) or any(_is_list_of(_TESTS[kind], term) for kind in ("char", "code"))


_TESTS: dict[str, Callable[[Term], bool]] = {
    **{name: TYPE_TESTS[name] for name in _AS_THE_TESTS},
    "any": lambda term: True,
    "constant": TYPE_TESTS["atomic"],
    "atom": lambda term: type(term) is str and term != NIL,
    "symbol": lambda term: type(term) is str and term != NIL,
    "boolean": lambda term: term in ("true", "false"),
    "char": lambda term: type(term) is str and len(term) == 1,
    "code": lambda term: type(term) is int and 0 <= term <= _LAST_CODE,
    "text": _is_text,
    "callable": lambda term: is_callable(term) and term != NIL,
    "pair": lambda term: is_compound(term, "-", 2),
    "nonneg": lambda term: type(term) is int and term >= 0,
    "positive_integer": lambda term: type(term) is int and term > 0,
    "negative_integer": lambda term: type(term) is int and term < 0,
    "list": lambda term: split_list(term)[1] == NIL,
    "proper_list": lambda term: split_list(term)[1] == NIL,
    "list_or_partial_list": lambda term: (tail := split_list(term)[1]) == NIL or isinstance(tail, Var),
    "cyclic": is_cyclic,
    "acyclic": lambda term: not is_cyclic(term),
}


def _standard(kind: Term) -> Term:
    kind = deref(kind)
    return _SYNONYMS.get(kind, kind) if type(kind) is str else kind


def _test(machine: Machine, kind: Term) -> Callable[[Term], bool]:
    """The test of a dereferenced term for a type."""
    kind = _standard(kind)
    if type(kind) is str and kind in _TESTS:
        return _TESTS[kind]
    if is_compound(kind, "list", 1):
        test = _test(machine, kind[1])
        return lambda term: _is_list_of(test, term)
    if is_compound(kind, "oneof", 1):
        choices = proper_list(kind[1])
        return lambda term: not isinstance(term, Var) and any(machine.unifies(term, each) for each in choices)
    if is_compound(kind, "between", 2):
        low, high = evaluate(kind[1]), evaluate(kind[2])
        whole = type(low) is int and (type(high) is int or type(deref(kind[2])) is str)
        return lambda term: (type(term) is int if whole else is_number(term)) and low <= term <= high
    if isinstance(kind, Var):
        raise instantiation_error()
    if not _is_added(machine, kind):
        raise existence_error("type", kind)
    return lambda term: provable(machine, (":", "error", ("has_type", kind, term)))


def _is_added(machine: Machine, kind: Term) -> bool:
    """Whether the program has a clause of error:has_type/2 for this type."""
    module = machine.database.modules.get("error")
    hook = module and module.own(("has_type", 2))
    return any(machine.unifies(kind, clause.head[1]) for clause in (hook.clauses if hook else ()))


def _complaint(machine: Machine, kind: Term, term: Term) -> PrologError:
    while is_compound(kind := _standard(kind), "list", 1) and _TESTS["list"](term):
        test = _test(machine, kind[1])
        kind, term = kind[1], first_of(item for item in proper_list(term) if not test(item))
    if kind == "var":
        return error(("uninstantiation_error", term))
    if kind in ("cyclic", "acyclic"):
        return domain_error(f"{kind}_term", term)
    if kind == "list" or is_compound(kind, "list", 1):
        is_open = isinstance(split_list(term)[1], Var)
    elif kind in ("ground", "text", "string", "rational") or is_compound(kind, "oneof", 1):
        is_open = not is_ground(term)
    else:
        is_open = isinstance(term, Var)
    expected = "list" if kind == "list_or_partial_list" else kind
    return instantiation_error() if is_open else error(("type_error", expected, term))


@deterministic("is_of_type")
def is_of_type(machine: Machine, kind: Term, term: Term) -> bool:
    return _test(machine, kind)(deref(term))


@deterministic("must_be")
def must_be(machine: Machine, kind: Term, term: Term) -> bool:
    if not is_of_type(machine, kind, term):
        raise _complaint(machine, kind, deref(term))
    return True
