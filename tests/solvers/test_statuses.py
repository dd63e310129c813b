"""Whatever an outside solver says, the result is the right answer or an error, never false or a wrong one."""

import itertools
from types import SimpleNamespace

import pytest
import z3
from ortools.linear_solver import pywraplp

import hclp
from hclp.solvers.cp_sat import solving
from hclp.solvers.linear import programs
from hclp.solvers.mixed import milp
from hclp.solvers.store_search import by_values, proposals
from tests.asking import answers, error_of, in_this_process

UNPROVEN = "the solver could not prove an answer"
FINITE = "[X, Y, Z] ins 0..9, X #\\= Y, "
WISHES = FINITE + "strong X + Y + Z = 26, weak X = 9, weak Y = 9"
TIED = {"X = 9, Y = 8, Z = 9.", "X = 8, Y = 9, Z = 9."}
CRITERIA = FINITE + "weak X + Y + Z = 26, criterion(x, X, min), criterion(y, Y, min)"


@pytest.fixture(autouse=True)
def solvers_in_this_process():
    with in_this_process():
        yield


def force(monkeypatch, owner, method, outcome, calls):
    """Let a solver run, but replace what it says in these calls. Returns those that were reached."""
    original, counter, forced = getattr(owner, method), itertools.count(), []

    def replaced(*arguments):
        said, number = original(*arguments), next(counter)
        if number not in calls:
            return said
        forced.append(number)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    monkeypatch.setattr(owner, method, replaced)
    return forced


def said(status):
    return SimpleNamespace(status=getattr(solving.library(), status))


@pytest.mark.parametrize("status", ["UNKNOWN", "FEASIBLE"])
@pytest.mark.parametrize("first", [0, 1, 2])
@pytest.mark.parametrize(
    ("goal", "comparator"),
    [(WISHES, "unsatisfied_weight"), (WISHES, "worst_case"), (CRITERIA, "weighted_sum")],
)
def test_cp_sat_without_a_proof(monkeypatch, status, first, goal, comparator):
    forced = force(monkeypatch, solving._Search, "run", said(status), range(first, 999))
    try:
        assert set(answers(goal, comparator=comparator)) == TIED
    except hclp.QueryError as error:
        assert UNPROVEN in str(error)
    assert forced or first == 2


def test_cp_sat_is_tried_again(monkeypatch):
    forced = force(monkeypatch, solving._Search, "run", said("UNKNOWN"), [0])
    assert set(answers(WISHES)) == TIED
    assert forced


def test_cp_sat_is_not_believed_against_its_own_solution(monkeypatch):
    force(monkeypatch, solving._Search, "run", said("INFEASIBLE"), [0])
    assert UNPROVEN in error_of(WISHES)


def test_a_solution_that_fails_the_check_is_no_answer(monkeypatch):
    texts = solving.model_texts
    monkeypatch.setattr(solving, "model_texts", lambda flat: (t for t in texts(flat) if "variables" in t))
    assert UNPROVEN in error_of(
        "[X, Y, Z] ins 0..99, X + Y + Z #= 77, X * Y #= 30, lexicographic([X-max, Y-max])"
    )


def test_cp_sat_keeps_every_tie_when_coefficients_pass_32_bits():
    """With its presolve, version 9.15 gives one of the 21."""
    t = 10**12
    required = [([t + 2, 745530918219, t, t + 2, 393920349616], 5630513104278), ([0, 0, -t - 3, t - 3, 915976448208], -168047103589)]  # fmt: skip
    soft = [
        ("strong", [t - 1, t + 2, -t - 2, 0, t], "=", t - 3, 3),
        ("strong", [3 - t, t, t + 3, t + 3, 237094270457], ">=", 3711282811395, 3),
        ("strong", [0, 1 - t, 0, 663359789281, -t - 1], ">=", -3336640210718, t + 2),
        ("strong", [0, 153514715281, 0, t + 3, 0], "=<", 2460544145848, t + 3),
        ("weak", [0, t - 2, -616913153, t + 3, 0], "=<", 2998766173692, 3),
        ("strong", [-t - 3, 225900836064, 195014236916, -489345770667, -t - 2], ">=", -5400306329990, 3),
    ]

    def written(factors):
        return " + ".join(f"({k}) * {name}" for k, name in zip(factors, "ABCDE", strict=True))

    goals = [f"{written(factors)} #=< {most}" for factors, most in required]
    goals += [f"{level} {written(ks)} {relation} {k} weight {w}" for level, ks, relation, k, w in soft]
    found = answers("[A, B, C, D, E] ins 0..3, " + ", ".join(goals))
    assert len(found) == 21
    assert "A = 0, B = 3, C = 3, D = 0, E = 0." in found


