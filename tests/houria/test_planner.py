import doctest
import random
from fractions import Fraction
from functools import partial
from itertools import pairwise
from pathlib import Path

import pytest

import hclp.houria
from hclp.houria import Criterion, Method, NoSolutionGraph, Planner, Strength, live_graph


@pytest.fixture
def planner():
    return Planner()


def change(planner, variable, value):
    with planner.edit(variable) as edit:
        edit.set(value)


def chain(planner, n):
    variables = [planner.variable(f"v{i}") for i in range(n)]
    for first, second in pairwise(variables):
        planner.add(first == second)
    planner.stay(variables[-1])
    return variables


def projection(planner, n):
    scale, offset = planner.variable("scale", 10), planner.variable("offset", 1000)
    points = [(planner.variable(f"src{i}", i), planner.variable(f"dst{i}", i)) for i in range(n)]
    for src, dst in points:
        planner.stay(src)
        planner.add(dst == src * scale + offset, read_only=(scale, offset))
    return scale, offset, points


@pytest.mark.parametrize("criterion", Criterion)
def test_chain(criterion):
    planner = Planner(criterion)
    variables = chain(planner, 5000)
    edit = planner.edit(variables[0])
    for value in range(5):
        edit.set(value)
        assert {variable.value for variable in variables} == {value}
    assert len(planner.unenforced) == 1
    edit.close()
    assert planner.unenforced == ()
    assert variables[0].value == 4


def test_projection_gives_deltablues_results(planner):
    scale, offset, points = projection(planner, 100)
    src, dst = points[-1]
    change(planner, src, 17)
    assert dst.value == 1170
    change(planner, dst, 1050)
    assert src.value == 5
    change(planner, scale, 5)
    assert [dst.value for _, dst in points[:-1]] == [5 * i + 1000 for i in range(99)]
    change(planner, offset, 2000)
    assert [dst.value for _, dst in points[:-1]] == [5 * i + 2000 for i in range(99)]


def test_a_local_change_assigns_few_methods(planner, monkeypatch):
    variables = chain(planner, 500)
    _, _, points = projection(planner, 500)
    assigned = []
    set_method = live_graph._set_method
    monkeypatch.setattr(live_graph, "_set_method", lambda *pair: (assigned.append(pair), set_method(*pair)))
    planner.remove(planner.stay(variables[250], Strength.VERY_WEAK))
    planner.remove(planner.add(planner.variable("extra") == variables[250]))
    change(planner, points[250][1], 0)
    assert 0 < len(assigned) < 12


def test_two_constraints_outweigh_the_one_that_blocks_both(planner):
    first, last, full = (
        planner.variable("first", "c"),
        planner.variable("last", "d"),
        planner.variable("full"),
    )
    planner.add([Method((first, last), full, "{} {}".format), Method(full, (first, last), str.split)])
    blocker = planner.add(full == "a b", Strength.WEAK, 3)
    planner.add(first == "e", Strength.WEAK, 2)
    assert (first.value, last.value, blocker.enforced) == ("a", "b", True)
    planner.add(last == "f", Strength.WEAK, 2)
    assert (full.value, planner.unenforced, planner.score) == ("e f", (blocker,), (0, 0, 4))


def test_groups_that_only_read_each_other_still_avoid_a_cycle(planner):
    x, y = planner.variable("x"), planner.variable("y")
    weaker = planner.add(x == y + 1, Strength.WEAK, read_only=y)
    stronger = planner.add(y == x + 1, Strength.STRONG, read_only=x)
    assert planner.unenforced == (weaker,)
    planner.remove(stronger)
    assert weaker.enforced and x.value == y.value + 1


def test_a_rejected_constraint_is_named_with_its_rivals(planner):
    x, y, z = (planner.variable(name) for name in "xyz")
    rivals = {planner.add(x == 1), planner.add(y == x)}
    planner.add(z == y)
    with pytest.raises(NoSolutionGraph, match="<required y == 2>") as error:
        planner.add(y == 2)
    assert rivals < set(error.value.constraints) and len(error.value.constraints) == 3
    assert (len(planner.constraints), z.value) == (3, 1)


