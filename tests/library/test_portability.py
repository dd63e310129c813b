"""What programs that were written for SWI-Prolog rely on. Each value is the one that it gives."""

import pickle

import pytest

import hclp
from tests.asking import answers, error_of, program_of


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("string_length([], X)", "0"),
        ("atom_length([], X)", "0"),
        ("string_chars([], X)", "[]"),
        ("atom_string([], X)", '""'),
        ("format(string(X), [], [])", '""'),
        ("findall(_, fail, _L), string_codes(_L, X)", "[]"),
        ("catch(string_concat([], a, _), error(X, _), true)", "type_error(atomic,[])"),
        ("string_length('[]', X)", "2"),
        ("term_to_atom([], _A), atom_length(_A, X)", "2"),
        ('format(atom(_A), \'~w\', [[]]), split_string(_A, "", "[", X)', '["]"]'),
        ("term_to_atom([], _A), term_to_atom(X, _A)", "[]"),
        ('set_prolog_flag(iso, true), number_codes(X, "42")', "42"),
        ('set_prolog_flag(iso, true), atom_length("ab", X)', "2"),
        (
            'set_prolog_flag(iso, true), atom_concat("a", "b", _A), atom_chars(_A, "ab"), sub_atom("ab", 1, 1, _, X)',
            "b",
        ),
        ("swritef(X, '%t %w %q %d', ['A', 'B', 'C', 'D'+1])", "\"'A' B 'C' +('D',1)\""),
        ("swritef(X, '%r%f%n\\\\65%z%w', [ab, 2, 66])", '"ababBA%z%w"'),
        ("swritef(X, '[%4L][%4r][%5C][%2l]', [a, `b`, cd, efg])", '"[a   ][   b][  cd ][efg ]"'),
        ("call_dcg(lists:([a], [b]), [a, b, c], X)", "[c]"),
        ("phrase((lists:[a], [b]), X)", "[a,b]"),
        ("pow(2, -1, X), flush, mode(p(+))", "0.5"),
    ],
)
def test_a_value(goal, expected):
    assert answers(goal) == [f"X = {expected}."]


MARKED = """
    one(X) :- $(member(X, [1])).
    two(X) :- $member(X, [1, 2]).
    cuts(X) :- member(X, [1, 2]), $, true.
    cuts(3).
    none(X) :- ( X = 1, $, X > 1 ; X = 2 ).
"""


def test_a_true_claim_of_determinism_changes_nothing():
    assert answers("one(X), cuts(Y), $((member(Z, [1, 2]), Z < 2))", MARKED) == ["X = 1, Y = 1, Z = 1."]


@pytest.mark.parametrize(("goal", "outcome"), [("findall(X, two(X), _)", "nondet"), ("none(_)", "fail")])
def test_a_false_claim_is_an_error(goal, outcome):
    assert answers(f"catch({goal}, error(determinism_error(_, det, How, _), _), true)", MARKED)[0].endswith(
        f"How = {outcome}."
    )
    assert "marked with $" in error_of(goal, MARKED)


def test_declared_functions():
    text = """
        :- arithmetic_function(square/1), arithmetic_function(answer/0).
        square(X, Y) :- integer(X), Y is X * X.
        answer(42).
        nested(X) :- X is square(square(1 + 1)) + answer.
        inside(L) :- findall(Y, ( member(X, [1, 2, 3]), \\+ square(X) =:= 4, Y is -square(X) ), L).
    """
    goal = "nested(X), inside(L), arithmetic_expression_value(square(3) + 1, V)"
    assert answers(goal, text) == ["X = 58, L = [-1,-9], V = 10."]
    assert "no permission to redefine the function abs/1" in error_of(
        "true", ":- arithmetic_function(abs/1)."
    )


def test_flags_end_with_their_module_or_unit(tmp_path):
    (tmp_path / "inner.pl").write_text("""
        :- module(inner, [inner/2, lax/0]).
        inner("a", `a`).
        :- set_prolog_flag(double_quotes, atom), set_prolog_flag(unknown, fail).
        lax :- \\+ missing.
    """)
    (tmp_path / "helper.pl").write_text("test(ordinary) :- fail.\ntest(fact).")
    (tmp_path / "main.pl").write_text("""
        :- set_prolog_flag(double_quotes, chars), set_prolog_flag(back_quotes, string).
        :- use_module(inner).
        :- begin_tests(unit).
        :- [helper].
        test(usual) :- string("a"), test(fact).
        :- set_prolog_flag(double_quotes, codes), op(700, xfx, near).
        test(own) :- "a" == [97].
        :- end_tests(unit).
        outer("a", `a`).
    """)
    program = hclp.Program()
    program.load(tmp_path / "main.pl")
    goal = "inner(A, B), outer(C, D), lax, run_tests, \\+ current_op(_, _, near), catch(missing, error(E, _), true)"
    assert [str(answer) for answer in program.query(goal)] == [
        'A = "a", B = [97], C = [a], D = "a", E = existence_error(procedure,missing/0).'
    ]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (":- thread_create(true, _, []).", "no threads"),
        (":- get_dict(a, _, _).", "no dicts"),
        ("p(D, X) :- X = D.key.", "no dicts"),
        (":- chr_constraint leq/2.", "no constraint handling rules"),
        ("leq(X, X) <=> true.", "no constraint handling rules"),
    ],
)
def test_what_is_left_out_is_named(text, name):
    assert name in error_of("true", text)


def test_importing_chr_is_warned_of():
    warnings = []
    program_of(":- use_module(library(chr)).", warnings)
    assert "no constraint handling rules" in str(warnings[0])


def test_the_empty_list_is_still_empty_text_in_a_pickled_program():
    program = pickle.loads(pickle.dumps(program_of("empty([]).")))
    assert next(program.query("empty(_L), string_length(_L, N)"))["N"] == 0


def test_a_long_list_whose_tail_is_changed_is_indexed_anew():
    goal = "numlist(1, 20, _T), functor(_L, '[|]', 2), setarg(2, _L, _T), maplist({_L}/[_I]>>nth1(_I, _L, _), [18, 18, 18, 18]), numlist(5, 30, _U), setarg(2, _L, _U), nth1(18, _L, X)"
    assert answers(goal) == ["X = 21."]


def test_bits_of_constants_in_a_program_with_setarg():
    assert answers("mask(M)", "mask(M) :- M is 5 /\\ 3. bump(T) :- setarg(1, T, x).") == ["M = 1."]
