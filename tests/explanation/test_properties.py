"""Explanations against brute force. Each goal has a line of its own, by which a reason is recognised."""

import operator
from collections import namedtuple
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hclp
from hclp.api.explanation import linear_cores
from tests.asking import program_of
from tests.houria.oracle import is_solution_graph
from tests.oracles.arithmetic import fixing, relation_text, relations, solution

NAMES = ("X", "Y", "Z")
LEVELS = ("strong", "medium", "weak")
COMPARATORS = hclp.OPTIONS["comparator"]
# `meaning` is for the oracle. A level of None is a plain goal.
Goal = namedtuple("Goal", "level text meaning")


def asked(goals, explain, extra="", **options):
    body = "".join(f"{goal.level or ''} {goal.text},\n" for goal in goals)
    program = program_of(f"p(X, Y, Z) :- {body} true.\n{extra}")
    return program.query("p(X, Y, Z)", explain=explain, **options)


def check_minimal(base, members, satisfiable):
    assert not satisfiable([*base, *(each for member in members for each in member)])
    for dropped in range(len(members)):
        assert satisfiable(
            [*base, *(each for n, member in enumerate(members) if n != dropped for each in member)]
        )


def check_query(query, goals, meaning_of, satisfiable, may_be_free=False):
    """`meaning_of` gives a reason as a list of the oracle's constraints."""
    answer = next(query, None)
    if answer is None:
        failure = query.explain_failure()
        assert failure.minimal
        for conflict in failure.conflicts:
            assert {reason.kind for reason in conflict} <= {"required", "value"}
            check_minimal([], list(map(meaning_of, conflict)), satisfiable)
        required = [goal.meaning for goal in goals if goal.level == "required"]
        # A value may also fail by plain unification, with the one that the constraints have determined.
        assert failure.conflicts or satisfiable(required)
        return None
    explanation = answer.explain()
    assert [sacrifice.given_up for sacrifice in explanation.sacrifices] == list(answer.given_up)
    lost = {soft.line for soft in answer.given_up}
    for sacrifice in explanation.sacrifices:
        own = goals[sacrifice.given_up.line - 1].meaning
        if sacrifice.ruled_out is False and may_be_free:
            met = [g.meaning for n, g in enumerate(goals, 1) if g.level and n not in lost]
            assert satisfiable([own, *met])
            continue
        assert sacrifice.ruled_out and sacrifice.minimal
        for reason in sacrifice.reasons:
            if reason.line is not None:
                level = goals[reason.line - 1].level
                assert reason.kind == (
                    "required" if level in ("required", None) else "near" if reason.line in lost else "kept"
                )
        check_minimal([own], list(map(meaning_of, sacrifice.reasons)), satisfiable)
    return answer, explanation


def linear_goals(levels, least=1):
    def goal(level, relation):
        return Goal(level, relation_text(relation, NAMES), relation)

    return st.lists(st.builds(goal, st.sampled_from(levels), relations(3)), min_size=least, max_size=7)


def check_linear(goals, value, explain, comparator):
    if value is not None:
        goals = [*goals, Goal(None, f"X = {value}", None)]

    def meaning_of(reason):
        if reason.kind == "value":
            assert reason.text == f"X = {value}"
            return fixing([value], 3)
        coefficients, name, constant = relation = goals[reason.line - 1].meaning
        if reason.kind != "near":
            return [relation]
        miss = Fraction(str(reason.miss))
        bounds = {"<": [(coefficients, "=<", constant + miss)], ">": [(coefficients, ">=", constant - miss)]}
        return bounds["<"] + bounds[">"] if name == "=" else bounds["<" if "<" in name else ">"]

    query = asked(goals, explain, comparator=comparator)
    is_free = comparator not in (
        "unsatisfied_weight",
        "unsatisfied_count",
        "satisfied_count",
        "satisfied_weight",
        "locally_predicate",
    )
    try:
        found = check_query(query, goals, meaning_of, lambda rs: solution(rs, 3) is not None, is_free)
    except hclp.QueryError as error:
        assert "no best" in str(error)
        return
    if found is not None and not any(isinstance(found[0][name], hclp.Variable) for name in NAMES):
        point = [Fraction(str(found[0][name])) for name in NAMES]
        for sacrifice in found[1].sacrifices:
            coefficients, name, constant = goals[sacrifice.given_up.line - 1].meaning
            gap = abs(sum(map(operator.mul, coefficients, point)) - constant)
            assert sacrifice.miss is None if name == "=\\=" else Fraction(str(sacrifice.miss)) == gap


