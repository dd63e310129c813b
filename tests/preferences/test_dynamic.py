"""The calculus and best-first search against the definitions."""

from itertools import combinations, product
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hclp
from hclp.hierarchy import by_utility, trade_offs
from hclp.preferences.best_first import DynamicProblem
from tests.asking import answers, error_of, program_of
from tests.preferences.definitions import active_attributes, closure, is_below

ORDERS = [("p", "q", "r"), ("s", "t"), ("u",), ("v",)]
bags = st.lists(st.sampled_from("pqrstuv"), min_size=1, max_size=3)


@st.composite
def scales(draw):
    """A directive, and the arguments of `is_below` that it stands for."""
    less = draw(st.lists(st.sampled_from([pair for order in ORDERS for pair in combinations(order, 2)])))
    far_less = draw(st.lists(st.sampled_from(list(combinations(range(4), 2)))))
    relations = [f"same({order[0]}, {name})" for order in ORDERS for name in order]
    relations += [f"{a} < {b}" for a, b in less] + [f"{ORDERS[a][-1]} << {ORDERS[b][0]}" for a, b in far_less]
    return f":- magnitudes([{', '.join(relations)}]).\n", (ORDERS, closure(less), closure(far_less))


@given(scales(), bags, bags, bags)
def test_the_calculus(scale, first, second, third):
    program, (_, less, far_less) = program_of(scale[0]), scale[1]

    def compare(p, q):
        (answer,) = program.query(f"compare_magnitudes(O, {' + '.join(p)}, {' + '.join(q)})")
        return str(answer).rstrip(".").removeprefix("O = ")

    outcome = compare(first, second)
    assert (outcome == "below") == is_below(first, second, *scale[1]) == (compare(second, first) == "above")
    assert (outcome == "equal") == (sorted(first) == sorted(second))
    if outcome == compare(second, third) == "below":
        assert compare(first, third) == "below"
    # The paper's assumptions: monotony, and that neither higher nor lower orders are lost in a sum.
    assert compare(first, first + second) == "below"
    assert compare(first + third, third + second) == outcome
    for low, high in sorted(far_less)[:2]:
        assert compare(ORDERS[low] * 5, ORDERS[high][:1]) == "below"
        for a, b in (pair for pair in less if pair[0] in ORDERS[high]):
            assert compare([a, *ORDERS[low] * 5], [b]) == "below"


VALUES = ["a", "b", "inactive"]
attributes = st.integers(0, 3)
conditions = st.tuples(attributes, st.sampled_from(["a", "a", "b", "b", "inactive"]))


def derivations(utilities):
    return st.lists(
        st.tuples(
            st.lists(st.tuples(attributes, st.lists(conditions, max_size=2)), min_size=2, max_size=6),
            st.lists(st.lists(conditions, min_size=1, max_size=2), max_size=2),
            st.dictionaries(st.tuples(attributes, st.sampled_from(VALUES)), utilities, max_size=8),
            st.lists(conditions, max_size=1),
        ),
        min_size=1,
        max_size=2,
    )


def program_text(problem, has_criterion):
    def listed(pairs):
        return "[" + ", ".join(f"X{n} = {value}" for n, value in pairs) + "]"

    clauses = []
    for number, (rules, incompatible, utilities, soft) in enumerate(problem):
        goals = [f"attribute(X{n}, [a, b])" for n in range(4)]
        goals += [f"activate(X{head}, {listed(own)})" for head, own in rules]
        goals += [f"incompatible({listed(own)})" for own in incompatible]
        goals += [
            f"utility(X{n}, [{value}-({' + '.join(map(str, bag))})])" for (n, value), bag in utilities.items()
        ]
        goals += [f"weak X{n} = {value}" for n, value in soft] + [
            "criterion(c, X0, [[a, b]])"
        ] * has_criterion
        clauses.append(f"p({number}, X0, X1, X2, X3) :- {', '.join(goals)}.")
    return "\n".join(clauses)


def expected(problem, has_criterion, below):
    solutions = []
    for number, (rules, incompatible, utilities, soft) in enumerate(problem):
        for values in product(VALUES, repeat=4):
            is_supported = active_attributes(values, rules) == {
                n for n in range(4) if values[n] != "inactive"
            }
            if is_supported and not any(all(values[n] == value for n, value in own) for own in incompatible):
                key = sum(values[n] != value for n, value in soft), has_criterion and values[0] == "inactive"
                bag = [part for pair in enumerate(values) for part in utilities.get(pair, ())]
                solutions.append((key, bag, "D = {}, A = {}, B = {}, C = {}, E = {}".format(number, *values)))
    tied = [solution for solution in solutions if solution[0] == min(solutions)[0]]
    return sorted(text for _, bag, text in tied if not any(below(bag, other) for _, other, _ in tied))


def found(text, consistency, search="best_first"):
    return sorted(
        a.rstrip(".") for a in answers("p(D, A, B, C, E)", text, search=search, consistency=consistency)
    )


consistencies = st.sampled_from([None, "none", "forward_checking", "arc"])


