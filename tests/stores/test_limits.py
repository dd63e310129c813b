"""Sizes at and past the limits of the stores and the solvers. A limit that is slow to reach is lowered."""

import pytest

from hclp.solvers.store_search import residual
from hclp.stores import integer_programs
from hclp.stores.finite import labelling, supports
from tests.asking import answers, error_of, program_of

PROGRAM = r"""
    nest(0, _, Term, Term) :- !.
    nest(N, Wrap, Inner, Term) :- call(Wrap, Inner, Outer), M is N - 1, nest(M, Wrap, Outer, Term).
    twice(X, X + X).
    pair(X, f(X, X)).
    both(X, X #/\ X).
    braced(X, {X}).
    symbols(N, Symbols) :- findall(S, (between(1, N, I), atom_concat(s, I, S)), Symbols).
    never(X) :- X < 0.
"""


def first(goal, count=1):
    query = program_of(PROGRAM).query(goal)
    return [str(next(query)) for _ in range(count)]


@pytest.mark.parametrize(
    "goal",
    [
        "X = (Y = 1 ; X), {X}",
        "X = (Y = 1, X), weak X",
        "X = {X}, required X",
        r"X = (\+ X), weak X",
        r"X = 1 \/ X, Y in X",
        "X = X + 1, Y #= X",
        "X = X + 1, weak Y = 1 weight X",
    ],
)
def test_a_cyclic_constraint_is_refused(goal):
    assert "a term is cyclic" in error_of(goal)


@pytest.mark.parametrize(
    "goal",
    [
        "nest(60, twice, X, E), {E = 0}",
        "nest(60, twice, X, E), E #= 0",
        "nest(60, pair, a, E), weak X = E",
        "nest(60, both, X #= 1, E), call(E)",
    ],
)
def test_a_constraint_that_is_huge_when_written_out_is_refused(goal):
    assert "written out, the constraint" in error_of(goal, PROGRAM)


def test_a_large_or_deep_constraint_is_taken():
    assert answers("nest(15, twice, X, _E), {_E = 65536}", PROGRAM) == ["X = 2."]
    assert answers("nest(5000, braced, X = 1, _E), required _E", PROGRAM) == ["X = 1."]


@pytest.mark.parametrize(
    "goal",
    [
        "H is 1 << 40000000, X #= H * H",
        "H is 1 << 40000000, {X = H * H}",
        "X #= 1 << 100000000",
        "weak X = 2 weight 10^(10^12)",
    ],
)
def test_a_huge_number_is_refused(goal):
    assert "too large to hold" in error_of(goal)


@pytest.mark.parametrize("goal", ["weak never(X)", "utility(X, [5-1])"])
def test_a_huge_domain_is_not_enumerated_for_ever(goal, monkeypatch):
    monkeypatch.setattr(labelling, "MOST_TRIED", 50)
    assert "50 values of a huge domain" in error_of(f"H is 10^40, X in 1..H, {goal}", PROGRAM)


def test_a_huge_domain_goes_to_a_solver_that_takes_any_number():
    assert answers("_H is 10^40, X in 1.._H, lexicographic([X-max])") == [f"X = {10**40}."]
    assert answers("_H is 10^18, [X, Y] ins 1.._H, X #< Y, Y #< X, weak X = 1") == []


def test_a_bound_that_creeps_counts_as_values_tried(monkeypatch):
    monkeypatch.setattr(labelling, "MOST_TRIED", 500)
    assert "values of a huge domain" in error_of(
        "H is 10^18, [X, Y] ins 1..H, X #< Y, Y #< X, weak never(X)", PROGRAM
    )


def test_values_that_fail_at_once_count_in_the_search_of_infinite_domains(monkeypatch):
    monkeypatch.setattr(residual, "MOST_TRIES", 50)
    assert "must be given values" in error_of("X #> 0, Y #> 0, X*X #= 2*Y*Y")


def test_a_program_may_label_a_huge_domain_for_as_long_as_it_likes(monkeypatch):
    monkeypatch.setattr(labelling, "MOST_TRIED", 50)
    assert first("_H is 10^40, X in 1.._H, label([X]), X > 99") == ["X = 100."]


def test_an_objective_over_a_huge_domain():
    goal = r"_H is 10^18, X in 1.._H, X mod 7 #= 3, labeling([max(X)], [X])"
    best = 10**18 - (10**18 - 3) % 7
    assert first(goal, 2) == [f"X = {best}.", f"X = {best - 7}."]


def test_a_contradiction_over_huge_domains():
    assert answers("H is 10^18, [X, Y] ins 1..H, X #< Y, Y #< X") == []


@pytest.mark.parametrize(("order", "arranged"), [("up", "="), ("down", "reverse")])
def test_a_long_domain_is_labelled_in_order(order, arranged):
    goal = f"""symbols(700, _Symbols), findall(_N, (between(1, 700, _I), _N is 3 * _I), _Numbers),
        append(_Numbers, _Symbols, _All), _X in _All, findall(_X, labeling([{order}], [_X]), _Found),
        call({arranged}, _All, _Found)"""
    assert answers(goal, PROGRAM) == ["true."]


@pytest.mark.parametrize(
    "goal",
    [
        "tuples_in([[X, Y, Z]], _T)",
        "tuples_in([[X, Y, X], [Y, Z, 1]], _T)",
        r"#\ tuples_in([[X, Y, Z]], _T)",
        "Z #<==> tuples_in([[X, Y, 1]], _T)",
        "element(X, [2, 0, 2], Y), Z #< Y",
    ],
)
def test_a_table_too_long_for_bits_allows_the_same(goal, monkeypatch):
    table = "[[0, 1, 0], [1, 1, 1], [1, 2, 1], [2, 0, 1], [2, 2, 0], [2, 2, 2]]"
    goal = f"_T = {table}, [X, Y, Z] ins 0..2, {goal}, label([X, Y, Z])"
    expected = answers(goal)
    monkeypatch.setattr(supports, "MOST_BITS", 0)
    assert answers(goal) == expected != []


def test_branching_on_unbounded_integers_is_given_up(monkeypatch):
    monkeypatch.setattr(integer_programs, "MOST_CASES", 20)
    assert "give each a lower and an upper" in error_of("{2*X - 2*Y = 1, X >= 0}, bb_inf([X, Y], X, I)")
    assert answers("{2*X - 2*Y = 1, X >= 0, X =< 100}, bb_inf([X, Y], X, I)") == []


def test_a_long_propagation_takes_no_memory():
    goal = "[X, Y] ins 1..200000, X #< Y, (Y #< X ; fd_dom(X, D), X = 1, Y = 2)"
    assert answers(f"set_prolog_flag(stack_limit, 10000000), {goal}") == ["X = 1, Y = 2, D = 1..199999."]


@pytest.mark.parametrize(
    "goal",
    [
        "length(L, 600), L ins 1..9999, findall(1, member(_, L), Lengths), serialized(L, Lengths)",
        "length(L, 3000), maplist([X]>>(weak X = 1, weak X = 2), L)",
    ],
)
def test_the_stores_and_the_solvers_obey_the_stack_limit(goal):
    assert "stack limit" in error_of(f"set_prolog_flag(stack_limit, 8000000), {goal}")


def test_a_long_disjunction():
    text = PROGRAM + "either(X, (fail ; X))."
    assert answers("nest(5000, either, X = 1, _E), weak _E", text) == ["X = 1."]


def test_too_many_soft_constraints_are_refused_before_they_are_copied():
    goal = "set_prolog_flag(stack_limit, 4000000), length(L, 2001), maplist([_]>>(weak true), L)"
    assert "stack limit" in error_of(goal)