@settings(max_examples=2 * settings().max_examples)
@given(
    linear_goals(("required", *LEVELS), 3),
    st.none() | st.integers(0, 2),
    st.booleans(),
    st.sampled_from(COMPARATORS),
)
def test_linear_sets_are_minimal(goals, value, explain, comparator):
    check_linear(goals, value, explain, comparator)


@given(linear_goals(("required",), 4), st.none() | st.integers(0, 2), st.booleans())
def test_linear_conflicts_are_minimal(goals, value, explain):
    check_linear(goals, value, explain, "unsatisfied_weight")


@settings(max_examples=settings().max_examples // 2)
@given(
    linear_goals(("required", "required", *LEVELS), 5),
    st.sampled_from(["unsatisfied_weight", "weighted_sum"]),
)
def test_the_short_cuts_for_large_sets(goals, comparator):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(linear_cores, "LARGE", 1)
        check_linear(goals, None, True, comparator)


def brute_force(universe):
    return lambda tests: any(
        all(test(dict(zip(NAMES, v, strict=True))) for test in tests) for v in product(universe, repeat=3)
    )


def meaning_by_line(goals, convert):
    def meaning_of(reason):
        if reason.kind != "value":
            return [goals[reason.line - 1].meaning]
        name, value = reason.text.split(" = ")
        return [lambda at: at[name] == (at[value] if value in NAMES else convert(value))]

    return meaning_of


COMPARISONS = {"#=": operator.eq, "#\\=": operator.ne, "#<": operator.lt, "#>=": operator.ge}
TABLE = {(1, 2), (2, 3), (3, 1), (3, 3)}


@st.composite
def finite_goals(draw):
    level = draw(st.sampled_from(["required", *LEVELS]))
    first, second, _ = draw(st.permutations(NAMES))
    name, number = draw(st.sampled_from(sorted(COMPARISONS))), draw(st.integers(1, 3))
    return draw(
        st.sampled_from(
            [
                Goal(level, f"{first} {name} {second}", lambda at: COMPARISONS[name](at[first], at[second])),
                Goal(level, f"{first} {name} {number}", lambda at: COMPARISONS[name](at[first], number)),
                Goal(level, f"{first} #= {second} + 1", lambda at: at[first] == at[second] + 1),
                Goal(level, "all_different([X, Y, Z])", lambda at: len(set(at.values())) == 3),
                Goal(level, f"follows({first}, {second})", lambda at: (at[first], at[second]) in TABLE),
            ]
        )
    )


@given(
    st.lists(finite_goals(), min_size=2, max_size=6),
    st.booleans(),
    st.booleans(),
    st.sampled_from(COMPARATORS[:3]),
)
def test_finite_domains_and_soft_goals(goals, is_labelled, explain, comparator):
    domains = [Goal("required", f"{n} in 1..3", lambda at, n=n: 1 <= at[n] <= 3) for n in NAMES]
    goals = [*domains, *goals, *[Goal(None, "label([X, Y, Z])", None)] * is_labelled]
    query = asked(
        goals, explain, " ".join(f"follows{pair}." for pair in sorted(TABLE)), comparator=comparator
    )
    check_query(query, goals, meaning_by_line(goals, int), brute_force(range(-2, 7)))


@st.composite
def term_goals(draw):
    level, name = draw(st.sampled_from(["required", *LEVELS])), draw(st.sampled_from(["=", "=", "\\="]))
    left = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=2))
    right = [draw(st.sampled_from([*NAMES, "red", "green"])) for _ in left]

    def holds(at):
        return ([at[n] for n in left] == [at.get(n, n) for n in right]) == (name == "=")

    sides = [side[0] if len(side) == 1 else f"f({', '.join(side)})" for side in (left, right)]
    return Goal(level, f" {name} ".join(sides), holds)


