"""The tutorial, followed as a reader would: its blocks build one file, and use it as it then stands."""

import doctest
import re
import shlex
from pathlib import Path

from hclp.command.cases import CaseFile
from hclp.command.test import outcome_of
from tests.asking import run_command

ROOT = Path(__file__).parent.parent
PAGE = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
# The file's name after the language keeps these from the test of blocks that stand alone.
BLOCKS = re.findall(r"```(\w+) solar\.hclp\n(.*?)```", PAGE, re.DOTALL)


def append(path, block):
    before = path.read_text("utf-8") + "\n" if path.exists() else ""
    path.write_text(before + block, "utf-8")
    cases = [case for case in CaseFile(str(path)).cases if case.line > before.count("\n")]
    assert cases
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
    "prolog": append,
    "diff": edit,
    "console": run_in_shell,
    "repl": type_in_repl,
    "pycon": type_in_python,
}


def test_every_step(tmp_path, monkeypatch):
    assert len(BLOCKS) * 2 == PAGE.count("```")
    monkeypatch.chdir(tmp_path)
    for language, block in BLOCKS:
        STEPS[language](tmp_path / "solar.hclp", block)


def test_the_example_is_the_finished_file():
    finished = "\n".join(block for language, block in BLOCKS if language == "prolog")
    assert (ROOT / "programs" / "solar.hclp").read_text("utf-8") == finished
