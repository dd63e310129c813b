"""`python -m benchmarks` reports what it is given, and says what it could not measure."""

import sys
from importlib import import_module

import pytest

from benchmarks import clpfd, finite, interpreter, timing
from benchmarks.__main__ import NAMES, main
from benchmarks.ratios import Figure, Ratio, mean


def test_every_name_is_a_benchmark():
    assert all(callable(import_module(f"benchmarks.{name}").ratios) for name in NAMES)


def test_a_failure_spoils_only_its_own_benchmark(monkeypatch, capsys):
    def failing(folder):
        yield Ratio("easy", Figure(0.002), "peer", Figure(4, is_over=True), at_most=1)
        timing.check([1], [2])

    def working(folder):
        yield Ratio("near", Figure(3), "peer", Figure(2), at_most=2)
        yield Ratio("far", Figure(1), "peer", Figure(2), at_most=1 / 3)
        yield Ratio("open", Figure(2.2), "peer", Figure(2, is_over=True), at_most=1)
        yield Ratio("free", Figure(1), "peer", Figure(2))
        yield Ratio("alone", Figure(1), "absent", None, at_most=1)

    monkeypatch.setattr(interpreter, "ratios", failing)
    monkeypatch.setattr(clpfd, "ratios", working)
    monkeypatch.setattr(finite, "ratios", failing)
    assert main(["clpfd", "interpreter"]) == 1
    output, errors = capsys.readouterr()
    assert "hclp found [1], but its peer [2]" in errors
    assert "| easy | 2 ms | peer: over 4 s | under 0.0005 | 1 |" in output
    assert "| alone | 1 s | absent: not installed |  | 1 |" in output
    assert output.splitlines()[-8:] == [
        "| far | peer | 0.5 | 0.333 | 150% | MISSED |",
        "| open | peer | under 1.1 | 1 | 110% | UNDECIDED |",
        "| near | peer | 1.5 | 2 | 75% | met |",
        "| easy | peer | under 0.0005 | 1 | 0% | met |",
        "",
        "Not installed, so not compared: absent",
        "",
        "FAILED: interpreter",
    ]


def test_an_unknown_name_is_refused(capsys):
    with pytest.raises(SystemExit):
        main(["prologue"])
    assert "no benchmark prologue; choose from prolog" in capsys.readouterr().err


def test_a_stopped_run_makes_a_mean_a_lower_bound():
    stopped, output = timing.timed([sys.executable, "-c", "import time; time.sleep(60)"], limit=0.1)
    assert output is None and str(mean([stopped, Figure(0.3)])) == "over 0.2 s"
