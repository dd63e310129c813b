"""library(clpq) gives rationals and library(clpr) floats, each to the file that imports it."""

import pytest

import hclp
from hclp.stores import rationals
from tests.asking import answers, error_of

CLPQ, CLPR = (f":- use_module(library({name})).\n" for name in ("clpq", "clpr"))


@pytest.mark.parametrize(
    ("goal", "own", "rational", "real"),
    [
        ("{X = 1/2}", "0.5", "1r2", "0.5"),
        ("{3*X = 1}", "1r3", "1r3", "0.3333333333333333"),
        ("{X = _Y + 1}, _Y = 1", "2", "2", "2.0"),
        ("{X >= 0.5, X =< 1/2}", "0.5", "1r2", "0.5"),
        ("{X = _Y * _Z}, _Y = 1r4, _Z = 2", "0.5", "1r2", "0.5"),
        ("{X = _Y}, _Y = 1", "1", "1", "1.0"),
        ("{X = 1/2 ; fail}", "0.5", "1r2", "0.5"),
        ("{X = 1 + pow(3, 2) + exp(2, -1)}", "10.5", "21r2", "10.5"),
        ("{X = pow(_Y, 2), \\+ X = exp(2, 3)}, _Y = 3", "9", "9", "9.0"),
        ("{X = exp(plus, a)}", "exp(plus,a)", "exp(plus,a)", "exp(plus,a)"),
        ("call({}, X = 1/2)", "0.5", "1r2", "0.5"),
        ("{_A = _B / 2}, copy_term(_A - _B, X - 1)", "0.5", "1r2", "0.5"),
        ("{_A >= 1/2}, inf(_A, X)", "0.5", "1r2", "0.5"),
        ("{_A = 3}, sup(_A, X)", "3", "3", "3.0"),
        ("{_A =< 3/2, _B =< _A}, sup(_B, _, [_A, 2 * _B], X)", "[1.5,3]", "[3r2,3]", "[1.5,3.0]"),
        ("{X >= 1/2}, minimize(X)", "0.5", "1r2", "0.5"),
        ("{_A >= 2.5}, bb_inf([_A], _A / 2, _L, _V, 0.001), X = _L - _V", "1.5-[3]", "3r2-[3]", "1.5-[3]"),
        ("{_X + _Y = 10}, dump([_X, _Y], [x, y], X)", "[x=10-y]", "[y=10-x]", "[y=10.0-x]"),
        ("{_Y = 2*_X + 1, _X > 0}, dump([_X, _Y], [x, y], [X|_])", "x=0.5*y-0.5", "y=1+2*x", "y=1.0+2.0*x"),
        ("{2*_X =< _Y + 3}, dump([_X, _Y], [x, y], X)", "[x=<0.5*y+1.5]", "[x-1r2*y=<3r2]", "[x-0.5*y=<1.5]"),
        ("best(({X >= 0}, weak X = 1/2))", "0.5", "0.5", "0.5"),
    ],
)
def test_each_library_has_its_own_numbers(goal, own, rational, real):
    for text, expected in (("", own), (CLPQ, rational), (CLPR, real)):
        assert answers(f"{goal}, format(atom(T), '~w', [X]), T == '{expected}'", text), (
            text,
            answers(goal, text),
        )


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("{3*_X = 1}, {_Y = 3*_X}, {_Y >= 1, _Z >= _Y, _Z =< 1}", ["true."]),
        ("findall(_X, {3*_X = 1}, [_T]), {_Z >= 3*_T, _Z =< 1, 3*_T >= _Z}", ["true."]),
        ("_X is 0.1 + 0.2, {_X = 0.3}, entailed(_X = 0.3), \\+ {_X > 0.3}", ["true."]),
        ("{_X = 0.3}, {_X = 0.300001}", []),
        ("{_X >= 1}, inf(_X, 1)", ["true."]),
        ("{X ^ 2 = 9}", ["X = 3.0.", "X = -3.0."]),
        ("{X * X = -1}", []),
        ("{_X < _Y * _Z}, dump([_X, _Y, _Z], [1, 2, 3], [_Goal]), _Goal, _X = 0, _Y = 1, _Z = 1", ["true."]),
        ("{pow(X, 3) = -8, 2 ^ Y = 8, sin(Z) = 0}", ["X = -2.0, Y = 3.0, Z = 0.0."]),
        ("chaos(40, 0.3, _X), _X > 0, _X < 1", ["true."]),
    ],
)
def test_rounding_does_not_make_clpr_inconsistent(goal, expected):
    chaos = "chaos(0, X, X) :- !. chaos(N, X, Z) :- {Y = 3.7*X*(1-X)}, M is N - 1, chaos(M, Y, Z)."
    assert answers(goal, CLPR + chaos) == expected


def test_only_the_floats_that_terms_hold_are_remembered():
    kept = rationals.nearest_float(rationals.ONE / 3)
    for denominator in range(5000):
        rationals.nearest_float(rationals.ONE / (7 * denominator + 7))
    assert len(rationals._ROUNDED) < 2000
    assert 3 * rationals.rational(kept) == 1


def test_an_import_is_its_files_own(tmp_path):
    files = {
        "q": f":- module(q, [q/1]). {CLPQ} q(X) :- {{_Y = 1/2}}, sup(_Y, X).",
        "again": ":- module(again, []). :- reexport(library(clpq)).",
        "user_of_again": ":- use_module(again). reexported(X) :- {X = 1/2}.",
        "own": ":- module(own, [own/1]). own(X) :- {X = 4/2}.",
        "part": "part(X) :- {X = 4/2}.",
        "main": f"{CLPR} {CLPQ} :- use_module([q, own]), [part, user_of_again]. main(X) :- {{X = 4/2}}.",
        "later": "later(X) :- {X = 4/2}.",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.pl").write_text(text)
    program = hclp.Program()
    program.load(tmp_path / "main.pl")
    program.load(tmp_path / "later.pl")
    (answer,) = program.query("q(Q), reexported(R), own(O), part(P), main(M), later(L), {X = 4/2}")
    assert str(answer) == "Q = 1r2, R = 1r2, O = 2, P = 2.0, M = 2.0, L = 2, X = 2.0."


def test_many_alternatives_keep_their_numbers():
    text = f"""{CLPQ}
        pick([], 0).
        pick([X|Xs], Sum) :- member(X, [1, 2]), {{Half = X/2}}, ( rational(Half, 1, 2) -> K = 0 ; K = 1 ),
            weak(K = 0), pick(Xs, Rest), Sum is Rest + Half.
    """
    assert answers("length(_Xs, 9), pick(_Xs, Sum)", text) == ["Sum = 9r2."]


def test_a_tolerance_is_a_number():
    assert "expected a number, found close" in error_of("{X >= 1}, bb_inf([X], X, _, _, close)")


@pytest.mark.parametrize(
    ("other", "half"), [("q(Y) :- weak Y = 1.", "0.5"), ("q(weak, strong-1). % weak Y", "1r2")]
)
def test_a_file_with_labels_keeps_its_numbers_whatever_it_imports(other, half):
    assert answers("p(X)", f":- use_module(library(clpq)).\np(X) :- {{2 * X = 1}}.\n{other}") == [
        f"X = {half}."
    ]


def test_clpq_takes_a_float_for_the_simplest_rational():
    assert answers("p(X)", f"{CLPQ}\np(X) :- F is 1 / 3.0, {{3 * F = 1, X = F}}.") == ["X = 1r3."]
