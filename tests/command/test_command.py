import os
import signal
import subprocess

import pytest

from hclp.command import main
from tests.asking import COMMAND, run_command

PROGRAM = """\
p(X) :- strong X = 1, weak X = 2.

%?- p(X).
%@ X = 1.
%?- member(X, [b, a]).
%@ X=a.
%@ X = b.
%?- p(3), fail.
%@ false.
"""


@pytest.fixture
def hclp(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gc.set_threshold", lambda *thresholds: None)
    (tmp_path / "p.hclp").write_text(PROGRAM)

    def call(*arguments):
        status = main(arguments)
        return (status, *capsys.readouterr())

    return call


def test_run_prints_answers_and_what_they_gave_up(hclp):
    assert hclp("run", "p.hclp", "-g", "p(X), write(hi)") == (
        0,
        "hi\nX = 1.\n% gave up weak X = 2 at p.hclp:1 (1 = 2)\n",
        "",
    )


def test_answers_show_neither_free_nor_underscored_variables(hclp):
    goal = "B = 'a b', _H = 1, A = f(F, _, _S, _S), G = G, K = L, O = (a :- b), P = +++"
    assert hclp("run", "-g", goal)[1] == "B = 'a b', A = f(F,_,_A,_A), K = L, O = (a:-b), P = +++ .\n"


def test_run_says_when_it_stops_early(hclp):
    assert hclp("run", "-g", "between(1, inf, X)")[1].splitlines()[9:] == [
        "X = 10.",
        "% stopped after 10 answers; there may be more (-n N, --all)",
    ]
    assert hclp("run", "-g", "between(1, 2, X)", "-n", "2")[1] == "X = 1.\nX = 2.\n"
    assert len(hclp("run", "-g", "between(1, 30, X)", "--all")[1].splitlines()) == 30


@pytest.mark.parametrize(
    ("arguments", "status", "out", "err"),
    [
        (["-g", "fail"], 1, "false.\n", ""),
        (["-g", "X is 1/0"], 2, "", "division by zero"),
        (["missing.hclp", "-g", "true"], 2, "", "missing.hclp does not exist"),
        ([".", "-g", "true"], 2, "", "cannot read ."),
        (["-g", "true", "--comparator", "nicest"], 2, "", "unknown comparator nicest"),
        (["-g", "halt(7)"], 7, "", ""),
        (
            ["-g", "repeat, fail", "--time-limit", "0.1"],
            3,
            "% stopped by the time limit; no answer was found, but there may be one\n",
            "",
        ),
    ],
)
def test_exit_statuses(hclp, arguments, status, out, err):
    found = hclp("run", *arguments)
    assert found[:2] == (status, out)
    assert err in found[2]


def test_run_without_a_goal_runs_the_files_queries(hclp):
    status, out, _ = hclp("run", "p.hclp")
    assert status == 0
    assert [line for line in out.splitlines() if not line.startswith("% ")] == [
        "%?- p(X).", "X = 1.", "%?- member(X, [b, a]).", "X = b.", "X = a.", "%?- p(3), fail.", "false.",
    ]  # fmt: skip


def test_test_passes_fails_and_updates(hclp, tmp_path):
    assert hclp("test", ".")[:2] == (0, "3 passed, 0 failed\n")
    path = tmp_path / "p.hclp"
    wrong = PROGRAM.replace("%@ X = 1.", "%@ X = 1.\n%@ X = 1.") + "%?- é is 1/0."
    path.write_bytes(wrong.replace("\n", "\r\n").encode("utf-16"))
    status, out, _ = hclp("test", "p.hclp")
    assert (status, out.splitlines()[0], out.splitlines()[-1]) == (
        1,
        "FAIL p.hclp:3: p(X).",
        "2 passed, 2 failed",
    )
    assert hclp("test", "p.hclp", "--update")[0] == 0
    expected = PROGRAM + "%?- é is 1/0.\n%@ error: is/2: division by zero\n"
    assert path.read_bytes() == expected.replace("\n", "\r\n").encode("utf-16")
    assert hclp("test", "p.hclp")[:2] == (0, "4 passed, 0 failed\n")


def test_update_keeps_the_answers_of_a_program_that_does_not_load(hclp, tmp_path):
    (tmp_path / "p.hclp").write_text(PROGRAM + "broken(")
    assert hclp("test", "p.hclp", "--update")[0] == 1
    assert (tmp_path / "p.hclp").read_text() == PROGRAM + "broken("


def test_a_test_run_that_finds_no_query_is_an_error(hclp, tmp_path):
    (tmp_path / "empty").mkdir()
    assert hclp("test", "empty")[0] == 2


def started(goal):
    command = [*COMMAND, "run", "--all", "-g", goal]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_ctrl_c_gives_the_best_answer_so_far():
    with started("between(1, inf, X), weak X = 0, (X = 3 -> writeln(ready), flush_output ; true)") as process:
        assert process.stdout.readline() == "ready\n"
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=30)
    assert (process.returncode, err) == (3, "")
    assert out.startswith("X = 1.\n")
    assert "% not proven" in out


def test_a_closed_pipe_ends_the_command_quietly():
    with started("between(1, inf, X)") as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == ""


def test_an_ascii_locale_does_not_mangle_answers(tmp_path):
    (tmp_path / "p.hclp").write_text("name('Zoë').", "utf-8")
    environment = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert run_command("run", tmp_path / "p.hclp", "-g", "name(N)", env=environment).stdout == "N = 'Zoë'.\n"
