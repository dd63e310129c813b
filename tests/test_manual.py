"""Every example in the README and the manual."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from hclp.command.cases import CaseFile
from hclp.command.test import outcome_of
from tests.asking import run_command

ROOT = Path(__file__).parent.parent
# The planner's page has its own test.
PAGES = [
    ROOT / "README.md",
    *sorted(page for page in (ROOT / "docs").rglob("*.md") if page.name != "houria.md"),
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


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for path, _, anchor in (target.partition("#") for target in re.findall(r"\]\(([^):]+)\)", prose)):
        yield ((page.parent / path).resolve() if path else page), anchor


def test_links_lead_somewhere_and_every_page_is_linked():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md"), *(ROOT / "hclp").glob("library/*/*.md")]
    found = [(page.name, *link) for page in pages for link in links(page)]
    assert not [
        link for link in found if not link[1].exists() or (link[2] and link[2] not in anchors(link[1]))
    ]
    assert set(pages[1:]) <= {target for _, target, _ in found}
