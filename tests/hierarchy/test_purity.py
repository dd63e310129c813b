"""Cutting a beaten derivation off must not show: each query is run with branch and bound and without."""

from importlib.util import find_spec

import pytest

import hclp
from hclp.goals.purity import TRUSTED_MODULES
from hclp.hierarchy.branch_and_bound import Bound
from tests.asking import program_of

PROGRAM = r"""
    pick(X) :- member(X, [1, 2, 3]), weak X = 1.
    shown(X) :- write(X).
    m:(inner(X) :- write(X)).
    m:(through(X) :- maplist(inner, [X])).
    matched(X), pick(X), X > 1 => true.
    matched(_) => true.
    ruled(X) => write(X).
    :- table tabled/1, joined(_, lattice(louder/3)).
    tabled(X) :- write(X).
    joined(X, X). joined(_, 0).
    louder(A, _, A) :- write(A).
    hook:attr_unify_hook(_, X) :- write(X).
    said(X) --> {write(X)}.
"""
AFTERWARDS = [
    "m:through(X)",
    "ruled(X)",
    "tabled(X)",
    "joined(X, _)",
    "noted(X)",
    "put_attr(V, hook, 1), V = X",
    "when(nonvar(V), shown(V)), V = X",
    "maplist([Y]>>shown(Y), [X])",
    "phrase(said(X), [])",
    "foreach(member(Y, [X]), shown(Y))",
    "atom_concat(sho, wn, N), call(N, X)",
    'term_string(G, "write(a)"), G',
    "format_to_codes('~w', [X], Codes), format('~s', [Codes])",
    "flag(count, N, N + 1), N > 1",
    "gensym(a, a2)",
    "(X > 2 -> domain_error(small, X) ; true)",
    "assertion(X < 3)",
]
GOALS = [
    *(f"pick(X), {goal}" for goal in AFTERWARDS),
    "ht_new(_T), ht_put(_T, k, shown), best((pick(X), ht_get(_T, k, _G), call(_G, X)))",
    "(X = 1, weak X = 1 ; matched(X))",
    "(X = 1, weak X = 1 ; limit(1, (pick(X), X > 1 ; X = 4)))",
    "(X = 1, weak X = 1 ; call_nth(pick(_), X), X = 3, weak 1 = 2 ; distinct(Y, (pick(X), X > 1, Y = a ; Y = a)))",
    "empty_nb_set(_S), best((pick(X), add_nb_set(X, _S))), size_nb_set(_S, N)",
    "_C = c(0), best((pick(X), nb_setarg(1, _C, X))), arg(1, _C, N)",
]


def outcome(goal, capsys):
    program, notes = program_of(PROGRAM), []
    program.add_predicate("noted", 1, lambda value: notes.append(value) or True)
    try:
        found = [str(answer) for answer in program.query(goal)]
    except hclp.Error as error:
        found = str(error)
    return found, notes, capsys.readouterr().out


@pytest.mark.parametrize("goal", GOALS)
def test_nothing_that_shows_is_skipped(goal, capsys, monkeypatch):
    bounded = outcome(goal, capsys)
    monkeypatch.setattr(Bound, "may_abandon", lambda *_: False)
    assert bounded == outcome(goal, capsys)
    assert "unknown procedure" not in bounded[0]


def test_the_trusted_modules_exist():
    assert [name for name in TRUSTED_MODULES if find_spec(name) is None] == []