def test_a_raising_edit_changes_no_value(planner):
    x = planner.variable("x", 10)
    shifted = [planner.variable(f"s{i}") for i in range(5)]
    inverses = [planner.variable(f"i{i}") for i in range(5)]
    edit = planner.edit(x)
    for i in range(5):
        planner.add(shifted[i] == x - i)
        planner.add(inverses[i] == 1 / shifted[i])
    edit.set(20)
    with pytest.raises(ZeroDivisionError):
        edit.set(2)
    assert x.value == 20
    assert [v.value for v in shifted + inverses] == [
        *range(20, 15, -1),
        *(Fraction(1, 20 - i) for i in range(5)),
    ]


@pytest.mark.parametrize("pole", [0, 7, 8, 101, 207, 210])
def test_a_long_plan_runs_whole_or_not_at_all(planner, pole):
    x = planner.variable("x", -1)
    edit = planner.edit(x)
    rows = [[planner.variable(f"{name}{i}") for name in "dqri"] for i in range(211)]
    for i, (difference, quotient, remainder, inverse) in enumerate(rows):
        planner.add(difference == x - i)
        planner.add(Method(difference, [quotient, remainder], partial(divmod, 1000)))
        planner.add(inverse == i / difference)
    edit.set(300)
    expected = [[300 - i, *divmod(1000, 300 - i), Fraction(i, 300 - i)] for i in range(211)]
    assert [[variable.value for variable in row] for row in rows] == expected
    with pytest.raises(ZeroDivisionError):
        edit.set(pole)
    assert [[variable.value for variable in row] for row in rows] == expected


def test_an_edit_follows_changes_to_the_graph(planner):
    x, y = planner.variable("x"), planner.variable("y")
    edit = planner.edit(x, strength=Strength.MEDIUM)
    edit.set(1)
    planner.add(y == 2 * x)
    edit.set(2)
    assert y.value == 4
    pin = planner.add(y == 10, Strength.STRONG)
    edit.set(3)
    assert (x.value, planner.unenforced) == (5, edit.constraints)
    planner.remove(pin)
    edit.set(3)
    assert y.value == 6
    edit.close()
    edit.close()
    with pytest.raises(ValueError, match="closed"):
        edit.set(4)


def test_turning_a_constraint_round_moves_no_value(planner):
    celsius, fahrenheit = planner.variable("celsius", 0.1), planner.variable("fahrenheit")
    planner.add(fahrenheit == celsius * 1.8 + 32)
    planner.stay(fahrenheit)
    assert celsius.determined_by is planner.constraints[0] and celsius.value == 0.1


def test_float_weights_are_decimals(planner):
    x, y = planner.variable("x"), planner.variable("y")
    planner.stay(x, Strength.STRONG, 0.1)
    planner.stay(y, Strength.STRONG, 0.2)
    assert planner.score == (Fraction(3, 10),)


def test_a_batch_is_one_change(planner):
    x = planner.variable("x")
    one = planner.add(x == 1)
    with planner.batch():
        two = planner.add(x == 2)
        planner.remove(one, planner.add(x == 3))
        assert x.value == 1
    assert (planner.constraints, x.value) == ((two,), 2)
    with pytest.raises(KeyError), planner.batch():
        planner.remove(two)
        raise KeyError
    assert planner.constraints == (two,)


def test_a_time_limit_leaves_a_bound_and_more_time_closes_it():
    planner = Planner(time_limit=0)
    rng = random.Random(1)
    variables = [planner.variable(f"v{i}") for i in range(15)]
    with planner.batch():
        for _ in range(45):
            planner.add(sum(rng.sample(variables, 3)) == 1, rng.randint(1, 3), rng.randint(1, 9))
    score, bound = planner.score, planner.bound
    assert not planner.proven and score < bound
    planner.adopt(planner.graph)
    assert (planner.proven, planner.bound) == (False, bound)
    planner.time_limit = None
    planner.improve()
    assert planner.proven and score <= planner.score == planner.bound <= bound


