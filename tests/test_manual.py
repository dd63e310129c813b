"""Every example in the README and the manual."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from hclp.command.cases import CaseFile
from hclp.command.test import outcome_of
from tests.asking import program_of, run_command

ROOT = Path(__file__).parent.parent
# The planner's page has its own test.
PAGES = [
    ROOT / "README.md",
    *sorted(page for page in (ROOT / "docs").glob("*.md") if page.name != "houria.md"),
]


def blocks(language):
    return [
        pytest.param(block, id=f"{page.name}-{number}")
        for page in PAGES
        for number, block in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        )
    ]


@pytest.mark.parametrize("block", blocks("prolog"))
def test_programs(block, tmp_path):
    path = tmp_path / "example.hclp"
    path.write_text(block, "utf-8")
    cases = CaseFile(str(path)).cases
    assert cases
    for case in cases:
        outcome = outcome_of(str(path), case.goal, {})
        assert outcome.meets(case.expected), (case.goal, outcome)


@pytest.mark.parametrize("block", blocks("console"))
def test_commands(block):
    command, expected = block.split("\n", 1)
    assert run_command(*shlex.split(command.removeprefix("$ hclp")), cwd=ROOT).stdout == expected


@pytest.mark.parametrize("block", blocks("pycon"))
def test_python(block):
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(block, {}, "example", None, 0))
    assert result.attempted
    assert not result.failed


def test_the_list_of_predicates_is_the_library():
    pages = ("predicates.md", "finite-domains.md")
    table = "".join((ROOT / "docs" / page).read_text("utf-8").split("\n\n")[2] for page in pages)
    listed = set()
    for name, arities in re.findall(r"`(\S+)/([\d,.]+)`", table):
        first, _, last = arities.partition("..")
        listed |= {(name, int(n)) for n in (range(int(first), int(last) + 1) if last else arities.split(","))}
    assert listed == {key for key in program_of()._machine.database.exports() if not key[0].startswith("$")}