@given(st.lists(term_goals(), min_size=3, max_size=7), st.booleans(), st.booleans())
def test_term_equality(goals, is_bound, explain):
    goals = [*goals, *[Goal(None, "Y = red", None)] * is_bound]
    check_query(
        asked(goals, explain),
        goals,
        meaning_by_line(goals, str),
        brute_force(["red", "green", "a", "b", "c"]),
    )


METHODS = """
:- method(link(A, B, K), [B], B is A + K).  :- method(link(A, B, K), [A], A is B - K).
:- method(feeds(A, B, K), [B], B is A + K).
"""


def has_solution_graph(rules):
    """A rule is a list of methods (inputs, output). Each variable is computed once, and in no cycle."""
    return any(is_solution_graph([(ins, [out]) for ins, out in methods]) for methods in product(*rules))


@settings(max_examples=settings().max_examples // 2)
@given(
    st.lists(
        st.tuples(st.sampled_from(LEVELS), st.sampled_from(["=", "link", "feeds"]), st.permutations(NAMES)),
        min_size=3,
        max_size=6,
    )
)
def test_method_constraints(drawn):
    goals = []
    for position, (level, kind, (first, second, _)) in enumerate(drawn):
        # Distinct powers keep a constraint from holding by chance.
        amount, forwards, backwards = 3**position, ([first], second), ([second], first)
        if kind == "=":
            goals.append(Goal(level, f"{first} = {amount}", [([], first)]))
        else:
            goals.append(
                Goal(
                    level,
                    f"{kind}({first}, {second}, {amount})",
                    [forwards, backwards][: 1 + (kind == "link")],
                )
            )
    check_query(asked(goals, True, METHODS), goals, meaning_by_line(goals, int), has_solution_graph)


@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=7, unique=True),
    st.lists(
        st.tuples(st.sampled_from(LEVELS), st.integers(1, 3), st.sampled_from("XY"), st.integers(0, 3)),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from(
        [
            "unsatisfied_weight",
            "unsatisfied_count",
            "satisfied_weight",
            "weighted_sum",
            "least_squares",
            "worst_case",
        ]
    ),
    st.sampled_from(["", ", lexicographic([X-max, Y-min])"]),
    st.sampled_from(["p(X, Y)", "best(p(X, Y))"]),
    st.booleans(),
)
def test_the_runner_up_is_second(rows, wishes, comparator, preference, goal, explain):
    def standing(row):
        totals = []
        for level in LEVELS:
            gaps = [
                (weight, abs(row["XY".index(name)] - value))
                for own, weight, name, value in wishes
                if own == level
            ]
            costs = {
                "unsatisfied_weight": sum(w for w, gap in gaps if gap),
                "unsatisfied_count": sum(1 for _, gap in gaps if gap),
                "satisfied_weight": -sum(w for w, gap in gaps if not gap),
                "weighted_sum": sum(w * gap for w, gap in gaps),
                "least_squares": sum(w * gap**2 for w, gap in gaps),
                "worst_case": max((w * gap for w, gap in gaps), default=0),
            }
            totals.append(costs[comparator])
        return (*totals, *((-row[0], row[1]) if preference else ()))

    body = ", ".join(f"{level} {name} = {value} weight {weight}" for level, weight, name, value in wishes)
    program = program_of(
        f"p(X, Y) :- {body}{preference}, row(X, Y), true. " + " ".join(f"row{row}." for row in rows)
    )
    answer = next(program.query(goal, comparator=comparator, explain=explain))
    explanation, (first, *others) = answer.explain(), sorted(set(map(standing, rows)))
    assert explanation.ranked
    assert [answer.score[level] for level in LEVELS] == list(map(abs, first[:3]))
    if goal == "p(X, Y)":
        assert explanation.ties == list(map(standing, rows)).count(first) - 1
    second = explanation.runner_up
    assert (second is None) == (not others)
    if others:
        assert second.proven
        assert standing(tuple(int(digit) for digit in second.text if digit.isdigit())) == others[0]
        assert [second.score[level] for level in LEVELS] == list(map(abs, others[0][:3]))
        places = (*LEVELS, "lexicographic entry 1", "lexicographic entry 2")
        assert second.lost_at == next(
            name for name, a, b in zip(places, first, others[0], strict=False) if a != b
        )
    why = answer.why_not("X = A, Y = B", A=rows[0][0], B=rows[0][1])
    assert (why.answer["X"], why.answer["Y"]) == rows[0]
    assert (why.verdict == "worse") == (standing(rows[0]) != first)


