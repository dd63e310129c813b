import pytest

from hclp.solvers.linear import programs
from hclp.solvers.metric import cells
from tests.asking import answers, error_of, interrupt_during, program_of

PROGRAM = """
    :- method(double(X, Y), [Y], Y is 2 * X).
    box(Wish-Weight, Right, Left, Right) :-
        required Right - Left >= 20, strong Right - Left >= Wish / 2, weak Right - Left = Wish weight Weight.
    layout(Boxes, Room, Edges) :- foldl(box, Boxes, Edges, 0, End), required End =< Room.
    boxes(Count, Boxes) :- findall(W-K, (between(1, Count, I), W is 40 + I * 37 mod 81, K is 1 + I * 5 mod 7), Boxes).
"""


@pytest.mark.parametrize(
    ("comparator", "goal", "expected"),
    [
        ("weighted_sum", "weak X = 0, weak X = 10", ["{X >= 0, X =< 10}."]),
        ("weighted_sum", "weak X > 3, weak X = 3", ["X = 3."]),
        ("weighted_sum", "X = 3, (K = a, weak X > 3 ; K = b, weak X >= 3.001)", ["X = 3, K = a."]),
        ("weighted_sum", "K = a, {X > 3}, weak X = 3 ; K = b, X = 3, weak X > 3", ["K = b, X = 3."]),
        (
            "weighted_sum",
            "strong abs(X - Y) >= 4, weak X = 0 weight 2, weak Y = 0",
            ["X = 0, Y = -4.", "X = 0, Y = 4."],
        ),
        ("weighted_sum", "strong member(X, [1, 6, 9]), weak X = 7", ["X = 6."]),
        ("weighted_sum", "weak (X = 1 ; X = 2) weight 3, weak X = 4", ["X = 2."]),
        ("weighted_sum", "weak (X = 1 ; X = 2) weight 3, weak X = 6", ["X = 6."]),
        ("weighted_sum", "strong C = red, weak C = D, weak X = 2", ["C = red, D = red, X = 2."]),
        ("weighted_sum", "strong 0 is X mod 2, weak X = 4", ["X = 4."]),
        (
            "weighted_sum",
            "required A = W * H, strong A = 12, medium W = 3, weak H = 5",
            ["A = 12, W = 3, H = 4."],
        ),
        ("weighted_sum", "required Y = read_only(X), strong Y = 1, weak X = 2", ["Y = 2, X = 2."]),
        ("least_squares", "strong W = 2, weak W * H = 6, weak H = 5", ["W = 2, H = 3.4."]),
        ("least_squares", "weak X + Y = 1, weak X + Y = 3, very_weak X >= 5", ["{X = 2-Y, Y =< -3}."]),
        (
            "worst_case",
            "weak 1 = 3, weak X = 0, weak C = red weight 3, weak D = red",
            ["C = red, {X >= -2, X =< 2}."],
        ),
        ("worst_case", "required double(X, Y), weak X = 1 weight 2, weak Y = 6", ["X = 1, Y = 2."]),
        (
            "locally_predicate",
            "weak X = 1 weight 9, weak X = 2, very_weak Y = X",
            ["X = 1, Y = 1.", "X = 2, Y = 2."],
        ),
        (
            "locally_predicate",
            "weak double(X, Y), weak X = 1, weak Y = 6",
            ["X = 1, Y = 2.", "X = 1, Y = 6."],
        ),
        ("locally_metric", "weak X = 1, weak X = 2, weak X = 3", ["{X >= 1, X =< 3}."]),
        ("locally_metric", "strong X = 0, strong X = 10, weak X = 3", ["{X >= 0, X =< 10}."]),
        ("locally_metric", "{X + Y =< 4}, weak X = 3, weak Y = 3", ["{X = 4-Y, Y >= 1, Y =< 3}."]),
        ("worst_case", "weak W = auto, weak W = 100, weak W = 50", ["W = auto."]),
        ("worst_case", "weak C = red, weak C = 3", ["C = red.", "{C >= 2, C =< 4}."]),
        ("weighted_sum", "X in 0..5, weak sum([X, X], #=, 100)", ["X = 5."]),
        ("least_squares", "X in 0..1000000000, weak X = 70000, weak X = 80001", ["X = 75000.", "X = 75001."]),
        (
            "weighted_sum",
            "[A, B] ins 0..400, {_Gap >= 8, A + B + 2*_Gap =< 300}, weak A = 137 weight 2, weak B = 174",
            ["A = 137, B = 147."],
        ),
        (
            "worst_case",
            "[A, B] ins 0..400, {Gap >= 8, A + B + 2*Gap =< 300}, weak A = 150, weak B = 174",
            ["A = 130, B = 154, Gap = 8."],
        ),
        (
            "weighted_sum",
            "[A, B] ins 0..400, {Cost >= 2.5*A + B}, strong Cost =< 101, weak A = 50 weight 3, weak B = 9",
            ["A = 40, B = 1, Cost = 101."],
        ),
        ("locally_metric", "X in 0..1500, weak X #= 60, weak X #= 62", ["X = 60.", "X = 61.", "X = 62."]),
        ("locally_metric", "weak X = 0, weak X = 10, weak X \\= red", ["{X >= 0, X =< 10, X \\= red}."]),
        ("locally_metric", "{abs(X) >= 2}, weak X = 1", ["X = 2."]),
    ],
)
def test_answers(comparator, goal, expected):
    assert sorted(answers(goal, PROGRAM, comparator=comparator)) == expected


