"""Switches, guards and inline arithmetic never change a solution, and save the choice points that they should."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.asking import answers, program_of

LEAVES = st.sampled_from(["X", "Y", "Z", "X", "Y", "_", "0", "1", "2", "1.0", "a", "b", "[]"])
PATTERNS = LEAVES | st.builds("f({})".format, LEAVES) | st.builds("[{}|{}]".format, LEAVES, LEAVES)
OPERANDS = st.sampled_from(["X", "Y", "Z", "0", "1", "2"])
GOALS = (
    st.builds(
        "{} {} {}".format,
        OPERANDS,
        st.sampled_from(["<", ">=", "=:=", "=\\=", "\\=", "\\==", "==", "="]),
        OPERANDS,
    )
    | st.builds(
        "{}({})".format, st.sampled_from(["var", "nonvar", "integer", "atom", "atomic", "compound"]), OPERANDS
    )
    | st.builds(
        "{} is {} {} {}".format,
        OPERANDS,
        OPERANDS,
        st.sampled_from(["+", "*", "mod", "//", ">>", "/"]),
        OPERANDS,
    )
    | st.sampled_from(["!", "X = a", "Y == b", "member(Z, [0, 2])", "N > 0, M is N - 1, p(Y, Z, X, M)"])
)
CLAUSES = st.builds(
    lambda head, goals: f"(p({', '.join(head)}, N) :- {', '.join(goals) or 'true'})",
    st.tuples(PATTERNS, PATTERNS, PATTERNS),
    st.lists(GOALS, max_size=3),
)
# It shares only the built-ins with compiled code.
INTERPRETER = """
solve(Goal) :- Goal =.. [p|Arguments], findall(Clause, rule(Clause), Clauses), try(Clauses, Arguments).
try([(Head :- Body)|Later], Arguments) :-
    Head =.. [p|Own], relayed(Body, Relayed),
    call((Own = Arguments, Relayed ; try(Later, Arguments))).
relayed((A, B), (C, D)) :- !, relayed(A, C), relayed(B, D).
relayed(p(A, B, C, N), solve(p(A, B, C, N))) :- !.
relayed(Goal, Goal).
"""


@given(
    st.lists(CLAUSES, min_size=2, max_size=9),
    st.lists(st.tuples(PATTERNS, PATTERNS, PATTERNS), min_size=4, max_size=4),
)
def test_compiled_clauses_agree_with_an_interpreter(clauses, calls):
    program = program_of(INTERPRETER + "".join(f"{clause}.\nrule({clause}).\n" for clause in clauses))
    for call in calls:
        goal = f"p({', '.join(call)}, 1)"
        outcome = "findall(_G-_E, catch({}, error(_E, _), true), {})".format
        query = f"_G = {goal}, {outcome('_G', '_A')}, {outcome('solve(_G)', '_B')}, _A =@= _B"
        for name in "XYZ":
            query = query.replace(name, f"_{name}")
        assert [str(answer) for answer in program.query(query)] == ["true."], goal


@pytest.mark.parametrize(
    ("text", "goal"),
    [
        ("p(X, Y, X) :- X >= Y. p(X, Y, Y) :- X < Y.", "p(2, 1, 2)"),
        ("p(0, 1). p(N, F) :- N > 0, M is N - 1, p(M, G), F is N * G.", "p(5, 120)"),
        ("p(_, []). p(X, [_|T]) :- p(X, T).", "p(a, [b, c])"),
        ("p([], _). p([X|T], P) :- X =< P, p(T, P). p([X|T], P) :- X > P, p(T, P).", "p([1, 5, 2], 3)"),
        ("p(X, a) :- integer(X). p(X, a) :- atom(X).", "p(1, _)"),
        ("p(X, [X|_]). p(X, [Y|T]) :- X \\== Y, p(X, T). q(A, B) :- A == B. q(A, B) :- A \\== B.", "q(a, a)"),
        (" ".join(f"p(_, {name}(_)) :- true, true." for name in "abcdefghij"), "p(x, b(1))"),
        (" ".join(f"p({n}, k{n}, at({n}, 0))." for n in range(100)), "p(_, k7, _), p(_, _, at(9, 0))"),
    ],
)
def test_no_choice_point_is_left(text, goal):
    assert answers(f"call_cleanup(({goal}), Det = yes), Det == yes", text) == ["Det = yes."]


def test_arithmetic_that_leaves_the_native_path():
    text = "m(X, Y, Z) :- Z is X * Y. a(X, Y, Z) :- Z is X + Y."
    assert answers("m(2r3, 3, A), m(1.5, 2, B), m(1 + 1, 10 ^ 40, _C), _C =:= 2 * 10 ^ 40", text) == [
        "A = 2, B = 3.0."
    ]
    assert answers("catch(a(1.0e308, 1.0e308, _), error(E, _), true)", text) == [
        "E = evaluation_error(float_overflow)."
    ]


def test_a_rule_that_was_asserted_is_the_same_once_it_is_compiled():
    goal = "assertz((p(_X, _Y) :- _X > 50, !, _Y = big)), assertz(p(_, small)), aggregate_all(count, (between(1, 99, _N), p(_N, small)), A), aggregate_all(count, (between(1, 99, _N), p(_N, _Z), _Z == small), B)"
    assert answers(goal) == ["A = 50, B = 50."]


def test_a_matrix_of_facts_is_indexed_on_both_coordinates():
    program = program_of(":- dynamic(m/3).")
    program.add_facts("m", [(i, j, i * j) for i in range(20) for j in range(20)])

    def found(goal):
        return [answer.text for answer in program.query(goal)]

    assert found("forall((between(0, 19, I), between(0, 19, J)), (m(I, J, V), V =:= I * J))") == ["true."]
    assert found("call_cleanup(m(3, 4, V), Det = yes), Det == yes") == ["V = 12, Det = yes."]
    assert found("asserta(m(3, _, first)), assertz(m(3, 4, last)), retract(m(3, 4, 12))") == ["true."]
    assert found("findall(_V, m(3, 4, _V), Vs), findall(_V, m(3, 99, _V), Ws)") == [
        "Vs = [first,last], Ws = [first]."
    ]
