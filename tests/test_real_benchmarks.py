"""`python -m benchmarks.real` runs both sides, scores them and measures them."""

import sys

import psutil
import pytest

from benchmarks.real import CASES, FAMILIES, jobshop
from benchmarks.real.__main__ import HERE, Result, is_level, main
from benchmarks.real.processes import measured


def test_a_tiny_job_shop(tmp_path, capsys):
    (tmp_path / "jobshop").mkdir()
    (tmp_path / "jobshop" / "tiny.txt").write_text("# made up\n2 2\n0 3 1 2\n1 4 0 1\n")
    status = main([str(tmp_path), "--seconds", "20", "jobshop:tiny:labeling"])
    _, _, row, _, count = capsys.readouterr().out.splitlines()
    name, *cells, verdict = row.strip("| ").split(" | ")
    assert name == "jobshop:tiny:labeling"
    for cost, proven, seconds, megabytes in (cells[:4], cells[4:]):
        assert (cost, proven) == ("6", "yes") and float(seconds) > 0 and int(megabytes) > 0
    assert (verdict, count, status) in [("level", "Level on 1 of 1.", 0), ("behind", "Level on 0 of 1.", 1)]


def test_a_wrong_answer_is_not_scored():
    with pytest.raises(AssertionError, match="overlap"):
        jobshop.score([[(0, 3)], [(0, 2)]], [[0], [2]])


def test_every_case_has_its_model_and_goal():
    for name, _, goal in (case.split(":") for case in CASES):
        assert goal in FAMILIES[name].GOALS and (HERE / f"{name}.hclp").exists()


@pytest.mark.parametrize(
    ("case", "complaint"),
    [("shop:a:b", "does not name one of nurse"), ("jobshop:a:b", "no goal b"), ("jobshop:a:labeling", "no folder")],
)  # fmt: skip
def test_a_wrong_case_is_refused(tmp_path, capsys, case, complaint):
    with pytest.raises(SystemExit):
        main([str(tmp_path), case])
    assert complaint in capsys.readouterr().err


@pytest.mark.parametrize(
    ("ours", "peer", "expected"),
    [
        ((100, False, 34), (None, False, 30), False),
        ((None, False, 30), (None, False, 30), True),
        ((None, False, 30), (100, False, 30), False),
        ((112, False, 30), (100, True, 11), True),
        ((113, False, 30), (100, False, 30), False),
        ((100, True, 8), (100, True, 2), True),
        ((100, True, 9), (100, True, 2), False),
        ((100, False, 1), (100, True, 2), False),
    ],
)
def test_level(ours, peer, expected):
    assert is_level(Result(*ours, 0), Result(*peer, 0), 30) is expected


def test_memory_is_summed_over_the_process_tree():
    hold = "import subprocess, sys, time; held = b'x' * (60 << 20); "
    parent = f"{hold}subprocess.run([sys.executable, '-c', {hold + 'time.sleep(1)'!r}])"
    assert measured([sys.executable, "-c", parent], 60).megabytes >= 120


def test_a_command_that_overruns_is_killed():
    before = psutil.Process().children()
    assert measured([sys.executable, "-c", "import time; time.sleep(60)"], 0.2).seconds < 30
    assert psutil.Process().children() == before
