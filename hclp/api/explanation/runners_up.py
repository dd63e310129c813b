"""The derivation that came second, and where it lost."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from hclp.api.answer import Answer, answer_of
from hclp.api.explanation.losses import contrasts, first_difference, lost_on_trade_offs
from hclp.api.naming import variable_names
from hclp.api.reasons import RunnerUp
from hclp.api.score import public_score
from hclp.api.standings import Standings
from hclp.engine.copying import substitute
from hclp.engine.errors import PrologError, Stopped
from hclp.engine.machine import Machine
from hclp.engine.terms import Term
from hclp.hierarchy import answers
from hclp.hierarchy.best_desirable import Competition
from hclp.hierarchy.hierarchy import Notes
from hclp.hierarchy.solved import Solved
from hclp.hierarchy.trace import Trace
from hclp.library.environment import Environment
from hclp.model.comparators import BY_NAME
from hclp.model.distances import NONE
from hclp.preferences.criteria import criteria_of
from hclp.stores.snapshots import Snapshot


def runner_up_of(
    answer: Answer, shown: Sequence[str], standings: Standings, note: Notes | None
) -> RunnerUp | None:
    """`note` is that of the answer's own hierarchy in the search, unless its derivation was plain."""
    machine, second = answer._origin.machine, standings.runner_up
    if second is None:
        return None
    levels, comparator = second.initialized.hierarchy.levels, standings.options.comparator_name
    own = ((NONE,) * len(levels), ()) if note is None else (note.score, note.key)
    difference = first_difference(levels, (second.score, second.key), own)
    if difference is not None and not difference[1]:
        # Only an answer that is not proven can turn out not to have been first.
        return None
    found = _first_answer(machine, standings, second)
    is_inner = note is not None and note.is_inner
    origin = answer._origin._replace(notes=() if found is None else found.notes, standings=None)
    valuations = second.initialized.hierarchy.required if found is None else found.valuations
    if is_inner:
        loser = answer_of(origin, [], Snapshot(("values",)), True)
    else:
        loser = answer_of(
            origin, shown, valuations.projected(lambda: None) if found else Snapshot(valuations.term), True
        )
    if difference is not None:
        lost_at = difference[0]
    else:
        has_criteria = bool(criteria_of(second.initialized.hierarchy.trade_offs))
        lost_at = lost_on_trade_offs(loser, answer) if has_criteria else "utilities"
    within = None
    if note is not None and is_inner:
        within = _goal_text(machine, standings, note.instance(note.hierarchy.required.term))
    return RunnerUp(
        _goal_text(machine, standings, valuations.term) if is_inner else loser.text,
        public_score(comparator, levels, second.score),
        public_score(comparator, levels, own[0]),
        lost_at,
        contrasts(machine, lost_at, found.notes[-1:], [note]) if found and note else (),
        loser.given_up,
        within,
        standings.is_complete and found is not None,
    )


def _first_answer(machine: Machine, standings: Standings, solved: Solved) -> answers.Solution | None:
    """The hierarchy is solved again, since a search keeps no more of a loser than its score."""
    options = standings.options
    competition = Competition(machine, options, BY_NAME[options.comparator_name], Trace())
    with suppress(PrologError, Stopped):
        again = competition.alone(solved.initialized.hierarchy)
        for winner in competition.chosen([] if again is None else [again], False):
            for found in answers.answers_of(machine, winner):
                return found
    return None


def _goal_text(machine: Machine, standings: Standings, values: Term) -> str:
    _, goal, template = standings.pattern
    goal = substitute(goal, dict(zip(template[1:], values[1:], strict=True)), lambda variable: variable)
    return machine.shared(Environment).writer(names=variable_names([goal], {}), spaced=True).text(goal, 999)
