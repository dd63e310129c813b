import os

import pexpect
import pytest

from tests.asking import COMMAND, run_command

UP, CTRL_C, CTRL_D = "\x1b[A", "\x03", "\x04"


@pytest.fixture
def start(tmp_path):
    (tmp_path / "p.hclp").write_text("p(X) :- weak X = 101, weak X = 102.\n")
    children = []

    def spawn(history=tmp_path / "history"):
        environment = {
            **os.environ,
            "TERM": "xterm",
            "PROMPT_TOOLKIT_NO_CPR": "1",
            "HCLP_HISTORY": str(history),
        }
        child = pexpect.spawn(
            COMMAND[0], [*COMMAND[1:], "p.hclp"], cwd=tmp_path, env=environment, encoding="utf-8", timeout=20
        )
        children.append(child)
        child.expect_exact("?-")
        return child

    yield spawn
    for child in children:
        child.close(force=True)


def converse(child, *steps):
    for typed, *shown in steps:
        child.send(typed)
        for text in shown:
            child.expect_exact(text)


def test_answers_come_one_at_a_time(start):
    child = start()
    converse(
        child,
        ("p(X).\r", "X = 101.", "gave up weak X = 102 at p.hclp:1", "for more"),
        (";", "X = 102.", "for more"),
        (" ", "% no more answers", "?-"),
        ("between(7, 9, Y).\r", "Y = 7.", "for more"),
        ("\r", "?-"),
        ("Z is 6 *\r", "|"),
        ("7.\r", "Z = 42.", "?-"),
        ("halt.\r",),
    )
    child.expect(pexpect.EOF)
    child.close()
    assert child.exitstatus == 0


def test_errors_and_ctrl_c_keep_the_program(start):
    converse(
        start(),
        ("p(.\r", "syntax error", "?-"),
        ("upcase_atom(ready, R), writeln(R), repeat, fail.\r", "READY"),
        (CTRL_C, "stopped by an interrupt", "?-"),
        ("once(best(p(X))).\r", "X = 101."),
    )


def test_history_outlives_the_repl(start):
    child = start()
    converse(child, ("Z is 6 * 7.\r", "Z = 42.", "?-"), (CTRL_D,))
    child.expect(pexpect.EOF)
    converse(start(), (UP, "Z is 6 * 7."), ("\r", "Z = 42."))


def test_a_history_file_that_cannot_be_written_does_no_harm(start, tmp_path):
    converse(start(history=tmp_path), ("Z is 6 * 7.\r", "Z = 42."))


def test_piped_input():
    run = run_command(input="% a comment\nmember(X,\n  [a, b]).\nnosuch.\nfail.\nY = 1")
    assert (run.stdout, run.returncode) == ("X = a.\nX = b.\nfalse.\nY = 1.\n", 0)
    assert "unknown procedure nosuch/0" in run.stderr
