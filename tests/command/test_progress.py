import os

import pytest

from hclp import Progress, Score
from hclp.command.progress import _fitted
from tests.terminals import CTRL_C, converse, exit_status, screen_lines, spawn

# It works until the test, having seen the progress line, makes a file.
WAIT = "wait(File) :- repeat, exists_file(File), !.\n"


def test_progress_shows_the_best_so_far_and_is_erased(tmp_path):
    child = spawn(tmp_path, "run", "-g", "between(1, inf, X), weak X = 0 weight 3")
    child.expect(r"\r% \d+\.\d s, [\d,]+ hierarchies, best so far: [^\r]*weak 3")
    converse(child, (CTRL_C,))
    assert exit_status(child) == 3
    assert screen_lines(child) == [
        "X = 1.",
        "% gave up weak X = 0 weight 3 at query:1 (1 = 0)",
        "% not proven: the best found before the search was stopped",
        "% score: strong 0, medium 0, weak 3, very_weak 0; weak cannot be below 0",
        "% stopped by an interrupt; there may be other answers",
        "",
    ]


def test_progress_makes_way_for_the_programs_output(tmp_path):
    (tmp_path / "p.pl").write_text(WAIT)
    child = spawn(tmp_path, "run", "p.pl", "-g", "wait(one), writeln(a), write(b), wait(two), writeln(c)")
    child.expect_exact(" s\r")
    (tmp_path / "one").touch()
    child.expect("a\r\nb\x1b7 % [^\x1b]* s\x1b\\[K\x1b8")
    (tmp_path / "two").touch()
    child.expect_exact("\x1b[Kc\r\ntrue.\r\n")
    assert exit_status(child) == 0
    assert screen_lines(child)[0] == "a"


@pytest.mark.parametrize(
    ("room", "text"),
    [
        (99, "% 1 min 5 s, 10,998 hierarchies, best so far: strong 0, medium 2, weak 125, very_weak 0"),
        (78, "% 1 min 5 s, 10,998 hierarchies, best so far: medium 2, weak 125"),
        (63, "% 1 min 5 s, 10,998 hierarchies, best so far: medium 2, ..."),
        (20, "% 1 min 5 s, ..."),
        (5, ""),
    ],
)
def test_a_narrow_terminal_loses_whole_items(room, text):
    best = Score("unsatisfied_weight", {"strong": 0, "medium": 2, "weak": 125, "very_weak": 0})
    assert _fitted(Progress(65, 10_998, best), room) == text


def test_a_catalogue_shows_how_far_it_has_come(tmp_path):
    os.mkfifo(tmp_path / "big.csv")
    (tmp_path / "p.hclp").write_text(":- load_table('big.csv', t).\n")
    child = spawn(tmp_path, "run", "p.hclp", "-g", "t(X, Y)")
    child.expect(r"% \d+\.\d s, loading big.csv, opening")
    (tmp_path / "big.csv").write_text("name,size\na,1\n")
    assert exit_status(child) == 0
    assert screen_lines(child) == ["X = a, Y = 1.", ""]
