"""Every constraint's solutions against the definition's, however the variables come by their values."""

import json
import re
from itertools import product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.asking import program_of
from tests.finite import oracle
from tests.finite.oracle import NAMES

PROGRAM = program_of()
ALL = f"[{', '.join(NAMES)}]"
# There is a test for each kind of constraint, so each takes a share of the examples.
some = settings(max_examples=settings().max_examples // 4)


def domains_of(values):
    return st.tuples(*[st.lists(values, min_size=1, max_size=5, unique=True)] * len(NAMES))


integer_domains = st.one_of(domains_of(st.integers(-3, 4)), st.just(([0, 1, 2, 3, 4],) * len(NAMES)))
aliases = st.lists(st.tuples(st.sampled_from(NAMES), st.sampled_from(NAMES)), max_size=2)
SEARCHES = [
    f"label({ALL})",
    f"labeling([ff, down, bisect], {ALL})",
    f"labeling([ffc, enum], {ALL})",
    # A copy is made from the residual goals, so this fails if a constraint is dropped too soon.
    f"copy_term({ALL}, _Copy), label(_Copy), (_Copy = {ALL} -> true ; throw(copy_is_looser))",
    f"findall({ALL}, true, [_Copy]), label(_Copy), _Copy = {ALL}",
    f"(labeling([down], {ALL}), fail ; label({ALL}))",
]


def written(values):
    return f"[{', '.join(map(str, values))}]"


def value_of(name, answer):
    """The last binding of an answer, which is a list."""
    return json.loads(re.sub("([a-z]+)", r'"\1"', answer.text.split(f"{name} = ")[1].removesuffix(".")))


def solutions(goals):
    (answer,) = PROGRAM.query(f"findall({ALL}, ({', '.join(goals)}), Found)")
    return [tuple(row) for row in value_of("Found", answer)]


def expected(constraints, domains, same=()):
    valuations = (dict(zip(NAMES, values, strict=True)) for values in product(*domains))
    return [
        tuple(valuation.values())
        for valuation in valuations
        if all(valuation[x] == valuation[y] for x, y in same) and all(c.read(valuation) for c in constraints)
    ]


def check(data, constraints, domains):
    same = data.draw(aliases)
    goals = [
        *(constraint.text for constraint in constraints),
        *(f"{name} in {written(values)}" for name, values in zip(NAMES, domains, strict=True)),
        *(f"{x} = {y}" for x, y in same),
    ]
    goals = [*data.draw(st.permutations(goals)), data.draw(st.sampled_from(SEARCHES))]
    # A truth value that is already some other integer is an error, as in library(clpfd), and not a failure.
    guarded = f"catch(({', '.join(goals)}), error(domain_error(clpfd_reifiable_expression, _N), _), (integer(_N), fail))"
    assert sorted(solutions([guarded]), key=str) == sorted(expected(constraints, domains, same), key=str)


@pytest.mark.parametrize("kind", oracle.OVER_INTEGERS)
@some
@given(data=st.data(), domains=integer_domains)
def test_one_constraint(kind, data, domains):
    check(data, [data.draw(oracle.OVER_INTEGERS[kind])], domains)


@given(
    st.data(), st.lists(st.one_of(*oracle.OVER_INTEGERS.values()), min_size=2, max_size=3), integer_domains
)
def test_several_constraints(data, constraints, domains):
    check(data, constraints, domains)


@given(st.data(), st.lists(oracle.OVER_CONSTANTS, min_size=1, max_size=2), domains_of(oracle.symbols))
def test_any_constants(data, constraints, domains):
    check(data, constraints, domains)


@given(
    st.one_of(*(oracle.OVER_INTEGERS[kind] for kind in ("function", "relation", "formula"))),
    domains_of(st.integers(-9, 9)),
    st.lists(st.sampled_from(["inf..sup", "-9..sup", "inf..9", "-900..900"]), min_size=4, max_size=4),
)
def test_values_given_by_unification_in_wide_domains(constraint, domains, ranges):
    goals = [
        *(f"{name} in {wide}" for name, wide in zip(NAMES, ranges, strict=True)),
        constraint.text,
        *(f"member({name}, {written(values)})" for name, values in zip(NAMES, domains, strict=True)),
    ]
    assert solutions(goals) == expected([constraint], domains)


@given(oracle.OVER_INTEGERS["relation"], integer_domains, st.sampled_from(["min", "max"]))
def test_objectives_order_the_solutions(constraint, domains, sense):
    goals = [f"{name} in {written(values)}" for name, values in zip(NAMES, domains, strict=True)]
    goals += [constraint.text, f"labeling([{sense}(A * B - C), max(D)], {ALL})"]
    sign = 1 if sense == "min" else -1
    ranked = sorted(expected([constraint], domains), key=lambda s: (sign * (s[0] * s[1] - s[2]), -s[3], s))
    assert solutions(goals) == ranked


@given(domains_of(st.integers(1, 5)))
def test_all_distinct_leaves_only_values_of_some_solution(domains):
    goals = [f"{name} in {written(values)}" for name, values in zip(NAMES, domains, strict=True)]
    query = f"{', '.join(goals)}, all_distinct({ALL}), maplist(fd_size, {ALL}, Sizes), once(label({ALL}))"
    valid = [values for values in product(*domains) if len(set(values)) == len(values)]
    sizes = [len(set(column)) for column in zip(*valid, strict=True)]
    assert [value_of("Sizes", answer) for answer in PROGRAM.query(query)] == ([sizes] if valid else [])


margins = st.sampled_from([0, 1, 2, 7, 200, 10**400, None])


def around(name, value, below, above):
    return f"{name} in ({'inf' if below is None else value - below})..({'sup' if above is None else value + above})"


@settings(max_examples=4 * settings().max_examples)
@given(
    st.sampled_from([*oracle.FUNCTIONS.items(), ("({} ^ {})", oracle.power)]),
    st.integers(-40, 40),
    st.integers(-9, 9),
    st.tuples(*[st.tuples(margins, margins)] * 3),
)
def test_bounds_never_lose_a_solution(function, x, y, boxes):
    template, meaning = function
    z = oracle.partial(meaning)(x, y)
    assume(z is not None)
    domains = (around(name, value, *box) for name, value, box in zip("ABC", (x, y, z), boxes, strict=True))
    assert solutions([*domains, f"C #= {template.format('A', 'B')}", f"[A, B, D] = [{x}, {y}, 0]"]) == [
        (x, y, z, 0)
    ]


@some
@given(st.lists(st.tuples(st.integers(1, 4), st.integers(1, 3)), min_size=4, max_size=4), st.integers(3, 5))
def test_crowded_schedules(shapes, limit):
    tasks = [f"task({name}, {d}, _, {use}, t)" for name, (d, use) in zip(NAMES, shapes, strict=True)]
    found = solutions([f"{ALL} ins 0..4", f"cumulative({written(tasks)}, [limit({limit})])", f"label({ALL})"])
    assert found == [
        starts
        for starts in product(range(5), repeat=4)
        if oracle.fits([(s, d, s + d, use) for s, (d, use) in zip(starts, shapes, strict=True)], limit)
    ]
