import json
import time

import pytest

LATE_LOAD = "error: the time limit ran out during the load\n"
TOO_LARGE = "% stopped by the time limit; an answer was too large to write in time\n"
SHARED = "tree(0, a) :- !.\ntree(N, f(T, T)) :- M is N - 1, tree(M, T).\n"


@pytest.fixture
def limited(hclp, tmp_path):
    """Runs a program under a limit, which the command must keep to."""

    def call(text, *arguments, limit=0.3, command="run"):
        (tmp_path / "t.hclp").write_text(text)
        started = time.monotonic()
        result = hclp(command, "t.hclp", *arguments, "--time-limit", str(limit))
        assert time.monotonic() - started < limit + 2
        return result

    return call


@pytest.mark.parametrize("arguments", [("-g", "true"), ()])
def test_an_endless_directive(limited, arguments):
    assert limited("p. :- repeat, fail.\n%?- p.\n", *arguments) == (3, "", LATE_LOAD)


@pytest.mark.parametrize(
    ("opening", "item", "closing"), [("", "p(a, 1).\n", ""), ("p([", "f(a),", "z])."), ("p(", "X+", "1).")]
)
def test_a_huge_file_or_term(limited, opening, item, closing):
    assert limited(opening + item * 3_000_000 + closing, "-g", "true") == (3, "", LATE_LOAD)


def test_the_load_comes_off_the_first_query_only(limited):
    status, out, _ = limited(":- sleep(0.7).", "-g", "sleep(0.6)", "-g", "sleep(0.6)", limit=1)
    assert status == 3
    assert out.splitlines()[1::2] == [
        "% stopped by the time limit; no answer was found, but there may be one",
        "true.",
    ]


def test_the_files_share_the_limit(limited, tmp_path):
    (tmp_path / "u.hclp").write_text(":- sleep(0.4).")
    assert limited(":- sleep(0.4).", "u.hclp", "-g", "true", limit=0.6) == (3, "", LATE_LOAD)


def test_an_endless_stream(limited):
    status, out, _ = limited("", "-g", "between(1, inf, X)", "--all")
    assert status == 3
    assert out.endswith(".\n% stopped by the time limit; there may be other answers\n")


def test_printing_comes_off_the_search(limited, monkeypatch):
    monkeypatch.setattr("hclp.command.formats.Text.put", lambda self, text: time.sleep(0.7))
    assert limited("", "-g", "true ; sleep(0.6)", limit=1)[0] == 3


def test_explaining_does_not_come_off_the_search(hclp, monkeypatch):
    monkeypatch.setattr("hclp.Answer.explain", lambda self, **effort: time.sleep(1.1))
    assert hclp("run", "-g", "X = 1 ; X = 2", "--explain", "--time-limit", "1") == (0, "X = 1.\nX = 2.\n", "")


def test_an_enormous_answer_is_dropped_and_the_next_query_runs(limited):
    out = f"%?- tree(40, T)\n{TOO_LARGE}%?- X = 1\nX = 1.\n"
    assert limited(SHARED, "-g", "tree(40, T)", "-g", "X = 1") == (3, out, "")


def test_an_enormous_answer_leaves_no_part_of_an_object(limited):
    assert limited(SHARED, "-g", "tree(40, T)", "--format", "json") == (3, "", TOO_LARGE)


def test_a_program_that_writes_a_long_list(limited):
    status, out, _ = limited("", "-g", "numlist(1, 500000, _L), repeat, write(_L), nl, fail", limit=1)
    assert status == 3
    assert out.endswith("but there may be one\n")


def test_the_best_so_far_is_printed_whole(hclp):
    goal = "(numlist(1, 30000, L), weak 1 = 2 ; repeat, fail)"
    status, out, _ = hclp("run", "-g", goal, "--time-limit", "2", "--format", "json")
    answer = json.loads(out)
    assert (status, answer["proven"], len(answer["values"]["L"])) == (3, False, 30_000)


@pytest.mark.parametrize("limit", ["0", "-1", "nan"])
def test_a_limit_is_positive(hclp, limit):
    status, out, err = hclp("run", "p.hclp", "--time-limit", limit)
    assert (status, out) == (2, "")
    assert "time" in err


@pytest.mark.parametrize("limit", ["1e300", "inf"])
def test_a_limit_may_be_vast(hclp, limit):
    assert hclp("run", "p.hclp", "-g", "member(X, [1, 2])", "--time-limit", limit) == (
        0,
        "X = 1.\nX = 2.\n",
        "",
    )


@pytest.mark.parametrize("text", [":- repeat, fail.\n%?- true.\n%@ true.\n", "%?- repeat.\n%@ true.\n"])
def test_hclp_test_does_not_hang(limited, text):
    status, out, _ = limited(text, command="test")
    assert status == 1
    assert "time limit" in out
