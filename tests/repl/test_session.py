import os
import re
import shlex
import shutil
from pathlib import Path

import pytest
from hclp_repl.commands import COMMANDS

from tests.asking import run_command

ROOT = Path(__file__).parent.parent.parent
MANUAL = (ROOT / "docs" / "repl.md").read_text("utf-8")
TRANSCRIPTS = re.findall(r"```repl\n(.*?)```", MANUAL, re.DOTALL)
LUNCH = """\
lunch(Dish) :- member(Dish-Price, [steak-24, salad-9]), strong Price =< 10, weak Dish = steak.
hotel(H) :- member(H-C-N, [a-1-5, b-3-3, c-5-1]), criterion(cost, C, min), criterion(noise, N, min).
"""


@pytest.fixture
def asked(typed, tmp_path):
    (tmp_path / "lunch.hclp").write_text(LUNCH)
    return lambda text: typed(text, "lunch.hclp")


class Keyboard:
    """Input that shows each line as a terminal would, and can do things between lines."""

    def __init__(self, *steps):
        self._steps = iter(steps)

    def isatty(self):
        return False

    def readline(self):
        step = next(self._steps, "")
        if callable(step):
            step()
            return "\n"
        print(step, end="")
        return step[3:]


@pytest.mark.parametrize("block", TRANSCRIPTS, ids=range(len(TRANSCRIPTS)))
def test_the_transcripts_of_the_manual(typed, tmp_path, block):
    shutil.copytree(ROOT / "programs", tmp_path / "programs")
    command, *lines = block.splitlines(keepends=True)
    keyboard = Keyboard(*(line for line in lines if line.startswith(("?- ", "|  ", "|: "))))
    assert typed(keyboard, *shlex.split(command)[2:]) == "".join(lines)


def test_the_manual_and_the_help_have_every_command(typed):
    listing = typed(":help")
    for form in (form for command in COMMANDS.values() for form in command.forms):
        assert f"`{form}`" in MANUAL
        assert form in listing


def test_piped_input():
    text = "\ufeff% a comment\r\nmember(X,\n  [a, b]).\n;\nnosuch.\nfail. /* c */ :- Z = 'a. b'.\nY = 1"
    run = run_command(input=text)
    assert (run.stdout, run.returncode) == ("X = a.\nX = b.\nfalse.\nZ = 'a. b'.\nY = 1.\n", 0)
    assert "unknown procedure nosuch/0" in run.stderr


def test_a_program_reads_the_lines_after_its_query(typed):
    printed = typed(
        "read(X), read(Y).\nf(\n1).\ng.\nread_line_to_string(user_input, L).\n:why\nZ = 3.\nread(E).\n"
    )
    assert printed == 'X = f(1), Y = g.\nL = ":why".\nZ = 3.\nE = end_of_file.\n'


def test_a_pipe_gets_a_set_number_of_answers(typed):
    assert typed("between(1, inf, X).").endswith("X = 10.\n% stopped after 10 answers; there may be more\n")
    assert typed(":set answers all\nbetween(1, 30, X).").endswith("X = 30.\n")


def test_leaving_a_query_runs_its_cleanup(typed):
    assert "closed\n" in typed(
        ":set answers 1\nsetup_call_cleanup(true, member(X, [1, 2]), writeln(closed))."
    )


def test_why_repeats_no_side_effect(typed):
    printed = typed("read(N), assertz(n(N)), strong X = N, weak X = 1.\n2.\n:why\nfindall(_N, n(_N), Ns).")
    assert "ruled out by" in printed
    assert printed.endswith("Ns = [2].\n")


def test_typed_clauses_survive_a_slip_in_one(typed):
    printed = typed("[user].\np(1).\np(2.\np(3).\nend_of_file.\nfindall(_X, p(_X), Xs).")
    assert "syntax error" in printed
    assert printed.endswith("true.\nXs = [1,3].\n")


