"""Posting and copying do work in proportion to what is posted."""

import pytest

from hclp.engine import copying
from hclp.engine.terms import CYCLE_SUSPICION, Var, deref, make_list, new_var, split_list, variables
from hclp.stores.finite import counting, supports
from tests.asking import answers


def counted(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(name) or original(*arguments))
    return calls


def test_a_copy_asks_a_constraint_once_whether_it_is_done(monkeypatch):
    calls = counted(monkeypatch, counting.AllDifferent, "is_vacuous")
    assert answers(r"\+ \+ (length(_L, 200), _L ins 1..200, all_different(_L), copy_term(_L, _))")
    assert len(calls) < 10


def test_constraints_over_one_table_share_its_index(monkeypatch):
    calls = counted(monkeypatch, supports.Supports, "__init__")
    table = "findall([_A, _B], (between(1, 5, _A), _B is _A + 1), _T)"
    assert answers(f"{table}, forall(between(1, 5, _X), (tuples_in([[_X, _Y]], _T), _Y =:= _X + 1))")
    assert len(calls) <= 2


def test_a_table_may_be_another_after_backtracking():
    goal = "_T = [[0, _V], [1, 9]], between(1, 4, _V), tuples_in([[0, X]], _T), tuples_in([[0, X]], _T)"
    assert answers(goal) == ["X = 1.", "X = 2.", "X = 3.", "X = 4."]


@pytest.mark.parametrize("keys", [3, 32, 33, 300])
def test_a_column_with_few_keys_or_many(keys):
    table = f"findall([_A, _B], (between(0, 599, _A), _B is _A mod {keys}), _T)"
    found = answers(f"{table}, tuples_in([[X, 2]], _T), label([X])")
    assert found == [f"X = {x}." for x in range(2, 600, keys)]


@pytest.mark.parametrize("length", [3, CYCLE_SUSPICION + 3])
def test_a_copy_shares_data_and_misses_no_variable_in_it(length):
    rows, x = [make_list([n, "a", 1.5]) for n in range(length)], new_var()
    table = make_list(rows)
    assert copying.copy(table) is table
    for last in (x, make_list([1, x]), make_list([1], x), make_list([("f", x)]), ("-", x, 1), ("f", 1, 2, x)):
        for term in (make_list([*rows, last]), make_list(rows, last)):
            (fresh,) = variables(copying.copy(term))
            assert fresh is not x


def test_a_long_copy_keeps_sharing_and_cycles():
    shared = new_var()
    for _ in range(100):
        shared = ("f", shared, shared)
    cyclic = Var()
    cyclic.ref = make_list([1, 2], cyclic)
    _, copied, cycle = copying.copy(("", shared, cyclic))
    assert copied is not shared and split_list(deref(cycle))[0][:5] == [1, 2, 1, 2, 1]
    assert copying.copy(shared)[0] == "f"