def test_a_worst_case_too_fine_for_cp_sat_in_another_part():
    goal = FINITE + "weak X + Y + Z = 27, weak W = 0, weak W = 3 + 1 / 10^30"
    found = answers(goal, comparator="worst_case")
    assert {answer.split(", W")[0] + "." for answer in found} == TIED


GLOP = ["FEASIBLE", "INFEASIBLE", "UNBOUNDED", "ABNORMAL", "MODEL_INVALID", "NOT_SOLVED"]
METRIC = "{X + Y =< 10}, weak X = 8 weight 2, weak Y = 7"


@pytest.mark.parametrize("status", GLOP)
def test_glop_without_an_optimum_leaves_it_to_the_exact_simplex(monkeypatch, status):
    monkeypatch.setattr(programs, "MOST_EXACT_ROWS", 0)
    forced = force(monkeypatch, pywraplp.Solver, "Solve", getattr(pywraplp.Solver, status), range(99))
    assert answers(METRIC, comparator="weighted_sum") == ["X = 8, Y = 2."]
    assert forced


@pytest.mark.parametrize("value", [0.0, 1.0, -1e-9, float("nan")])
def test_an_imprecise_optimum_from_glop_is_not_believed(monkeypatch, value):
    monkeypatch.setattr(programs, "MOST_EXACT_ROWS", 0)
    forced = force(monkeypatch, pywraplp.Variable, "solution_value", value, range(99))
    assert answers(METRIC, comparator="weighted_sum") == ["X = 8, Y = 2."]
    assert forced


REAL = "{X + Y =< 10}, strong X >= 6 weight 3, strong Y >= 6 weight 2, strong X =< 4 weight 2, weak X = 4, weak Y = 6"


@pytest.fixture
def by_z3(monkeypatch):
    monkeypatch.setattr(by_values, "EFFORT", 0)
    monkeypatch.setattr(by_values, "EFFORT_PER_GROUP", 0)
    monkeypatch.setattr("hclp.solvers.mixed.solving.on_a_grid", lambda *_, **__: None)
    monkeypatch.setattr(proposals, "as_knapsack", lambda *_: None)


@pytest.mark.parametrize(
    "outcome", [z3.unknown, z3.Z3Exception("out of memory")], ids=["unknown", "exception"]
)
def test_z3_without_a_verdict(monkeypatch, by_z3, outcome):
    with monkeypatch.context() as patch:
        force(patch, z3.Optimize, "check", outcome, [0])
        assert answers(REAL) == ["X = 4, Y = 6."]
    monkeypatch.setattr(milp, "is_well_scaled", lambda *_: False)
    for owner, calls in ((z3.Optimize, [0, 1]), (z3.Optimize, [0, 2]), (z3.Solver, range(9))):
        with monkeypatch.context() as patch:
            force(patch, owner, "check", outcome, calls)
            assert UNPROVEN in error_of(REAL)


def test_z3_is_not_believed_against_the_stores(monkeypatch, by_z3):
    force(monkeypatch, z3.Optimize, "check", z3.unsat, [0])
    assert UNPROVEN in error_of(REAL)


@pytest.mark.parametrize("weight", [2**31, 2**53, 2**64, 10**40])
def test_z3_tells_large_weights_apart(by_z3, weight):
    goal = f"weak X >= 6 weight {2 * weight - 1}, weak X =< 4 weight {weight}, weak X =< 3 weight {weight}"
    assert answers(goal) == ["{X =< 3}."]