WISHES = {
    r"{0} \== 1": lambda a, b: a != 1,
    "{0} == {1}": operator.eq,
    "{0} @> {1}": operator.gt,
    r"\+ follows({0}, {1})": lambda a, b: (a, b) not in TABLE,
    r"\+ member(2, [{0}, {1}])": lambda a, b: 2 not in (a, b),
    "free({0})": lambda a, b: a != 1,
    "first({0}, {1})": lambda a, b: b == min(y for x, y in TABLE if x == a),
    "follows({0}, N), N > {1}": lambda a, b: any(x == a and y > b for x, y in TABLE),
    "({0} == 3 -> {1} == 1 ; {1} == 3)": lambda a, b: b == (1 if a == 3 else 3),
    "0 is ({0} + {1}) mod 2": lambda a, b: (a + b) % 2 == 0,
}
TESTS = r"free(S) :- \+ follows(S, 2). first(A, B) :- follows(A, C), !, B = C. "


@settings(max_examples=settings().max_examples // 2)
@given(
    st.lists(finite_goals(), min_size=1, max_size=4),
    st.sampled_from(sorted(WISHES)),
    st.permutations(NAMES),
)
def test_why_not_and_the_second_over_finite_domains(goals, wish, names):
    def cost(at):
        return [sum(goal.level == level and not goal.meaning(at) for goal in goals) for level in LEVELS]

    valuations = (dict(zip(NAMES, values, strict=True)) for values in product((1, 2, 3), repeat=3))
    allowed = [at for at in valuations if all(g.meaning(at) for g in goals if g.level == "required")]
    wished = [at for at in allowed if WISHES[wish](at[names[0]], at[names[1]])]
    # The soft goal that always holds has every variable given a value.
    opening = [Goal("required", "[X, Y, Z] ins 1..3", None), Goal("very_weak", "X > 0", None)]
    facts = " ".join(f"follows{pair}." for pair in sorted(TABLE))
    answer = next(asked([*opening, *goals], False, TESTS + facts), None)
    if answer is None:
        assert not allowed
        return
    why = answer.why_not(wish.format(*names))
    if wished:
        assert dict(why.answer) in wished
        assert cost(dict(why.answer)) == min(map(cost, wished))
        assert (why.verdict == "worse") == (min(map(cost, wished)) > cost(dict(answer)))
    else:
        assert why.verdict in ("forbidden", "absent")
    worse = [own for own in map(cost, allowed) if own > cost(dict(answer))]
    second = answer.explain().runner_up
    if second is not None and not any(goal.level == "required" and "follows" in goal.text for goal in goals):
        assert [second.score[level] for level in LEVELS] == min(worse)
