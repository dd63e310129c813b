"""A goal that is compiled inline, or served from a cache, does what its built-in does."""

from itertools import product

import pytest

from tests.asking import answers, program_of

VALUES = ["_", "0", "2", "-7", "1.0", "a", "'.'", "f(a, _)", "f()", "1 + 1", "[0'1, 0'2]", "{a}"]
NUMBERS = ["_", "0", "3", "-7", "3.0", "a", "1 + 1"]
GOALS = {
    "functor(A, B, C)": VALUES[:3] + VALUES[5:9],
    "functor(A, N, M), functor(T, N, M), B = T": VALUES,
    "functor(A, f, 2), functor(T, B, 2), T = A": VALUES,
    "arg(A, B, X), C = X": VALUES[:5] + VALUES[7:9],
    "arg(A, B, a)": VALUES,
    "number_codes(A, B)": VALUES,
    "number_codes(A, L), number_codes(N, L), B = N - L": VALUES,
    "A #= 3 * B + 1": NUMBERS,
    "A // B - A mod B #= X, C = X": NUMBERS[:5],
    "A * B #> abs(-A) rem 2": NUMBERS,
    "A #= B": NUMBERS,
    "A #\\= max(B, 0) div 2": NUMBERS,
    "forall(member(X, [1, A]), X > B)": NUMBERS,
    "forall(member(X, [A, B]), forall(member(Y, [X, 3]), ( Y = 3 ; X = 0 ))), X = 1": NUMBERS,
    "( forall(( member(X, [A, 0]) *-> true ; fail ), X = B) -> A = 0 ; B = 3 )": NUMBERS,
    "A == 2, B \\== 0": VALUES,
}


@pytest.mark.parametrize("goal", GOALS)
def test_a_compiled_goal_is_a_called_one(goal):
    rows = ", ".join(f"t({', '.join(row)})" for row in product(GOALS[goal], repeat=3 if "C" in goal else 2))
    head = "t(A, B, C)" if "C" in goal else "t(A, B)"
    program = program_of(f"""
        compiled({head}) :- {goal}.
        called({head}) :- call(({goal})).
        outcome(How, Row, Outcome) :-
            catch(findall(Plain, ( call(How, Row), copy_term_nat(Row, Plain) ), Outcome), error(Outcome, _), true).
        differs(Row) :- member(Row, [{rows}]), outcome(compiled, Row, X), outcome(called, Row, Y), X \\=@= Y.
    """)
    assert [str(answer) for answer in program.query("differs(Row)")] == []


def test_a_program_may_have_its_own_forall():
    assert answers("p(X)", "p(X) :- forall(fail, X = 1). forall(_, Goal) :- Goal.") == ["X = 1."]


def test_an_argument_is_read_before_it_is_changed():
    text = "swap(T, Old) :- arg(1, T, Old), setarg(1, T, new). made(T) :- functor(T, f, 1), setarg(1, T, a)."
    assert answers("duplicate_term(f(old), T), swap(T, Old), made(U)", text) == [
        "T = f(new), Old = old, U = f(a)."
    ]


def test_a_long_table_answers_the_same_once_a_key_is_compiled():
    text = (
        "".join(f"p(k{n}(X), X - {n}). p({n}, {n}). " for n in range(40))
        + "p(_, any). p(1.0, real). p(k1(b), c) :- !. p(k1(_), d)."
    )
    goal = "findall(_L, ( between(1, 150, _), findall(_Y, ( member(_K, [k1(a), k1(b), 1, z]), p(_K, _Y) ), _L) ), _Ls), sort(_Ls, X)"
    assert answers(goal, text) == ["X = [[a-1,any,d,b-1,any,c,1,any,any]]."]


def test_a_long_list_is_indexed_afresh_after_backtracking():
    """The second look-up keeps its items."""
    goal = (
        "numlist(1, 30, _Front), append(_Front, _Tail, _L), member(_Tail, [[a, b], [c], [d, e]]),"
        "nth1(31, _L, _), nth1(31, _L, _), nth1(31, _L, X), nth0(31, _L, Y)"
    )
    assert answers(goal) == ["X = a, Y = b.", "X = d, Y = e."]


@pytest.mark.parametrize(
    ("call", "rule"),
    [
        ("f(_A), _A", "same"),
        ("f(_), _", "other"),
        ("_, _", "other"),
        ("g([1, 2]), 0", "list"),
        ("g([1|_]), 0.0", "other"),
    ],
)
def test_a_matching_rule_binds_nothing_in_its_call(call, rule):
    text = "m(f(X), X, R) => R = same. m(g([_|_]), 0, R) => R = list. m(_, _, R) => R = other."
    assert answers(f"m({call}, R)", text) == [f"R = {rule}."]


def test_facts_with_variables_are_stored_apart_and_warned_of():
    warnings = []
    program = program_of("p(X, [X|_]).\np(Y, f(Y)).\np(Z, a).\np(_, _ + 1).", warnings)
    assert [str(a) for a in program.query("p(1, f(A)), p(2, f(B)), p(1, 1 + C), p(2, 2 + C)")] == [
        "A = 1, B = 2, C = 1."
    ]
    assert len(warnings) == 1 and ":3" in str(warnings[0])
