"""What the first release wrote still opens, whole. The samples were written by it, and are never updated."""

import json
import pickle
from fractions import Fraction
from pathlib import Path

from hclp_repl.history import History

import hclp
from tests.asking import run_command

SAMPLES = Path(__file__).parent / "format_1"


def test_a_program_with_its_answers():
    assert run_command("test", SAMPLES / "program.hclp").stdout == "5 passed, 0 failed\n"


def within(new, old):
    """Without the fields that have been added since."""
    if isinstance(old, dict):
        return {name: within(new[name], own) for name, own in old.items()}
    return list(map(within, new, old)) + new[len(old) :] if isinstance(old, list) else new


def test_json_answers_keep_every_field():
    printed = run_command("run", "program.hclp", "--format", "json", cwd=SAMPLES).stdout
    stored = (SAMPLES / "answers.jsonl").read_text("utf-8")
    olds, news = (map(json.loads, sorted(text.splitlines())) for text in (stored, printed))
    for old, new in zip(olds, news, strict=True):
        assert within(new, old) == old


def test_pickled_values():
    assert pickle.loads((SAMPLES / "values.pickle").read_bytes()) == {
        "X": hclp.Compound("f", [[Fraction(1, 3), 2.5, "a"], hclp.String("text"), hclp.Variable("V")]),
        "V": hclp.Variable("V"),
        "N": 2**70,
    }


def test_the_history_of_the_repl(monkeypatch):
    monkeypatch.setenv("HCLP_HISTORY", str(SAMPLES / "history"))
    assert History().load_history_strings() == [
        ":why",
        "X = 'é',\n    wish X = a.",
        "order(Desk, Chairs, Total).",
    ]
