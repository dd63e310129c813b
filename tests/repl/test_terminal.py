import re
import stat

import pexpect
import pytest

from tests.terminals import CTRL_C, CTRL_D, CTRL_R, TAB, UP, converse, exit_status, screen_lines, spawn

MORE = "for more"
# A new prompt starts with this, and one that is only drawn again does not.
READY = "\x1b[?2004h"


@pytest.fixture
def start(tmp_path):
    (tmp_path / "p.hclp").write_text("pick(X) :- weak X = 101, weak X = 102.\nzebra_stripes(26).\n")
    children = []

    def started(**environment):
        children.append(spawn(tmp_path, "p.hclp", **environment))
        children[-1].expect_exact("?-")
        return children[-1]

    yield started
    for child in children:
        child.close(force=True)


@pytest.mark.parametrize("terminal", ["xterm", "dumb"])
def test_what_is_typed_at_the_question_is_the_next_entry(start, terminal):
    converse(
        start(TERM=terminal),
        ("pick(X).\r", "X = 101.", MORE),
        (":why not X = 102\r", "% the best answer with X = 102: X = 102.", "?-"),
        ("pick(X).\r", "X = 101.", MORE),
        (":", "?-"),
        ("why\r", "it is ruled out by", "?-"),
        ("pick(X).\r", "X = 101.", MORE),
        ("nth1(2, [5, 6], Y), Z is 7 * Y.\r", "Z = 42."),
    )


def test_answers_come_one_at_a_time(start):
    child = start()
    converse(
        child,
        ("pick(X).\r", "X = 101.", "gave up weak X = 102 at p.hclp:1", MORE),
        ("\x1b[A;", "X = 102.", "?-"),
        ("(Y = 7 ; Y = 8 ; fail), Z is Y * 3.\r", "Z = 21.", MORE),
        (" ", "Z = 24.", MORE),
        (";", "% no more answers", "?-"),
        ("between(70, inf, Y).\r", "Y = 70.", MORE),
        ("\r", "?-"),
        ("between(80, 83, Y).\r", "Y = 80.", MORE),
        ("*", "Y = 83.", "?-"),
        ("atom_length('a. \\\r", "|"),
        ("b', N) /* . \r", "|"),
        ("*/ .\r", "N = 4.", "?-"),
        ("halt(5).\r",),
    )
    assert exit_status(child) == 5
    assert "Y = 71" not in child.logfile_read.getvalue()


def test_errors_and_ctrl_c_keep_the_session(start):
    converse(
        start(),
        ("pick(.\r", "syntax error", "?-"),
        ("assertz(kept(1)), upcase_atom(ready, R), writeln(R), repeat, fail.\r", "READY"),
        (CTRL_C, "stopped by an interrupt", "?-"),
        ("between(1, inf, X), weak X = 0.\r", "hierarchies, best so far"),
        (CTRL_C, "X = 1.", "not proven", "?-"),
        ("half(typed", "typed"),
        (CTRL_C, READY),
        ("between(1, inf, X).\r", MORE),
        (CTRL_C, "?-"),
        ("kept(K), once(best(pick(X))).\r", "K = 1, X = 101."),
    )


def test_a_program_reads_the_terminal(start):
    child = start()
    converse(
        child,
        ("upcase_atom(name, P), write(P), read(N), M is N + 1.\r", "NAME"),
        ("41.\r", "M = 42.", "?-"),
        ("read(N).\r", "|: "),
        (CTRL_D, "N = end_of_file.", "?-"),
        ("read(N).\r", "|: "),
        ("f(\r", "|: "),
    )
    # One that comes just before the read begins only asks the query to stop.
    assert any(child.send(CTRL_C) and not child.expect(["interrupt", pexpect.TIMEOUT], 10) for _ in range(5))
    converse(child, ("", "?-"), ("read(N).\r", "|: "), ("g(1).\r", "N = g(1)."))


def test_completion_and_highlighting(start, tmp_path):
    (tmp_path / "my rules.hclp").write_text("rule(9).\n")
    child = start()
    converse(
        child,
        ("zebr" + TAB, "a_stripes"),
        ("(N), weak N > 1.\r", "N = 26.", "?-"),
        ("[my" + TAB, "rules.hclp'"),
        ("].\r", "true.", "?-"),
        ("rule(R).\r", "R = 9."),
    )
    assert re.search(r"\x1b\[[\d;]*35[\d;]*mweak", child.logfile_read.getvalue())


def test_clauses_can_be_typed_and_pasted(start):
    converse(
        start(),
        ("[user].\r", "|:"),
        ("double(X, Y) :-\rY is 2 * X.\r", "\x1b[?2004l", READY),
        (CTRL_D, "true.", "?-"),
        (
            "\x1b[200~double(4, A).\n:add weak B = 3\ndouble(5, C).\x1b[201~\r",
            "A = 8.",
            "holds",
            "C = 10.",
            "?-",
        ),
        (":edit 1\r", "weak"),
        ("7\r", "B = 37."),
    )


def test_history_outlives_the_repl(start, tmp_path):
    child = start()
    converse(child, ("Z is 6 * 7.\r", "Z = 42.", "?-"), ("Y is 2 + 3.\r", "Y = 5.", "?-"), (CTRL_D,))
    assert exit_status(child) == 0
    assert stat.S_IMODE((tmp_path / "history").stat().st_mode) == 0o600
    converse(start(), (UP, " is "), ("\r", "Y = 5.", "?-"), (CTRL_R + "6 *", "Z"), ("\r\r", "Z = 42."))


@pytest.mark.parametrize("place", [".", "missing/history"])
def test_a_history_file_that_cannot_be_written_does_no_harm(start, place):
    child = start(HCLP_HISTORY=place)
    converse(child, ("Z is 6 * 7.\r", "Z = 42.", "?-"), (UP, " is "), ("\r", "Z = 42.", "?-"), (CTRL_D,))
    assert exit_status(child) == 0
    assert "rror" not in child.logfile_read.getvalue()


def test_no_color(start):
    child = start(NO_COLOR="1")
    converse(
        child, ("weak X = 'a', nosuch(3).\r", "unknown procedure", "?-"), ("X is 2 + 2.\r", "X = 4.", "?-")
    )
    assert set(re.findall(r"\x1b\[([\d;]*)m", child.logfile_read.getvalue())) == {"0"}


def test_a_dumb_terminal_gets_no_escape_sequence(start):
    child = start(TERM="dumb")
    converse(
        child,
        ("member(X,\r", "|  "),
        ("[a, b, c]).\r", "X = a.", MORE),
        (";", "X = b.", MORE),
        ("\r", "?- "),
        ("repeat, fail.\r", " s\r"),
        (CTRL_C, "stopped by an interrupt", "?- "),
        (CTRL_D,),
    )
    assert exit_status(child) == 0
    assert "\x1b" not in child.logfile_read.getvalue()
    assert screen_lines(child)[-4:] == [
        "?- repeat, fail.",
        "% stopped by an interrupt; no answer was found, but there may be one",
        "?-",
        "",
    ]
