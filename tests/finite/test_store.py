"""What the solvers rely on: domains as values, snapshots, and the list of undecided constraints."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hclp.engine.machine import DEFAULT_FLAGS, Proof
from hclp.engine.terms import new_var, variables
from hclp.library import new_machine
from hclp.stores.finite.domains import Domain, parse_domain
from hclp.stores.finite.store import FiniteConstraint, FiniteDomain, domain_of, restrict
from hclp.stores.finite.vocabulary import is_finite_constraint
from hclp.stores.snapshots import snapshot
from hclp.stores.suspensions import Suspensions
from hclp.syntax.operators import Operators
from hclp.syntax.reader import Reader
from hclp.syntax.source import Source

UNIVERSE = [*range(-4, 5), "red", "green", 0.5]
subsets = st.lists(st.sampled_from(UNIVERSE), unique=True)


def read(text):
    return Reader(Source(f"{text} .", "test"), Operators(), DEFAULT_FLAGS).read().term


def after(text):
    """A machine that has proved a goal, and the goal."""
    machine, goal = new_machine(), read(text)
    assert Proof(machine, goal).advance()
    return machine, goal


def live_constraints(machine):
    return [each for each in machine.local(Suspensions).undecided(None) if isinstance(each, FiniteConstraint)]


def undecided(machine):
    return [constraint.goal[0] for constraint in live_constraints(machine)]


def members(domain):
    return {value for value in UNIVERSE if value in domain}


@given(subsets, subsets, st.booleans(), st.booleans())
def test_domains_are_sets(first, second, negate_first, negate_second):
    left = ~Domain.of(first) if negate_first else Domain.of(first)
    right = ~Domain.of(second) if negate_second else Domain.of(second)
    assert members(left) == (set(UNIVERSE) - set(first) if negate_first else set(first))
    assert members(left & right) == members(left) & members(right)
    assert members(Domain.union([left, right])) == members(left) | members(right)
    assert members(left.without(0).without("red")) == members(left) - {0, "red"}
    assert members(parse_domain(left.without("red").term())) == members(left) - {"red"}
    assert (left & right).size == (
        float("inf") if negate_first and negate_second else len(members(left & right))
    )


def test_a_domain_describes_itself():
    sparse, colours = parse_domain(read("inf..0 \\/ 5")), Domain.of(["red", 2.0, 1, 1.0])
    assert (sparse.is_finite, sparse.is_integer, sparse.low, sparse.high) == (False, True, None, 5)
    assert sparse.intervals() == [(None, 0), (5, 5)]
    assert (colours.is_finite, colours.is_integer, colours.size) == (True, False, 3)
    assert list(map(repr, colours.values())) == ["1", "'red'", "2.0"]


def test_restricting_propagates():
    machine, goal = after("X #= Y + 1")
    x, y = variables(goal)
    assert domain_of(machine, new_var()) is None
    assert restrict(machine, x, Domain.of([2, 5, "red"]))
    assert list(domain_of(machine, y).values()) == [1, 4]
    assert not restrict(machine, y, Domain.of([2]))


@pytest.mark.parametrize(
    ("goal", "waiting"),
    [
        ("X in 1..9, X #> 3, X #\\= 5", []),
        ("[X, Y] ins 1..9, X #< Y", ["#<"]),
        ("[X, Y] ins 1..9, X #< Y, X = 4", []),
        ("[X, Y] ins 1..9, X #< Y, (X = 4, fail ; true)", ["#<"]),
        ("[X, Y] ins 1..9, X * Y #> 0", []),
        ("[X, Y] ins 1..9, X * Y #> 1", ["#>"]),
        ("[X, Y] ins 1..9, X #= 1 #\\/ Y * Y #= X, X = 1", []),
        ("X in 1..2, Y in 3..4, all_distinct([X, Y]), X #\\= Y", []),
        ("[X, Y] ins 1..3, all_distinct([X, Y]), sum([X, Y], #>, 3)", ["all_distinct", "sum"]),
        ("[X, Y] ins 1..3, X + Y #> Z, X = Y", ["#>"]),
        ("[X, Y] ins 1..3, X * Y #\\= 4, '$label_any'([X, Y])", []),
    ],
)
def test_what_is_undecided(goal, waiting):
    assert undecided(after(goal)[0]) == waiting


def test_retrying_a_live_constraint_posts_nothing_and_excusing_it_is_undone():
    machine, _ = after("[X, Y] ins 1..9, X #< Y")
    suspensions, mark = machine.local(Suspensions), len(machine.trail)
    (constraint,) = live_constraints(machine)
    assert suspensions.retry(constraint)
    assert len(machine.trail) == mark
    machine.assign(constraint, "done", True)
    assert undecided(machine) == []
    machine.undo(mark)
    assert undecided(machine) == ["#<"]


def test_a_snapshot_holds_the_constraint_as_written():
    machine, goal = after("[X, Y] ins 1..9, abs(X * Y - 20) #< 3")
    taken = snapshot(variables(goal)[0])
    assert [waiting.kind for waiting in taken.waiting] == [FiniteDomain, FiniteConstraint, FiniteDomain]
    assert len(variables(("", *taken.residual_goals()))) == 2
    assert taken.impose(machine)
    assert undecided(machine) == ["#<", "#<"]


def test_the_name_of_a_task_is_not_an_unknown():
    machine, goal = after("[A, B] ins 0..5, cumulative([task(A, 2, C, 1, Name), task(B, 2, D, 1, b)])")
    a, b, c, _, d = variables(goal)
    assert live_constraints(machine)[0].unknowns() == [a, c, b, d]


def test_recognising_constraints():
    goals = ("X in 1..2", "#\\ X", "cumulative([])", "label([])", "X = 1", "circuit", "X")
    assert [is_finite_constraint(read(goal)) for goal in goals] == [True] * 3 + [False] * 4
