"""What docs/differences.md says of the two systems is so."""

import re
from pathlib import Path

import pytest

from tests.asking import program_of
from tests.differential.swipl import needs_swipl, printed_by_hclp, printed_by_swipl

PAGE = (Path(__file__).parents[2] / "docs" / "differences.md").read_text("utf-8")
ROWS = re.findall(r"^\| `(.+?)` \| `(.+?)` \| `(.+?)` \|", PAGE, re.MULTILINE)


def result(printed, goal, folder):
    path = folder / "row.pl"
    path.write_text(f"row(X) :- {goal}.\nshow :- catch(row(X), error(X, _), true), writeq(X).\n")
    return printed(path, "show")


@pytest.mark.parametrize(("goal", "here", "there"), ROWS)
def test_the_result_here(goal, here, there, tmp_path):
    assert result(printed_by_hclp, goal, tmp_path) == here != there


@needs_swipl
@pytest.mark.parametrize(("goal", "there"), [(goal, there) for goal, _, there in ROWS])
def test_the_result_in_swipl(goal, there, tmp_path):
    assert result(printed_by_swipl, goal, tmp_path) == there


def test_what_is_called_missing_is_missing():
    named = {(name, int(arity)) for name, arity in re.findall(r"`(\w+)/(\d)`", PAGE.split("## Missing")[1])}
    assert named
    assert not named & set(program_of().predicates())
