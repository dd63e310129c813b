import json
import os
import signal
import subprocess
import sys

import pytest

from tests.asking import COMMAND, run_command


def test_run_prints_answers_and_what_they_gave_up(hclp):
    assert hclp("run", "p.hclp", "-g", "p(X), write(hi)") == (
        0,
        "hi\nX = 1.\n% gave up weak X = 2 at p.hclp:1 (1 = 2) in p(1)\n% score: strong 0, medium 0, weak 1, very_weak 0\n",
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


def test_a_program_in_a_pipe_keeps_its_queries():
    assert run_command("run", "/dev/stdin", input="p(1).\n%?- p(X).").stdout == "%?- p(X).\nX = 1.\n"


def test_several_goals_run_in_turn(hclp):
    assert (
        hclp("run", "-g", "assertz(q(1))", "-g", "q(X)")[1] == "%?- assertz(q(1))\ntrue.\n%?- q(X)\nX = 1.\n"
    )


def test_explain_gives_reasons_and_minimal_conflicts(hclp):
    status, out, _ = hclp("run", "p.hclp", "-g", "p(X)", "--explain")
    assert (status, [line for line in out.splitlines() if line[0] != "%"]) == (0, ["X = 1."])
    assert "strong X = 1" in out
    status, out, _ = hclp("run", "-g", "{10 =< W, V =< 7, W =< X, X =< 4}", "--explain")
    assert (status, out.splitlines()[0]) == (1, "false.")
    assert all(text in out for text in ("10 =< W", "W =< X", "X =< 4"))
    assert "V =< 7" not in out


def test_json_has_standard_output_to_itself(hclp, tmp_path):
    (tmp_path / "noisy.hclp").write_text(":- writeln(loading).")
    goal = "write(hi), format(user_output, 'ho', []), member(X, ['a\\n\"<é', 2, 3]), weak X \\= 0"
    status, out, err = hclp("run", "noisy.hclp", "-g", goal, "--format", "json", "-n", "2", "--stats")
    assert (status, [json.loads(line)["values"]["X"] for line in out.splitlines()]) == (0, ['a\n"<é', 2])
    assert err.startswith("loading\nhiho\n% stopped after 2 answers")
    assert hclp("run", "-g", "fail", "--format", "json") == (1, "", "false.\n")


def test_json_of_several_queries_and_of_explanations(hclp):
    lines = list(map(json.loads, hclp("run", "p.hclp", "--format", "json", "--explain")[1].splitlines()))
    assert [line["query"] for line in lines] == ["p(X).", *["member(X, [b, a])."] * 2, "p(3), fail."]
    assert "explanation" in lines[0]
    assert "conflicts" in lines[-1]


def test_pictures(hclp, tmp_path):
    assert hclp("run", "p.hclp", "-g", "p(X)", "--graph", "my graph.dot")[1].endswith(
        "% wrote my graph.dot\n"
    )
    assert (tmp_path / "my graph.dot").read_text().startswith("digraph")
    goal = "member(A-B, [11-3, 12-2, 13-1]), criterion(cost, A, min), criterion(noise, B, min)"
    status, out, _ = hclp("run", "-g", goal, "--plot", "front.svg", "-n", "1")
    assert (status, "A = 13" in out) == (0, False)
    assert "13" in (tmp_path / "front.svg").read_text()


@pytest.mark.parametrize(
    ("goal", "flag", "path", "status", "message"),
    [
        ("fail", "--graph", "g.svg", 1, "no answer to draw"),
        ("p(X)", "--graph", "missing/g.svg", 2, "missing/g.svg"),
        ("p(X)", "--graph", "g.gif", 2, ".svg"),
        ("between(1, inf, X)", "--plot", "p.svg", 2, "no criterion"),
    ],
)
def test_a_picture_that_cannot_be_drawn(hclp, tmp_path, goal, flag, path, status, message):
    found, out, err = hclp("run", "p.hclp", "-g", goal, flag, path)
    assert (found, bool(out), (tmp_path / path).exists()) == (status, True, False)
    assert message in err


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        (":- initialization(main).\nmain :- writeln(hi).", (0, "hi\n", "")),
        (":- initialization(main).\nmain :- write(hi), halt(4).", (4, "hi", "")),
        (":- initialization(main, main).\nmain(Argv) :- print(Argv).", (0, "['-n','a b',--]", "")),
        (
            ":- initialization(main, main).\nmain :- current_prolog_flag(argv, [S|_]), write(S).",
            (0, "s.pl", ""),
        ),
    ],
)
def test_scripts(hclp, tmp_path, script, expected):
    (tmp_path / "s.pl").write_text(script)
    assert hclp("run", "s.pl", "--", "-n", "a b", "--") == expected


