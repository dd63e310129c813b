"""Every back end gives the oracle's answers. `python -m tests.back_ends` tries many more programs."""

import re
from collections import Counter
from pathlib import Path

import pytest

import hclp
from tests.back_ends import finite, reals
from tests.back_ends.routes import ROUTES, disagreements

# Constants that choose between no two ways to an answer, or that the test of one solver forces.
OTHERS = """
    _ROWS_A_TRY _ROWS_FOR_GLOP _SECONDS_BETWEEN_LOOKS _BYTES_AT_REST _EFFORT _QUICK_EFFORT _MOST_GOAL_VARIABLES
    _MOST_JOINED MOST_CELLS MOST_CONSTRAINTS EFFORT_ALONE EFFORT_UNGUIDED _PATIENCE _WIDEST_RATIO _LARGEST
    DESCENT_EFFORT _MOST_NEAR_TIES _LARGEST_PB_SUM _ROUNDS _ENDLESS _MANY_GROUPS  MOST_TRIES
    _MOST_GUESSES _MOST_RECALLED _WARNED_OF _WORTH_PROBING _BOX ENDLESS LARGEST _DIGIT _LARGEST_DENOMINATOR
    _HIGHEST_POWER _MOST_MOVES MOST_TABULATED _COUNTLESS MOST_REMEMBERED MOST_WORKERS _DEEPEST
    MOST_FAILURES _TRIES_A_PRICE
"""


@pytest.mark.parametrize(
    ("make", "seeds", "back_ends"),
    [
        (
            finite.case_of,
            [*range(47), 549, 838, 1550],
            {"CP-SAT", "z3", "SCIP", "the stores' search", "the lexicographic search"},
        ),
        (reals.under_budgets, range(15), {"the knapsack", "z3", "the stores' search"}),
        (reals.by_distance, range(15), {"GLOP", "z3", "SCIP", "CP-SAT", "linear programs"}),
    ],
)
def test_each_back_end_agrees_with_the_oracle(make, seeds, back_ends):
    agreed = Counter()
    assert list(disagreements(make, seeds, agreed)) == []
    assert back_ends <= agreed.keys()


def test_a_new_switch_has_to_be_given_a_route():
    package = Path(hclp.__file__).parent
    forced = {target.split(":")[1] for routes in ROUTES.values() for own in routes.values() for target in own}
    sources = [path for folder in ("solvers", "model") for path in (package / folder).rglob("*.py")]
    names = {name for path in sources for name in re.findall(r"^(\w+) = \d", path.read_text("utf-8"), re.M)}
    assert names - forced == set(OTHERS.split())
