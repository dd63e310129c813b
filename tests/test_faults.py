"""A fault of hclp's own is an internal error, and never a failure or the end of the answers."""

import ast
import re
from pathlib import Path
from unittest.mock import Mock

import pytest

import hclp
from hclp import command
from hclp.hierarchy import solving
from hclp.solvers import worker
from hclp.solvers.mixed import solving as mixed
from hclp.solvers.store_search import by_values
from tests.asking import in_this_process, program_of


@pytest.mark.parametrize("fault", [StopIteration, KeyError, AssertionError])
def test_in_a_query(fault, monkeypatch):
    program = program_of("p(1).")
    with monkeypatch.context() as patch, pytest.raises(hclp.QueryError, match="internal error") as raised:
        patch.setattr(solving, "independent_parts", Mock(side_effect=fault))
        list(program.query("catch(best(weak X = 1), _, fail)"))
    assert isinstance(raised.value.__cause__, fault)
    assert program.query("p(X)").__next__()["X"] == 1


def test_in_a_worker():
    with pytest.raises(RuntimeError, match="TypeError"):
        worker.call(program_of()._machine.task.limits, print, abs)


def test_in_a_callback_of_z3(monkeypatch):
    monkeypatch.setattr(by_values, "EFFORT", -1000)
    monkeypatch.setattr(mixed._Descent, "_take", Mock(side_effect=[KeyError, None, None, None, None]))
    with in_this_process(), pytest.raises(hclp.QueryError, match="KeyError"):
        list(program_of().query("weak X + Y = 1, weak X + Y = 2, weak X - Y > 1"))


def test_the_command_has_the_status_of_an_error(monkeypatch, capsys):
    monkeypatch.setattr(command, "_dispatch", Mock(side_effect=StopIteration))
    monkeypatch.setattr(command.standard_streams, "prepare", lambda: None)
    monkeypatch.setattr("gc.set_threshold", lambda *_: None)
    monkeypatch.setattr("sys.unraisablehook", None)
    assert command.main(["--version"]) == 2
    assert "internal error" in capsys.readouterr().err


def test_the_callers_own_exceptions_are_passed_on():
    for fault, passed in ((KeyError, KeyError), (StopIteration, TypeError)):
        with pytest.raises(passed):
            list(program_of().query("weak X = 1", trace=Mock(side_effect=fault)))


def test_only_an_endless_counter_is_asked_for_its_next_without_a_default():
    for path in Path(hclp.__file__).parent.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        counters = " ".join(
            ast.unparse(n) for n in nodes if isinstance(n, ast.Assign) and "count(" in ast.unparse(n)
        )
        for call in (n for n in nodes if isinstance(n, ast.Call) and ast.unparse(n.func) == "next"):
            name = ast.unparse(call.args[0]).rpartition(".")[2]
            assert len(call.args) == 2 or name in re.findall(r"\w+", counters), f"{path.name}:{call.lineno}"
