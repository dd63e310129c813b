"""The explanation of one answer."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from hclp.api.answer import Answer
from hclp.api.explanation.checking import goals_in
from hclp.api.explanation.members import Transcript
from hclp.api.explanation.next_values import next_values
from hclp.api.explanation.remarks import (
    BY_PLANNER,
    DOMAINS_GRANTED,
    GOALS_AS_THEY_ARE,
    IN_ORDER,
    INCOMPARABLE,
    NO_JOURNAL,
    NOT_PROVEN,
    NOT_RANKED,
    NOT_REPEATED,
    NOT_RUN_AGAIN,
)
from hclp.api.explanation.runners_up import runner_up_of
from hclp.api.explanation.sacrifices import Sacrifices
from hclp.api.explanation.session import Session
from hclp.api.explanation.unposted import with_fullest_record
from hclp.api.question import has_effects
from hclp.api.reasons import Explanation, RunnerUp, Sacrifice
from hclp.api.standings import Standings
from hclp.engine.errors import Stopped
from hclp.engine.machine import Machine
from hclp.hierarchy.hierarchy import Notes
from hclp.model.comparators import BY_NAME

# An answer that nothing can beat may come from an endless generator, so the wait for its second is short.
_SECONDS_IF_ENDLESS = 1.0


def explanation_of(session: Session, answer: Answer) -> Explanation:
    is_recorded = answer._origin.standings is not None
    recorded = answer if is_recorded else session.recorded(answer) or answer
    sacrifices, on_sacrifices = _sacrifices(session, recorded)
    if session.inquiry.question.options.top:
        remarked = (*(remark for remark, applies in on_sacrifices.items() if applies), IN_ORDER)
        return Explanation(answer.score, sacrifices, (), 0, False, remarked, answer.objectives)
    ranked, runners_up = recorded, _runners_up(session, recorded)
    may_repeat = answer.proven and not session.has_effects and not session.has_changed
    if not _is_ranked(ranked) and may_repeat:
        seconds = session.seconds if _own_standings(ranked).is_concluded else _SECONDS_IF_ENDLESS
        ranked = session.ranked(answer, min(seconds, session.seconds), _is_ranked) or ranked
        runners_up = _runners_up(session, ranked)
    is_ranked, own = _is_ranked(ranked), _own_standings(ranked)
    if may_repeat and is_ranked and not runners_up and own.winners == 1:
        runners_up = tuple(filter(None, [next_values(session, ranked)]))
    is_local = BY_NAME[answer.score.comparator].is_local
    has_changed = session.has_changed
    unranked = NOT_REPEATED if answer.proven and session.has_effects else NOT_RANKED
    remarks = {
        NOT_RUN_AGAIN: has_changed and not (is_recorded and is_ranked),
        **on_sacrifices,
        INCOMPARABLE: is_local and own.winners > 1 and not runners_up,
        unranked: not is_ranked and not has_changed,
    }
    ties = max(own.winners - 1, 0)
    remarked = tuple(remark for remark, applies in remarks.items() if applies)
    return Explanation(answer.score, sacrifices, runners_up, ties, is_ranked, remarked, answer.objectives)


def _own_standings(answer: Answer) -> Standings:
    """Empty ones if the answer was not recorded."""
    return answer._origin.standings or Standings(answer._origin.inquiry.question.options, "true", ("values",))


def _searches(answer: Answer) -> list[tuple[Standings, Notes | None]]:
    """Each call of best/1 that the answer rests on, and last the query's own search."""
    notes = answer._origin.notes
    inner = [(note.standings, note) for note in notes if note.is_inner and note.standings is not None]
    return [*inner, (_own_standings(answer), notes[-1] if notes and not notes[-1].is_inner else None)]


def _is_ranked(answer: Answer) -> bool:
    return all(standings.is_complete for standings, _ in _searches(answer))


def _runners_up(session: Session, answer: Answer) -> tuple[RunnerUp, ...]:
    found = []
    with session.working():
        for standings, note in _searches(answer):
            with suppress(Stopped):
                standings.solve_waiting(session.machine)
            found.append(runner_up_of(answer, session.inquiry.question.shown, standings, note))
    return tuple(filter(None, found))


def _sacrifices(session: Session, answer: Answer) -> tuple[tuple[Sacrifice, ...], dict[str, bool]]:
    """And whether each of the remarks on them applies."""
    machine, origin, transcript = session.machine, answer._origin, Transcript()
    cases = []
    for note in (own for own in origin.notes if own.unmet):
        hierarchy = note.hierarchy if note.is_inner else with_fullest_record(session, note.hierarchy)
        cases.append((Sacrifices(machine, note, origin.names, transcript, hierarchy), note))
    with session.working():
        goals = (goal for case, _ in cases for member in case.soft for goal in goals_in(machine, member))
        has_goals_with_effects = any(has_effects(machine, goal) for goal in goals)
        for case, _ in cases:
            case.measure()
    if has_goals_with_effects:
        session.warn("soft_goals_run_again")
    work = [(case, position) for case, note in cases for position in note.unmet]
    with session.working():
        for case, _ in cases:
            # It serves them all, so it is not made within the share of one.
            with suppress(Stopped):
                _ = case.switched
        _share_time(machine, work)
        results = tuple(
            case.result(position, soft) for (case, position), soft in zip(work, answer.given_up, strict=True)
        )
        calls_goals = any(case.calls_goals for case, _ in cases)
    return results, {
        GOALS_AS_THEY_ARE: calls_goals and session.has_changed,
        NO_JOURNAL: any(case.hierarchy.evidence is None for case, _ in cases),
        NOT_PROVEN: not answer.proven and bool(results),
        BY_PLANNER: answer.by_planner_alone and bool(results),
        DOMAINS_GRANTED: any(case.has_background for case, _ in cases),
    }


def _share_time(machine: Machine, work: Sequence[tuple[Sacrifices, int]]) -> None:
    """First each has a share, so that a hard one does not starve the easy; then the rest goes in turn."""
    limits = machine.task.limits
    deadline = limits.deadline
    for share in (max((deadline - limits.clock()) / max(2 * len(work) - 1, 1), 0.05), deadline):
        for case, position in work:
            limits.deadline, limits.grace_ends = min(deadline, limits.clock() + share), None
            if not case.is_finished(position) and limits.reached() is None:
                with suppress(Stopped):
                    case.search(position)
    limits.deadline = deadline
