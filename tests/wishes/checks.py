"""One seeded program against the oracle, by one of the ways that there are to solve it."""

from contextlib import contextmanager
from fractions import Fraction
from unittest.mock import patch

import hclp
from hclp.solvers import choice
from tests.asking import by_back_end, in_this_process, program_of
from tests.folding.forcing import folding
from tests.oracles import wishes as oracle
from tests.wishes.programs import Program

COMPARATORS = (*oracle.WITH_TOTALS, "worst_case", "satisfied_best_case")
WAYS = ("stores", "cp_sat", "mixed", "folded")


@contextmanager
def _by(way):
    if way == "folded":
        with folding(is_forced=True), by_back_end("cp_sat"):
            yield
    else:
        with by_back_end(way), in_this_process(), patch.object(choice, "MOST_SPLIT", 99 * (way == "stores")):
            yield


def _exact(value):
    return value if isinstance(value, str) else Fraction(str(value))


def _checked(program, answer, comparator):
    """Its score by the oracle, once that agrees with all that the answer says."""
    values = {name: _exact(value) for name, value in dict(answer).items()}
    required, wishes = program.derivations[int(values["K"])]
    assert answer.proven
    assert all(constraint.holds(values) for constraint in required)
    assert {each.name for each in answer.given_up} == oracle.given_up(wishes, values)
    objectives = {wish.name: wish.subject[1](values) for wish in wishes if wish.is_objective and wish.weight}
    assert {each.name: _exact(each.value) for each in answer.objectives} == objectives
    score = oracle.score(wishes, values, comparator)
    assert list(map(_exact, answer.score.values())) == oracle.shown(score, comparator)
    return score


def _asked(program, way, **options):
    with _by(way):
        return list(program_of(program.text).query(program.goal, **options))


def check_best(seed, comparator, way):
    program = Program(seed, comparator)
    scored = [(oracle.score(wishes, v, comparator), tuple(v.values())) for v, wishes in program.valuations()]
    least = min(scored, default=[None])[0]
    found = _asked(program, way, comparator=comparator)
    assert all(_checked(program, answer, comparator) == least for answer in found)
    assert sorted(tuple(dict(each).values()) for each in found) == sorted(
        v for own, v in scored if own == least
    )


def check_top(seed, comparator, way):
    program, most = Program(seed, comparator), (3, 40)[seed % 2]
    scores = sorted(oracle.score(wishes, values, comparator) for values, wishes in program.valuations())
    found = _asked(program, way, comparator=comparator, top=most)
    assert [_checked(program, answer, comparator) for answer in found] == scores[:most]
    assert len(set(map(str, found))) == len(found)


def check_differ(seed, comparator, way):
    program, best = Program(seed, comparator), {}
    for values, wishes in program.valuations():
        score, key = oracle.score(wishes, values, comparator), oracle.given_up(wishes, values)
        best[key] = min(score, best.get(key, score))
    found = _asked(program, way, comparator=comparator, top=4, differ="given_up")
    assert [_checked(program, answer, comparator) for answer in found] == sorted(best.values())[:4]
    assert len({frozenset(each.name for each in answer.given_up) for answer in found}) == len(found)


def check_real(seed, comparator, way):
    """The halves show that nothing is better, but not that the best is among them, nor that there is one."""
    program = Program(seed, comparator, has_real=True)
    scores = [oracle.score(wishes, values, comparator) for values, wishes in program.valuations()]
    try:
        with _by(way):
            found = next(
                program_of(program.text).query(program.goal, comparator=comparator, point=True), None
            )
    except hclp.QueryError as error:
        is_strict = any(mark in program.text for mark in ("->", "#==>", "#<==>", "#\\/"))
        assert is_strict and "no best" in str(error), error
        return
    assert found is not None or not scores
    if found is not None:
        score = _checked(program, found, comparator)
        assert score <= min(scores, default=score)


CHECKS = (check_best, check_top, check_differ, check_real)
