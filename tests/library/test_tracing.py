import pytest

from tests.asking import answers, error_of

PROGRAM = """
p(1). p(2). p(3).
big(X) :- p(X), X > 1.
first(X) :- p(X), X > 1, !.
first(none).
sign(X, S) :- ( X < 0 -> S = minus ; X > 0 *-> S = plus ; S = zero ).
guarded(X) :- ( p(X), X > 1 -> true ).
guarded(last).
local(X) :- p(X), call((true, !)).
wish(X) :- p(X), strong X > 1, weak X = 1 weight 2.
pair(1, a). pair(2, b). pair(3, a).
greeting --> [hello], name.
name --> [world].
double(X, Y) :- Y is 2 * X.
:- table path/2.
path(X, Y) :- path(X, Z), edge(Z, Y).
path(X, Y) :- edge(X, Y).
edge(a, b). edge(b, a).
size([], N) => N = 0.
size(_, N) => N = many.
"""


def test_the_ports(capsys):
    assert answers("once(call_traced(big(X), [variable_names(['X' = X])]))", PROGRAM) == ["X = 2."]
    assert capsys.readouterr().out.splitlines() == [
        "% call big(X)",
        "%   call p(X)",
        "%   exit p(1)",
        "%   call 1>1",
        "%   fail 1>1",
        "%   redo p(1)",
        "%   exit p(2)",
        "%   call 2>1",
        "%   exit 2>1",
        "% exit big(2)",
    ]


@pytest.mark.parametrize(
    "goal",
    [
        "first(X)",
        "p(X), !",
        "member(X, [-1, 0, 1]), sign(X, S)",
        "guarded(X)",
        "local(X)",
        "wish(X)",
        "best(wish(X), [comparator(satisfied_count)])",
        "X in 2..9, big(X)",
        "setof(_X, pair(_X, K), Xs)",
        "bagof(_X, _K^pair(_X, _K), Xs)",
        "\\+ big(1), forall(big(_X), p(_X)), findall(_Y, big(_Y), Ys)",
        "catch((p(X), throw(X)), E, true)",
        "maplist(double, [1, 2], Ys), foldl([_A, _B, _C]>>(_C is _A + _B), Ys, 0, S)",
        "G = big(X), G",
        "phrase(greeting, Words)",
        "setof(_Y, path(a, _Y), Ys)",
        "size(_, N)",
    ],
)
def test_tracing_keeps_the_answers(goal):
    expected = answers(goal, PROGRAM)
    assert expected
    assert answers(f"call_traced(({goal}))", PROGRAM) == expected


def test_errors_pass_through():
    assert "unknown procedure nosuch/1" in error_of("call_traced((true, nosuch(1)))")
    assert "instantiation" in error_of("call_traced(_)")
