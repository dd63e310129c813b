"""Empty cells and dates in constraints."""

import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.asking import answers, error_of, program_of


@pytest.mark.parametrize(
    "wish",
    [
        "P < 9",
        "P + 1 =:= 4",
        "abs(P) =\\= 0",
        "\\+ P > 9",
        "(P < 9 ; P > 9)",
        "P #< 9",
        "sum([P, 1], #<, 9)",
        "P in 1..9",
    ],
)
def test_a_wish_about_an_empty_cell_is_not_met(wish):
    assert (
        answers(f"member(P, ['', 3]), weak {wish}")
        == answers(f"weak {wish}, member(P, ['', 3])")
        == ["P = 3."]
    )
    [answer] = program_of().query(f"P = '', weak {wish}")
    assert answer.score["weak"] == 1


@pytest.mark.parametrize(
    ("goal", "best"),
    [
        ("required P > 0, P < 4", [3]),
        ("lexicographic([P-min])", [3]),
        ("lexicographic([P-max])", [5]),
        ("weak minimize(P)", [3]),
        ("weak maximize(-2 * P)", [3]),
        ("criterion(p, P, min)", [3]),
        ("criterion(p, P, max)", [5]),
        ("member(P-_Q, [''-1, 3-2, 5-3]), criterion(p, P, min), criterion(q, _Q, min)", ["", 3]),
    ],
)
def test_an_empty_cell_is_never_the_better(goal, best):
    for cells in ("'', 5, 3", "5, 3, ''"):
        found = [answer["P"] for answer in program_of().query(f"member(P, [{cells}]), {goal}")]
        assert sorted(found, key=str) == best


def test_a_distance_from_an_empty_cell_is_warned_of():
    warnings = []
    program = program_of("", warnings)
    assert len(list(program.query("member(P, ['', 50]), weak P < 9"))) == 2 and not warnings
    [answer] = program.query("member(P, ['', 50]), weak P < 9", comparator="weighted_sum")
    assert answer["P"] == "" and "empty cell was given up, at distance 1" in warnings[0]


@given(st.datetimes(), st.dates())
def test_dates_compare_and_subtract_as_in_python(moment, day):
    goal = "required Microseconds =:= (A - B) * 86400000000, weak A > B"
    [answer] = program_of().query(goal, A=moment, B=day)
    gap = moment - dt.datetime.combine(day, dt.time())
    assert answer["Microseconds"] == gap // dt.timedelta(microseconds=1)
    assert bool(answer.given_up) == (gap <= dt.timedelta())


@pytest.mark.parametrize(
    "goal",
    [
        "required D >= '2024-12-01', member(D, Days)",
        "weak D > '2024-12-31T23:00-01:00' - 1, member(D, Days)",
        "D in Days, weak D =:= '2024-12-25' + 7",
        "member(D, Days), lexicographic([D-max])",
        "member(D, Days), weak minimize(abs(D - '2024-09-01'))",
        "member(D, Days), best(weak D >= '2025-06-01', [comparator(weighted_sum), score(_S)]), memberchk(weak-151, _S)",
    ],
)
def test_choosing_a_date(goal):
    assert answers(goal, Days=["2024-02-29", "2025-01-01"]) == ["D = '2025-01-01'."]


def test_times():
    [answer] = program_of().query("required Hours =:= 24 * ('17:30' - '09:00'), weak '09:00' < '10:00'")
    assert answer["Hours"] == 8.5 and not answer.given_up


def test_mistakes_with_dates_are_not_silent():
    assert "write it in quotes" in error_of("weak D >= 2024-03-01, D = '2024-02-01'")
    assert "write it in quotes" in error_of("D = '2024-02-01', required D > 2020")
    assert "expected a number, found '2024-02-30'" in error_of("weak '2024-02-30' > '2024-01-01'")
    warnings = []
    assert not list(program_of("", warnings).query("required A < B, A = '2024-01-01'"))
    assert "state the constraint after" in warnings[0]


@pytest.mark.parametrize(("comparator", "cost"), [("unsatisfied_weight", 2), ("weighted_sum", 3)])
def test_many_choices_of_rows(comparator, cost):
    program = """
        part(a, '', '2025-01-01', 1). part(b, 5, '2024-05-30', 1). part(c, 5, '', 0). part(d, 5, '2025-01-01', 2).
        parts([], 0).
        parts([P|Ps], Total) :-
            part(P, Size, Day, Cost), weak Size > 4 weight 3, weak Day >= '2024-06-01' weight 2,
            parts(Ps, Rest), Total is Rest + Cost.
    """
    goal = "length(_Ps, 16), parts(_Ps, Total), Total =:= 31"
    answer = next(program_of(program).query(goal, comparator=comparator, time_limit=60))
    assert answer.proven and answer.score["weak"] == cost


@pytest.mark.parametrize("comparator", ["unsatisfied_weight", "weighted_sum", "locally_predicate"])
@pytest.mark.parametrize(
    "wish", ["D >= '2024-01-01'", "'2024-01-01' < D + 1", "D - '2024-01-01' < 7", "X + D > '2024-01-01'"]
)
def test_an_empty_cell_among_dates(wish, comparator):
    [answer] = program_of().query(f"weak {wish}, D = '', X = 1", comparator=comparator)
    assert answer.score["weak"] == 1 and "is not met" in answer.explain().report()
    assert not answers(f"D = '', X = 1, required {wish}")


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("[S, E] ins ['09:00', '10:00'], required S < E, label([S, E])", ["S = '09:00', E = '10:00'."]),
        (
            "[S, _E] ins ['2025-01-01', '2025-01-02'], strong S < _E, weak S = '2025-01-02'",
            ["S = '2025-01-01'."],
        ),
        ("required (H >= 10 -> _B = 1 ; _B = 0), _B = 0, member(H, ['', 3, 12])", ["H = ''.", "H = 3."]),
        ("H in ['', 1], required 0 * H + 1 >= 1, weak H = ''", ["H = 1."]),
        ("H in ['', 3], weak H + 1 \\= 4", ["H = ''."]),
        ("H in ['', 1, 2], required _Cost = H + 1", ["H in 1..2."]),
        ("required H \\= 3, required abs(H - 5) >= 3, member(H, ['', 12])", ["H = 12."]),
    ],
)
def test_a_cell_that_comes_after_its_constraint_is_judged_as_one_that_came_before(goal, expected):
    assert answers(goal) == expected
