import pytest

from tests.asking import answers, error_of


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        (
            "{X = 0.1 + 0.2, 3*Y = 1, Z = 4*0.5, W = sqrt(4/9), V = 2^(-2)}",
            ["X = 0.3, Y = 1r3, Z = 2, W = 2r3, V = 0.25."],
        ),
        ("{X + Y >= 2, X =< 1, Y =< 1}", ["X = 1, Y = 1."]),
        ("{X + Y > 2, X =< 1, Y =< 1}", []),
        ("{X >= Y, Y >= Z, Z >= X, X =\\= Z}", []),
        ("{X > 0, Y < 0}, X = Y", []),
        ("{X > 0}, member(X, [a, 0, 1.5, 1+2, f(x)])", ["X = 1.5."]),
        ("{X = Y + 1}, X = 2.0", ["X = 2.0, Y = 1."]),
        ("{X >= 3}, X \\= 2, \\+ X \\= 4", ["{X >= 3}."]),
        ("{X >= _Z, _Z >= Y + 1, X >= Y}", ["{X >= Y+1}."]),
        ("{0 =< _Y, _Y =< X, _Y =\\= 0}", ["{X > 0}."]),
        ("{2*Y = X - 1, X < 4, X =\\= 0, X =\\= 9}", ["{Y = 0.5*X-0.5, X < 4, X =\\= 0}."]),
        ("{X > 1}, copy_term(X, Y), Y = 2, findall(X, true, [Z])", ["Y = 2, {X > 1, Z > 1}."]),
        # Whether = and \= are arithmetic depends on what the variables turn out to be.
        ("required X = Y, required X \\= 1, Y = tea", ["X = tea, Y = tea."]),
        ("required X \\= 1, X = 1.0", []),
        ("required X \\= Y, {X >= Y, X =< Y}", []),
        ("required f(X, Y) \\= f(A, B), {X - A = 0, Y - B = 0}", []),
        ("required G = e, required S = medium-2, required P = p(1+2)", ["G = e, S = medium-2, P = p(1+2)."]),
        ("dif(X, Y), {X - Y = 0}", []),
        ("required f(X) = f(1.0), required f(Y) \\= f(0.5), member(Y, [1r2, 2])", ["X = 1, Y = 2."]),
        ("{X >= X}, X = a", []),
        ("required \\+ (X > 1, X < 3)", ["{X =< 1}.", "{X >= 3}."]),
        # Nonlinear parts wait.
        ("{A = W * H}, A = 12, W = 3", ["A = 12, W = 3, H = 4."]),
        ("{I = V / R + 1}, I = 3, V = 10", ["I = 3, V = 10, R = 5."]),
        ("{0 = 1 / _R}", []),
        ("{_X = 1 / Y}, Y = 0", []),
        ("{P = (_X - _Y) * Z, _X = _Y + 2}", ["{P = 2*Z}."]),
        ("{abs(X) = 3}", ["X = 3.", "X = -3."]),
        ("{abs(X - 1) =< 3}", ["{X >= -2, X =< 4}."]),
        ("{abs(_X) >= 5, _X > -1, _X < 1}", []),
        ("{X = 1 ; X > 4}, required \\+ X = 1", ["{X > 4}."]),
        ("{_X >= 1, _X < 4}, inf(2*_X, Low), sup(_X, High), \\+ sup(_, _)", ["Low = 2, High = 4."]),
        ("{_X >= 2}, entailed(_X > 1), \\+ entailed(_X > 2), \\+ entailed(_ = 1)", ["true."]),
    ],
)
def test_required_constraints(goal, expected):
    assert answers(goal) == expected


def test_what_stays_nonlinear_is_an_error_even_when_it_is_hidden():
    message = error_of("p", "p :-\n true,\n required X * X = -1.")
    assert message.startswith("text:3: error: required X * X = -1 is still nonlinear")


def test_arithmetic_on_an_atom_is_an_error():
    assert "found foo" in error_of("required _X > foo")
    assert "found foo" in error_of("weak _X > _Y, _Y = foo")


def test_long_sparse_systems():
    chain = "length(_Xs, 3000), foldl([_X, _P, _X]>>{_X >= _P + 2}, _Xs, 0, Last), {Last =< %d}"
    assert answers(chain % 5999) == []
    assert answers(chain % 6000) == ["Last = 6000."]
    assert answers(chain % 6001) == ["{Last >= 6000, Last =< 6001}."]


@pytest.mark.parametrize("link", ["_Q = _P + _X", "_P + _X = _Q"])
def test_a_long_running_sum(link):
    goal = (
        f"length(_Xs, 2000), foldl([_X, _P, _Q]>>{{{link}, _X > 1, _X =< 5}}, _Xs, 0, Sum), {{Sum =< 7000}}"
    )
    assert answers(goal) == ["{Sum > 2000, Sum =< 7000}."]


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("N in 4..20, {1.7*N =< 20, W = 330*N, C = 900 + 150*N}", "{W = 330*N, C = 150*N+900}, N in 4..11."),
        ("N in -9..9, {N > -3, 2*N < 8}", "N in -2..3."),
        ("N in -9..9, {2*N >= -5, N =< -1}", "N in -2.. -1."),
        ("N in [0.5, 1, 2], {N < 2}", "{N < 2}, N in [1, 2, 0.5]."),
    ],
)
def test_a_residual_is_written_in_terms_of_its_integers(goal, expected):
    assert answers(goal) == [expected]


def test_an_infinite_domain_is_blamed_on_the_wish_that_needs_its_values():
    assert "query:1: error: a variable of _A > 3 must be given values" in error_of("X in 1..sup, weak X > 3")


@pytest.mark.parametrize(
    ("goals", "expected"),
    [
        (("{X >= 0, Y >= 0}, dif(X-Y, 1-2)", "X = 2, Y = 3"), ["X = 2, Y = 3."]),
        (("{X >= 0, Y >= 0}, dif(X-Y, 1-2)", "{X = 1, Y = 2}"), []),
        (("_B #<==> {pow(Y, 2) > 3}", "Y = 3, _B = 1"), ["Y = 3."]),
        (("_B #==> {X = pow(_Y, 2)}", "_B = 1, _Y = 3"), ["X = 9."]),
        (("{1 = _N / _D / Z}", "Z = 0"), []),
        (("{2 = _N / _D * (1 / Z)}", "Z = 0"), []),
        (("{2 =:= _X * _Y * ''}", "true"), []),
    ],
)
def test_a_constraint_means_the_same_before_and_after_its_values(goals, expected):
    assert answers(", ".join(goals)) == answers(", ".join(goals[::-1])) == expected


def test_a_goal_inside_a_connective_is_refused():
    assert "domain error" in error_of("required (member(X, [1, 2]) #<==> 1 < 2)")