@given(scales(), derivations(bags), st.booleans(), consistencies)
def test_quantities(scale, problem, has_criterion, consistency):
    wanted = expected(problem, has_criterion, lambda p, q: is_below(p, q, *scale[1]))
    assert found(scale[0] + program_text(problem, has_criterion), consistency) == wanted


@given(derivations(st.tuples(st.integers(-3, 3))), st.booleans(), consistencies, st.sampled_from([0, 500]))
def test_numbers(problem, has_criterion, consistency, most_enumerated):
    with patch.object(trade_offs, "MOST_ENUMERATED", most_enumerated):
        assert found(program_text(problem, has_criterion), consistency) == expected(
            problem, has_criterion, lambda p, q: sum(p) < sum(q)
        )


@settings(max_examples=settings().max_examples // 2)
@given(scales(), derivations(bags), derivations(st.tuples(st.integers(-3, 3))), st.booleans())
def test_cp_sat_takes_over(scale, of_quantities, of_numbers, has_criterion):
    with patch.object(by_utility, "_MOST_NODES", 0):
        wanted = expected(of_quantities, has_criterion, lambda p, q: is_below(p, q, *scale[1]))
        assert found(scale[0] + program_text(of_quantities, has_criterion), None, "auto") == wanted
        wanted = expected(of_numbers, has_criterion, lambda p, q: sum(p) < sum(q))
        assert found(program_text(of_numbers, has_criterion), None, "auto") == wanted


CAR = """
car(T, R) :- attribute(T, [basic, luxury]), attribute(R, [steel, glass]), activate(T, []), activate(R, [T = luxury]).
pair(A, B) :- attribute(A, [on]), attribute(B, [on]), activate(A, []), activate(B, [A = on]).
:- magnitudes([small << big]).
"""


@pytest.mark.parametrize(
    ("goal", "wanted"),
    [
        ("car(luxury, R)", ["R = steel", "R = glass"]),
        ("car(T, inactive)", ["T = basic"]),
        ("car(basic, glass)", []),
        ("car(T, R), R = glass", ["T = luxury, R = glass"]),
        ("pair(A, B), A = on, B = on", ["A = on, B = on"]),
        ("X in 1..3, utility(X, [2-1, 3-1r2])", ["X = 2"]),
        ("X in 1..2, Y in 1..2, utility(X + Y, [4-10])", ["X = 2, Y = 2"]),
        ("member(X, [a, b]), utility(X, [a-small + small, b-small])", ["X = a"]),
        ("compare_magnitudes(O, 1 + 2, 3)", ["O = equal"]),
    ],
)
def test_examples(goal, wanted):
    assert [answer.rstrip(".") for answer in answers(goal, CAR)] == wanted


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        ("magnitudes([big << small])", "cycle through small, big"),
        ("magnitudes([x < y, y << x])", "cycle through same(x, y)"),
        ("magnitudes([x > y])", "x > y"),
        ("utility(a, [a-huge])", "unknown quantity huge"),
        ("utility(a, [a-(big + 1)])", "mix the number 1 with the quantity big"),
        ("utility(a, [a-big]) ; utility(a, [a-2])", "mix the number 2 with the quantity big"),
        ("utility(_, [a-1])", "has no value"),
        ("car(T, _), utility(T, [sport-1])", "sport"),
        ("car(T, _), incompatible([T = sport])", "sport"),
        ("activate(_, [])", "not an attribute"),
        ("attribute(_, [inactive])", "other than inactive"),
        ("pair(on, on)", "cannot tell which attribute on"),
    ],
)
def test_errors(goal, words):
    assert words in error_of(goal, CAR)


def test_loading_a_file_again_replaces_its_magnitudes(tmp_path):
    path, program = tmp_path / "scale.hclp", hclp.Program()
    for text in (":- magnitudes([a << b]).", ":- magnitudes([b << c]).\n:- magnitudes([c << a])."):
        path.write_text(text)
        program.load(path)
    assert "above" in str(next(program.query("compare_magnitudes(O, a, b)")))


def test_a_stopped_search_gives_a_solution_as_not_proven(monkeypatch):
    query, original = (
        program_of(CAR).query("car(T, R), utility(R, [glass-big])"),
        DynamicProblem.next_attribute,
    )
    monkeypatch.setattr(DynamicProblem, "next_attribute", lambda *own: query.interrupt() or original(*own))
    assert [answer.proven for answer in query] == [False]


def test_a_rule_of_activity_is_explained_by_its_source():
    text = """p(A, B) :- attribute(A, [a, b]), attribute(B, [c]), activate(A, []),
        activate(B, [A = a])."""
    for wishes, remark in (
        ("strong A = b, weak B = c", ", without which it is inactive"),
        ("strong A = a, weak B = inactive", ""),
    ):
        report = next(hclp.loads(text).query(f"p(A, B), {wishes}")).explain().report()
        assert f"%   required activate(B, [A = a]){remark} at text:2\n" in report


def test_a_condition_takes_equal_numbers_for_one_value():
    goal = "attribute(Y, [0.1, 0.2]), attribute(X, [a, b]), activate(Y, []), activate(X, [Y = 1r10]), utility(X, [a-5])"
    assert answers(goal) == ["Y = 0.1, X = a."]