def test_make_loads_what_has_changed(typed, tmp_path):
    path = tmp_path / "my é.hclp"
    path.write_text("p(1).")

    def rewrite(text, time):
        return lambda: (path.write_text(text), os.utime(path, (time, time)))

    steps = ["?- :load my é\n", rewrite("p(2.", 2e9), "?- make.\n", "?- p(X).\n"]
    printed = typed(Keyboard(*steps, rewrite("p(3).", 2.1e9), "?- make.\n", "?- p(X).\n"))
    assert "syntax error" in printed
    assert re.findall(r"X = (\d)", printed) == ["1", "3"]


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ("lunch(D).\n:why", "strong Price =< 10"),
        ("lunch(D).\n:why not D = steak.", "strong"),
        ("{X > 3, Y = 1, X < 2}.\n:why", "X < 2"),
        (":set explain on\nlunch(D).", "strong Price =< 10"),
        (":add strong X = 1, weak X = 2\n:why", "the same constraints as a query"),
        ("lunch(D).\n:hierarchies", "% hierarchy 2:\n%   required D = salad\n"),
        (":hierarchies between(1, inf, X), weak X = 1", "% stopped after 10 hierarchies; there are more\n"),
        (":hierarchies fail.", "no hierarchy"),
        (":trace hierarchies\nlunch(D).", "% solve h2"),
        ("trace.\nlunch(D).\nnotrace.", "% call lunch(D)\n"),
        (":set preferred extreme\nhotel(H).", "H = a.\nH = c.\n"),
        (":set preferred extreme\n:unset preferred\nhotel(H).", "H = a.\nH = b.\nH = c.\n"),
        ("comparator(worst_case).\n:set comparator", "% comparator   worst_case "),
        (":set time-limit 0.1\nrepeat, fail.", "stopped by the time limit"),
        (":help best/2", "best(:Goal, +Options)"),
        (":help #\\/", "#\\/(?P, ?Q)"),
        (":help :edit", ":edit N CONSTRAINT"),
    ],
)
def test_commands(asked, entries, expected):
    assert expected in asked(entries)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (":why", "there is none"),
        ("nosuch.\n:why", "there is none"),
        (":why so", "expected :why, or :why not GOAL"),
        ("fail.\n:why not true", "no answer to compare with"),
        ("lunch(D).\n:why not D = ", "syntax error"),
        (":hlep", "did you mean :help?"),
        (":set comparater x", "did you mean comparator?"),
        (":set comparator nicest", "unknown comparator nicest"),
        (":set time_limit soon", "expected a time limit"),
        (":set answers 0", "at least 1"),
        (":load missing", "does not exist"),
        (":plan", "the live hierarchy is empty"),
        (":quit now", "expected :quit"),
        (":trace lunch(", "syntax error"),
        ("fail.\n:graph g.svg", "no answer to draw"),
        ("lunch(D).\n:graph missing/g.svg", "missing/g.svg"),
        ("lunch(D).\n:plot p.svg", "no criterion"),
        ("levels([law]), nosuch.\nlevels([strong, weak]).", "unknown procedure"),
        ("with_output_to(atom(_), (write(x), throw(up))).", "up"),
    ],
)
def test_the_session_is_right_after_an_error(asked, entry, message):
    printed = asked(f"{entry}\nlunch(Dish), write(hi).")
    assert message in printed
    assert "hi\nDish = salad.\n% gave up weak Dish = steak" in printed


def test_pictures(asked, tmp_path):
    printed = asked(
        ":add Y = X + 1, weak X > 2, weak Y = 7\n:graph live plan.dot\nlunch(D).\n:graph 'g.svg'."
    )
    assert "wrote live plan.dot" in printed
    assert "Y = 7" in (tmp_path / "live plan.dot").read_text()
    assert "<svg" in (tmp_path / "g.svg").read_text()


def test_a_plot_has_the_answers_that_were_not_asked_for(asked, monkeypatch):
    drawn = []

    class Picture:
        def __init__(self, answers):
            drawn.extend(answer["H"] for answer in answers)

        def save(self, path):
            drawn.append(path)

    monkeypatch.setattr("hclp.draw_front", Picture)
    asked(":set answers 1\nhotel(H).\n:plot front.svg")
    assert drawn == ["a", "b", "c", "front.svg"]


@pytest.mark.parametrize("first", [None, "[p].", "consult('p.pl').", ":load p"])
def test_make_loads_a_file_that_failed_at_first(typed, tmp_path, first):
    path = tmp_path / "p.pl"
    path.write_text("p(.")
    keys = Keyboard(f"?- {first or 'true.'}\n", lambda: path.write_text("p(1)."), "?- make.\n", "?- p(X).\n")
    printed = typed(keys, *([] if first else ["p.pl"]))
    assert "syntax error" in printed
    assert "X = 1." in printed


@pytest.mark.parametrize(
    ("text", "files"),
    [("", ["e.pl"]), (":load e\n", []), ("[e].\n", []), ("[user].\n:- repeat, fail.\nend_of_file.\n", [])],
)
def test_the_time_limit_bounds_a_load(typed, tmp_path, text, files):
    (tmp_path / "e.pl").write_text(":- repeat, fail.")
    printed = typed(text + "X = 1.\n", *files, "--time-limit", "0.2")
    assert "time limit" in printed
    assert printed.endswith("X = 1.\n")


@pytest.mark.parametrize("typed", ["quit.", "exit.", "quit", "exit()"])
def test_other_ways_to_leave_are_told_the_way(typed):
    run = run_command(input=f"{typed}\nX = 1.\n")
    assert (run.stdout, "type halt." in run.stderr) == ("X = 1.\n", True)
