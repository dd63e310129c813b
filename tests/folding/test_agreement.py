"""Folding is forced on small programs, and compared with backtracking and with brute force."""

import random
from itertools import product
from unittest.mock import patch

import pytest

from hclp.folding.folder import Folder
from tests.folding.forcing import outcome
from tests.folding.programs import program_of_seed
from tests.oracles.hierarchies import COMPARATORS, LEVELS, merit


@pytest.mark.parametrize("seeds", [range(start, start + 30) for start in (0, 30, 60)], ids=str)
def test_answers_order_and_output_are_those_of_backtracking(seeds):
    folded = 0
    for seed in seeds:
        text, comparator = program_of_seed(seed)
        expected, _ = outcome(text, "main(L)", is_forced=False, comparator=comparator)
        found, is_folded = outcome(
            text, "main(L)", is_forced=True, is_interpreted=seed % 3 == 0, comparator=comparator
        )
        assert found == expected, (seed, comparator, text)
        folded += is_folded
    assert folded > len(seeds) / 2


def configurator(chance):
    """Its text, and each derivation's answer with its wishes as (level, weight, whether it is met)."""

    def wish():
        return chance.choice(LEVELS), chance.randint(1, 4), chance.randint(0, 5)

    parts = [
        [
            (chance.randint(0, 5), [wish() for _ in range(chance.randint(0, 2))])
            for _ in range(chance.randint(2, 3))
        ]
        for _ in range(4)
    ]
    budget, (level, weight, aim) = chance.randint(6, 16), wish()
    # Each wish compares the price so far with a number.
    lines = [
        f"part({n}, {kind}, Before, After) :- After is Before + {price}"
        + "".join(f", {own} After > {least * (n + 1) // 2} weight {w}" for own, w, least in wishes)
        + "."
        for n, kinds in enumerate(parts)
        for kind, (price, wishes) in enumerate(kinds)
    ]
    lines.append(
        f"main(Kinds) :- foldl(part, [0, 1, 2, 3], Kinds, 0, T), T =< {budget}, {level} T mod 6 =:= {aim} weight {weight}."
    )
    derivations = []
    for kinds in product(*(range(len(own)) for own in parts)):
        spent, soft = 0, []
        for n, kind in enumerate(kinds):
            price, wishes = parts[n][kind]
            spent += price
            soft += [(own, w, spent > least * (n + 1) // 2) for own, w, least in wishes]
        if spent <= budget:
            derivations.append(
                (f"K = {list(kinds)}.".replace(", ", ","), [*soft, (level, weight, spent % 6 == aim)])
            )
    return "\n".join(lines), derivations


@pytest.mark.parametrize("comparator", COMPARATORS)
def test_answers_are_those_of_the_definitions(comparator):
    folded = 0
    for seed in range(10):
        text, derivations = configurator(random.Random(f"{comparator} {seed}"))
        merits = [merit(comparator, soft, [is_met for *_, is_met in soft]) for _, soft in derivations]
        expected = [
            answer for (answer, _), own in zip(derivations, merits, strict=True) if own == max(merits)
        ]
        (found, _), is_folded = outcome(text, "main(K)", is_forced=True, comparator=comparator)
        assert [answer for answer, *_ in found] == expected, text
        folded += is_folded
    assert folded >= 8


def paths(chance):
    """Walks through an acyclic graph, some of which come to one node twice."""
    edges = [
        f"edge({a}, {b}, {chance.randint(1, 3)})."
        for a in range(7)
        for b in range(a + 1, 8)
        if b - a <= 3 and chance.random() < 0.75
    ]
    step = chance.choice(
        [
            "walk(B, P, R), D is R + C",
            "weak C = 1 weight C, walk(B, P, R), D is max(R, C)",
            "required D = R + 2 * C, walk(B, P, R)",
            "walk(B, P, R), (R > 4, weak fail, D = R ; D is R - sign(C - 2))",
            "(B > 4 -> walk(B, _, S) ; S = 0), walk(B, P, R), D is R + S + C",
            "X in 0..2, weak X = C, walk(B, P, R), D is R + B, (C > 2 -> weak fail weight C - 2 ; true)",
        ]
    )
    ending = chance.choice(
        [
            "lexicographic([D-min])",
            "weak D = 7",
            "weak memberchk(3, P), strong D > 5",
            "walk(4, _, E), weak D = E",
        ]
    )
    rules = f"walk(7, [], 0). walk(A, [A|P], D) :- edge(A, B, C), {step}."
    return "\n".join([*edges, rules, f"main(P, D) :- member(S, [0, 1]), walk(S, P, D), {ending}."])


def test_calls_that_are_folded_once_for_several_callers():
    with patch.object(Folder, "_alone", autospec=True, side_effect=Folder._alone) as alone:
        for seed in range(30):
            chance = random.Random(seed)
            text, options = paths(chance), {"comparator": chance.choice([*COMPARATORS, "weighted_sum"])}
            expected, _ = outcome(text, "main(P, D)", is_forced=False, **options)
            found, _ = outcome(text, "main(P, D)", is_forced=True, is_interpreted=True, **options)
            assert found == expected, (seed, options, text)
    assert alone.call_count > 100


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("nb_setval(most, 1), b_setval(most, 3), go(P, [1, 2, 3]), b_getval(most, _V), P =< _V", "P = 3."),
        ("go(P, [1.5, 3.0]), (max_list([1.5, 3.0], P) ; P = 1.5)", "P = 3.0."),
        ("go(P, [1, 2, 3]), (P > 2 -> soft(strnog, 1, P = 3) ; true)", "strnog"),
    ],
)
def test_folding_changes_no_answer(goal, expected):
    text = "go(P, Ps) :- member(P, Ps), strong P = 3, bit, bit, bit. bit :- member(B, [0, 1]), weak B = 1."
    (found, _), _ = outcome(text, goal, is_forced=True)
    assert len(found) == 1 and expected in str(found[0])


@pytest.mark.parametrize(
    "goal",
    [
        "member(S, ['2024-01-05', '2024-01-06']), T in ['2024-01-05', '2024-01-06'], weak T > S",
        "member(A, [1, 2, 3]), (A + 0) / 3 =< 1 / 3",
        "member(A, [1, 2, 3]), {S = A / 3}, S =< 1 / 3",
        "member(A, [1.0, 2]), dif(S, 1), S = A, weak A < 2",
        "member(S, [f(_), g]), findall(S, true, [T]), T = f(1), S = f(2)",
        "member(K, [1, 2]), (K = 1 -> {S >= '2024-01-05'} ; true), weak S >= K, weak K = 2",
    ],
)
def test_dates_floats_and_copies_are_folded_right_or_not_at_all(goal):
    text, goal = "pad :- (very_weak fail weight 2 ; very_weak fail).", f"pad, pad, {goal}"
    expected, _ = outcome(text, goal, is_forced=False)
    assert expected[0] and outcome(text, goal, is_forced=True)[0] == expected
