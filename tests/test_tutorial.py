"""The tutorial and the recipes, followed as a reader would: blocks build files, and use them as they then stand."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from hclp.command.cases import CaseFile
from hclp.command.test import outcome_of
from tests.asking import run_command

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "docs" / "tutorial.md", *sorted(ROOT.glob("docs/recipes/*.md"))]


def blocks_of(page):
    """The file's name after the language keeps these from the test of blocks that stand alone."""
    return re.findall(r"```(\w+) ([\w.]+)\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def append(path, block):
    before = path.read_text("utf-8") + "\n" if path.exists() else ""
    path.write_text(before + block, "utf-8")
    cases = [case for case in CaseFile(str(path)).cases if case.line > before.count("\n")]
    for case in cases:
        outcome = outcome_of(str(path), case.goal, {})
        assert outcome.meets(case.expected), (case.goal, outcome)


def edit(path, block):
    old, new = (line[1:] for line in block.splitlines())
    text = path.read_text("utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), "utf-8")


def run_in_shell(path, block):
    for step in block.split("$ hclp")[1:]:
        arguments, expected = step.split("\n", 1)
        run = run_command(*shlex.split(arguments))
        assert (run.stdout, run.stderr) == (expected, "")


def type_in_repl(path, block):
    command, *lines = block.splitlines(keepends=True)
    typed = "".join(line.removeprefix("?- ") for line in lines if line.startswith("?- "))
    run = run_command(*shlex.split(command)[2:], input=typed)
    assert (run.stdout, run.stderr) == ("".join(line for line in lines if not line.startswith("?- ")), "")


def type_in_python(path, block):
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(block, {}, "tutorial", None, 0))
    assert result.attempted
    assert not result.failed


STEPS = {
    "csv": lambda path, block: path.write_text(block, "utf-8"),
    "prolog": append,
    "diff": edit,
    "console": run_in_shell,
    "repl": type_in_repl,
    "pycon": type_in_python,
}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_step(page, tmp_path, monkeypatch):
    text = page.read_text("utf-8")
    assert 2 * (len(blocks_of(page)) + text.count("```pycon\n")) == text.count("```") > 0
    monkeypatch.chdir(tmp_path)
    for language, name, block in blocks_of(page):
        STEPS[language](tmp_path / name, block)


def test_the_examples_are_the_files_of_the_pages():
    finished = "\n".join(block for language, _, block in blocks_of(PAGES[0]) if language == "prolog")
    assert (ROOT / "programs" / "solar.hclp").read_text("utf-8") == finished
    for _, name, block in blocks_of(ROOT / "docs" / "recipes" / "rota.md")[:2]:
        assert block in (ROOT / "programs" / name).read_text("utf-8")


def test_a_newcomers_path_is_short():
    assert sum(len(page.read_text("utf-8").split()) for page in [ROOT / "README.md", *PAGES]) <= 8000
