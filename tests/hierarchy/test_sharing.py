"""What is not copied whole, as a sibling or as a row of a catalogue, changes no answer."""

import random
from unittest.mock import patch

import pytest

from hclp.hierarchy import shortcuts
from hclp.hierarchy.solving import HierarchySolver
from tests.asking import program_of
from tests.folding.programs import COMPARATORS

CHAIN = """
chain(0, X, X) :- !.
chain(N, X, Z) :- strong Y = X + 1, M is N - 1, chain(M, Y, Z).
ends(K, I) :- chain(60, First, Last), between(1, K, I), required Gap = Last - I, W is K + 1 - I,
    medium First = 0 weight W, medium Gap = -1 weight 200.
"""


def outcome(text, goal, **options):
    found = program_of(text).query(goal, **options)
    return [(str(answer), str(answer.score), list(map(str, answer.given_up))) for answer in found]


def siblings_of(chance):
    names, pick = "ABCDE", chance.choice

    def equation():
        a, b = chance.sample(names, 2)
        return pick([f"{a} = {b} + {chance.randint(0, 2)}"] * 3 + [f"{a} = {b}", f"{a} = 1", f"{a} >= {b}"])

    def own():
        a, b = chance.sample(names, 2)
        wish = f"{pick(['strong', 'medium', 'medium'])} {pick([equation(), f'{a} = I', f'{a} = K', f'{a} =< I'])}"
        return pick([f"{wish} weight {pick(['I', 2, 0.5])}"] * 4 + [f"{a} = I", f"{a} = {b}", f"required {a} >= I", f"weak {a} = red"])  # fmt: skip

    network = [f"{pick(['strong', 'strong', 'weak'])} {equation()} weight {pick([1, 3])}" for _ in range(9)]
    before = pick(["true", "true", "required A >= 0", "member(K, [1, 2])"])
    return f"p(I, A) :- {before}, {', '.join(network)}, between(1, 4, I), {own()}, {own()}."


@pytest.mark.parametrize("seeds", [range(start, start + 25) for start in (0, 25)])
def test_siblings(seeds):
    for seed in seeds:
        chance = random.Random(seed)
        text, comparator = (
            siblings_of(chance),
            chance.choice(["unsatisfied_weight"] * 3 + ["weighted_sum", "unsatisfied_count"]),
        )
        expected = outcome(text, "p(I, A)", comparator=comparator)
        with patch.object(shortcuts, "LEAST_SHARED", 1):
            assert outcome(text, "p(I, A)", comparator=comparator) == expected, (comparator, text)


def test_few_siblings_are_solved_whole_even_if_each_betters_the_last():
    sizes, solve = [], HierarchySolver.solve
    with patch.object(
        HierarchySolver, "solve", lambda *own: sizes.append(len(own[1].eligible)) or solve(*own)
    ):
        assert [answer for answer, _, _ in outcome(CHAIN, "ends(30, I)")] == ["I = 30."]
    assert sum(size > 60 for size in sizes) == 2


def test_rows_of_a_catalogue():
    for seed in range(60):
        chance = random.Random(seed)
        rows = [
            f"item({n}, {chance.randint(1, 4)}, {chance.choice([1, 2.0, 2.5])}, {chance.choice(['a', 'b'])})."
            for n in range(25)
        ]
        wishes = [
            "strong P =< 3",
            "weak C = a weight 2",
            "weak W > 2 weight P",
            "weak abs(P - W) = 1",
            "weak P \\= 2",
            "weak fail",
        ]
        orders = [
            "lexicographic([C-[b], P-min])",
            "lexicographic([(P - W)-max])",
            "criterion(p, P, min), criterion(w, W, max)",
        ]
        orders += [
            "criterion(p, P, min), criterion(c, C, [b, a]), prefer(c, p)",
            "(P > 2 -> true ; lexicographic([W-min]))",
        ]
        goals = chance.sample(wishes, chance.randint(0, 3)) + chance.sample(orders, chance.choice([0, 1, 1]))
        if seed % 5 == 0:
            goals += [orders[2], orders[4]] * (not any("criterion" in goal for goal in goals))
        goal, options = ", ".join(["item(N, P, W, C)", *goals]), {"comparator": chance.choice(COMPARATORS)}
        found = outcome("\n".join(rows), goal, **options)
        with patch.object(shortcuts, "SIFTED_FROM", 10**6):
            assert found == outcome("\n".join(rows), goal, **options), goal