@pytest.mark.parametrize("comparator", ["weighted_sum", "worst_case", "least_squares", "locally_metric"])
@pytest.mark.parametrize("goal", ["required X > 3, weak X = 3", "strong X =\\= 3, weak X = 3"])
def test_a_bound_that_is_never_reached(comparator, goal):
    assert "no best" in error_of(goal, comparator=comparator)


def test_what_cannot_be_optimised_is_refused():
    assert "cannot be decided" in error_of(
        "weak X * Y = 6, weak X = 2, weak Y = 2", comparator="weighted_sum"
    )


def test_locally_metric_refuses_a_problem_past_its_size(monkeypatch):
    monkeypatch.setattr(cells, "MOST_CELLS", 5)
    assert "too large for locally_metric" in error_of(
        "boxes(6, _B), layout(_B, 300, E)", PROGRAM, comparator="locally_metric"
    )


@pytest.mark.parametrize("comparator", ["weighted_sum", "worst_case"])
@pytest.mark.parametrize(
    "first",
    [
        "100-1",
        # Floats cannot tell these weights from the other boxes', or cannot hold them.
        "100-(1 - 1/10^20)",
        "100-(1/10^400)",
        "(100 + 1/10^18)-(10^30)",
    ],
)
def test_glop_and_the_exact_path_agree(comparator, first, monkeypatch):
    goal = f"boxes(45, _B), layout([{first}|_B], 3400, Edges)"
    monkeypatch.setattr(programs, "MOST_EXACT_ROWS", 0)
    with_glop = answers(goal, PROGRAM, comparator=comparator)
    monkeypatch.setattr(programs, "MOST_EXACT_ROWS", 10**6)
    assert with_glop == answers(goal, PROGRAM, comparator=comparator)
    assert len(with_glop) == 1


def test_tiny_and_huge_coefficients_in_one_program(monkeypatch):
    monkeypatch.setattr(programs, "MOST_EXACT_ROWS", 0)
    goal = "{Y = 1.0e9 * X, Z = 1.0e-9 * X}, weak Y = 1.0e9, weak Z = 0 weight 10^18 + 1"
    assert answers(goal, comparator="weighted_sum") == ["Y = 0, X = 0, Z = 0."]
    assert answers(goal.replace("+ 1", "- 1"), comparator="weighted_sum") == [
        "Y = 1000000000, X = 1, Z = 1.0e-9."
    ]


def test_least_squares_shares_a_shortfall_exactly():
    goal = "findall(100-1, between(1, 300, _), _B), layout(_B, 29900, [First|_])"
    assert answers(goal, PROGRAM, comparator="least_squares") == ["First = 299r3."]


@pytest.mark.parametrize("comparator", ["weighted_sum", "worst_case"])
def test_an_interrupt_in_glop_gives_a_valuation_that_is_not_proven(comparator, monkeypatch):
    query = program_of(PROGRAM).query("boxes(200, _B), layout(_B, 9000, [First|_])", comparator=comparator)
    interrupt_during(monkeypatch, query)
    assert ([answer.proven for answer in query], query.stopped) == ([False], "interrupt")


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("{2*X + Y =< 16, X + 2*Y =< 11, X + 3*Y =< 15}, maximize(30*X + 50*Y)", ["X = 7, Y = 2."]),
        ("{X >= 1, Y >= 0, Y =< 2}, minimize(X)", ["X = 1, {Y >= 0, Y =< 2}."]),
        ("{X > 1}, minimize(X) ; maximize(_)", []),
        ("{_X >= _Y + _Z, _Y > 1, _Z > 1}, bb_inf([_Y, _Z], _X, Inf, Vertex)", ["Inf = 4, Vertex = [2,2]."]),
        ("{2*_X + 2*_Y =< 7, _X >= 0, _Y >= 0.5}, bb_inf([_X], -3*_X - _Y, Inf)", ["Inf = -9.5."]),
        ("{_X > 1, _X < 2}, bb_inf([_X], _X, _)", []),
        ("{_X >= _Z + 1, _Z >= _Y}, dump([_X, _Y], [x, y], L)", ["L = [x>=y+1]."]),
        ("{abs(_X) >= 2, _X >= -3, _X =< 1}, sup(_X, S), entailed(_X < 0), _X = -2", ["S = -2."]),
    ],
)
def test_questions_to_the_store(goal, expected):
    assert answers(goal) == expected


@pytest.mark.parametrize("comparator", ["weighted_sum", "least_squares", "worst_case", "locally_metric"])
def test_a_condition_over_reals_is_split(comparator):
    assert answers("(X >= 5) #\\/ (X =< -6), weak X = 0", comparator=comparator) == ["X = 5."]