def test_networkx_graph(planner):
    x, y = planner.variable("x"), planner.variable("y")
    stay, link, loser = planner.stay(x), planner.add(y == x), planner.stay(y)
    graph = planner.graph.to_networkx()
    assert set(graph.edges) == {(stay, x), (x, link), (link, y)}
    assert graph.nodes[loser] == {"kind": "constraint", "method": None}


def stale_graph(planner, x):
    graph = planner.graph
    planner.stay(x)
    planner.adopt(graph)


def set_in_batch(planner, x):
    edit = planner.edit(x)
    with planner.batch():
        edit.set(1)


@pytest.mark.parametrize(
    ("mistake", "error", "message"),
    [
        (lambda p, x: p.add(True), TypeError, "an equation or some methods"),
        (lambda p, x: p.add([]), ValueError, "no variable"),
        (lambda p, x: p.add(x == 1, "weak"), TypeError, "a strength"),
        (lambda p, x: p.add(x == 1, -1), ValueError, "a level"),
        (lambda p, x: p.add(x == 1, 1, 0), ValueError, "positive"),
        (lambda p, x: p.add(x == 1, 1, "2"), TypeError, "a number"),
        (lambda p, x: p.add(x == 1, 1, float("inf")), ValueError, "finite"),
        (lambda p, x: p.add(x == Planner().variable("y")), ValueError, "another planner"),
        (lambda p, x: p.add(Method(x, x, abs)), ValueError, "must differ"),
        (lambda p, x: p.add(Method(x, (), abs)), ValueError, "at least one output"),
        (lambda p, x: p.add(Method((), [x], lambda: (1, 2))), ValueError, "too many values"),
        (lambda p, x: p.add(Method((), x, lambda: p.stay(x))), RuntimeError, "cannot change"),
        (lambda p, x: p.stay(3), TypeError, "expected a variable"),
        (lambda p, x: p.edit(x, x), ValueError, "once"),
        (lambda p, x: p.edit(x).set(1, 2), TypeError, "expected 1 value"),
        (lambda p, x: p.remove(Planner().edit), ValueError, "not a constraint"),
        (lambda p, x: setattr(x, "value", 1), AttributeError, "edit"),
        (stale_graph, ValueError, "present constraints"),
        (set_in_batch, RuntimeError, "inside a batch"),
    ],
)
def test_mistakes_are_refused(planner, mistake, error, message):
    x = planner.variable("x", 5)
    with pytest.raises(error, match=message):
        mistake(planner, x)
    assert x.value == 5


def test_every_public_name_exists():
    assert all(getattr(hclp.houria, name).__name__ == name for name in hclp.houria.__all__)
    assert doctest.testmod(hclp.houria) == (0, 5)


def test_the_manual():
    manual = Path(__file__).parents[2] / "docs" / "houria.md"
    text = manual.read_text(encoding="utf-8").replace("```", "")
    runner = doctest.DocTestRunner()
    failed, attempted = runner.run(doctest.DocTestParser().get_doctest(text, {}, manual.name, str(manual), 0))
    assert attempted and not failed


def test_a_weight_or_a_strength_is_changed_in_place(planner):
    x, y = planner.variable("x"), planner.variable("y")
    one, two = planner.add(x == 1, Strength.WEAK, 2), planner.add(x == 2, Strength.WEAK)
    planner.add(y == 2 * x)
    two.weight = 5
    assert (x.value, y.value, planner.proven) == (2, 4, True)
    one.strength = Strength.REQUIRED
    with pytest.raises(NoSolutionGraph):
        two.strength = Strength.REQUIRED
    with pytest.raises(ValueError, match="positive"):
        two.weight = 0
    assert (y.value, two.strength, two.weight, planner.unenforced) == (2, Strength.WEAK, 5, (two,))
    planner.remove(two)
    with pytest.raises(ValueError, match="removed"):
        two.weight = 1