def test_the_options_reach_a_script(hclp, tmp_path):
    (tmp_path / "s.pl").write_text(
        ":- initialization(main).\nmain :- best((weak X = 0, weak X = 8)), writeln(X), repeat, fail."
    )
    status, out, err = hclp("run", "s.pl", "--comparator", "least_squares", "--time-limit", "1")
    assert (status, out) == (3, "4\n")
    assert "time limit" in err


def test_an_executable_script_gets_all_its_arguments(hclp, tmp_path):
    (tmp_path / "s").write_text("#!/usr/bin/env hclp\n:- initialization(main, main).\nmain(A) :- print(A).")
    (tmp_path / "s").chmod(0o755)
    assert hclp("./s", "p.hclp", "--help") == (0, "['p.hclp','--help']", "")


def test_examples_are_listed_and_copied_without_harm(hclp, tmp_path):
    assert "Find a room and a time for a meeting.\n" in hclp("examples")[1]
    assert hclp("examples", "meeting")[:2] == (0, "copied meeting.hclp\nTry: hclp run meeting.hclp\n")
    assert hclp("test", "meeting.hclp")[0] == 0
    assert "did you mean meeting?" in hclp("examples", "meting")[2]
    (tmp_path / "meeting.hclp").write_text("mine")
    assert hclp("examples", "--all")[0] == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["meeting.hclp", "p.hclp"]
    assert (tmp_path / "meeting.hclp").read_text() == "mine"
    assert hclp("examples", "meeting.hclp", "--force")[0] == 0
    assert (tmp_path / "meeting.hclp").read_text() != "mine"
    assert hclp("examples", "laptops", "--to", "a/b c")[0] == 0
    assert hclp("test", "a/b c")[0] == 0
    assert "cannot copy" in hclp("examples", "--to", "p.hclp")[2]


@pytest.mark.parametrize(
    ("redirection", "goal", "status", "message"),
    [
        (">/dev/full", "X = 1", 2, "No space left"),
        (">/dev/full", "repeat, catch(write(abcdefgh), _, true), fail", 2, "No space left"),
        ("2>/dev/full", "nosuch", 2, ""),
        ("<&- >&- 2>&-", "writeln(hi), read(end_of_file)", 0, ""),
    ],
)
def test_full_and_closed_streams(redirection, goal, status, message):
    command = ["sh", "-c", f'"$@" {redirection}', "sh", *COMMAND, "run", "-g", goal]
    run = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (run.returncode, len(run.stderr.splitlines())) == (status, int(bool(message)))
    assert message in run.stderr


@pytest.mark.parametrize(
    ("encoding", "answer"),
    [("", "'Zoë 日'".encode()), ("ascii", "'Zoë 日'".encode()), ("latin-1", b"'Zo\xeb \\u65e5'")],
)
def test_any_locale(tmp_path, encoding, answer):
    (tmp_path / "é é.hclp").write_text("name('Zoë 日') :- weak fail.", "utf-8")
    settings = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": encoding}
    command = [*COMMAND, "run", "é é.hclp", "-g", "name(N), N = 'Zoë 日'"]
    run = subprocess.run(command, capture_output=True, cwd=tmp_path, env={**os.environ, **settings})
    assert run.stdout.startswith(b"N = " + answer + ".\n% gave up weak fail at é é.hclp:1 in name(".encode())


def test_run_imports_nothing_that_it_does_not_need():
    heavy = [
        "prompt_toolkit",
        "hclp_repl",
        "hclp.library.reference",
        "hclp.command.progress",
        "matplotlib",
        "networkx",
    ]
    code = f"import sys, hclp.command as c; c.main(['run', '-g', 'true']); print(set({heavy}) & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "true.\nset()\n"


def test_spaces_that_differ_inside_quotes_get_a_warning(tmp_path):
    path = tmp_path / "names.hclp"
    path.write_text("%?- X = 'Ann Lee'.\n%@ X = 'AnnLee'.\n%?- X = 'Ann Lee'.\n%@ X='Ann Lee'.\n")
    run = run_command("test", path)
    assert (run.returncode, run.stderr) == (
        0,
        f"{path}:1: warning: this passes, but the spaces inside quotes differ\n",
    )


def test_a_read_only_file_is_not_updated(tmp_path):
    path = tmp_path / "kept.hclp"
    path.write_text("%?- X = 1.\n")
    path.chmod(0o444)
    run = run_command("test", "--update", path)
    assert (run.returncode, "read-only" in run.stderr, path.read_text()) == (2, True, "%?- X = 1.\n")


def test_a_misspelt_command_is_named(tmp_path):
    run = run_command("tset", "a.hclp", cwd=tmp_path)
    assert (run.returncode, "did you mean test?" in run.stderr) == (2, True)
