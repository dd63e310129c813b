"""A region that nothing incremental takes: it is solved as a query's hierarchy is, whenever it changes."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from hclp.engine.copying import substitute
from hclp.engine.errors import PrologError, Stopped
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, is_compound, is_ground, is_number
from hclp.hierarchy.answers import answers_of, hurried_answer
from hclp.hierarchy.best_desirable import Competition
from hclp.hierarchy.hierarchy import Hierarchy
from hclp.hierarchy.trace import Trace
from hclp.live.statements import Result, Setting, Statement
from hclp.model.kinds import Kind
from hclp.model.problem import Problem, Wish
from hclp.solvers.planner.graphs import Valuing, needs_planner
from hclp.stores.linear import Linear
from hclp.stores.methods import methods_of
from hclp.stores.posting import holds
from hclp.stores.rationals import ONE
from hclp.stores.snapshots import Snapshot, Waiting, instance, snapshot
from hclp.stores.suspensions import Suspensions
from hclp.stores.trials import settled, trial

# Being near the last values is a further level, which may be far harder than the others.
_SECONDS_TO_BE_NEAR = 1.0
_SECONDS_TO_FIND_VALUES = 10.0


def impose(machine: Machine, statements: Iterable[Statement], parameters: Mapping[Var, Term]) -> bool:
    """Post the required ones on their own variables, and bind the parameters of all."""
    statements = list(statements)
    pairs = [(own, parameters[own]) for statement in statements for own in statement.parameters]
    pairs += (own.constraint[1:] for own in statements if own.stated is None)
    linear = tuple(own.stated for own in statements if isinstance(own.stated, Linear))
    waiting = tuple(own.stated for own in statements if isinstance(own.stated, Waiting))
    return all(machine.unify(*pair) for pair in pairs) and Snapshot("", linear, waiting).impose(machine)


def posted(
    machine: Machine, statements: Iterable[Statement], parameters: Mapping[Var, Term], term: Term
) -> Snapshot | None:
    """A copy of the term under the required statements. None if posting them fails."""
    suspensions = machine.local(Suspensions)
    with trial(machine):
        since = suspensions.uncertain
        if next(settled(machine, partial(impose, machine, statements, parameters)), False):
            return snapshot(term, suspensions.undecided(since))
    return None


def solved_anew(
    setting: Setting,
    statements: Sequence[Statement],
    parameters: Mapping[Var, Term],
    shown: Collection[Var],
    last: Mapping[Var, Term],
    broken: Collection[Statement] = (),
) -> Result | None:
    """The variables that are `shown` are given values, and near their `last` ones.

    The `broken` statements are inequalities that a drag has run into. If none is known and a method has had
    to give up a wish, they are found by solving without any.
    """
    result = _solved(setting, statements, parameters, shown, last, broken)
    bounds = list(filter(_is_bound, statements))
    if broken or not (bounds and result and result.unmet and result.by_planner_alone):
        return result
    with suppress(PrologError):
        if free := _solved(
            setting, [own for own in statements if not _is_bound(own)], parameters, shown, last, ()
        ):
            values = {**result.values, **free.values, **parameters}
            broken = [own for own in bounds if not holds(setting.machine, instance(own.constraint, values))]
    return _solved(setting, statements, parameters, shown, last, broken) if broken else result


def _solved(
    setting: Setting,
    statements: Sequence[Statement],
    parameters: Mapping[Var, Term],
    shown: Collection[Var],
    last: Mapping[Var, Term],
    broken: Collection[Statement],
) -> Result | None:
    machine, depth = setting.machine, len(setting.levels)
    every = list(dict.fromkeys(own for statement in statements for own in statement.unknowns))
    has_methods = any(methods_of(machine, own.constraint) for own in statements)
    wanted = [own for own in every if own in shown or has_methods]
    wishes = [own for own in statements if own.wish is not None]
    bounds = [own for own in statements if has_methods and _is_bound(own)]
    term = ("", ("values", *wanted), ("", *every), *(own.constraint for own in (*wishes, *bounds)))
    if (copied := posted(machine, statements, parameters, term)) is None:
        return None
    required, constraints = (
        copied._replace(term=copied.term[1]),
        dict(zip((*wishes, *bounds), copied.term[3:], strict=True)),
    )
    soft = tuple(own.wish._replace(constraint=constraints[own]) for own in wishes if own.wish is not None)
    pairs = zip(required.term[1:], (last.get(own, 0 if has_methods else None) for own in wanted), strict=True)
    stays = [
        Wish(("=", own, value), depth, ONE + len(bounds))
        for own, value in pairs
        if value is not None and not is_ground(own) and is_ground(value)
    ]

    def best(more: Sequence[Wish]) -> Result | None:
        hierarchy = Hierarchy(1, (*setting.levels, "near"), tuple(wanted), required, (*soft, *more), ())
        return _best(setting, hierarchy, dict(zip(every, copied.term[2][1:], strict=True)), wishes)

    if has_methods:
        # A method can only be tried on values. The last ones and the bounds are those at hand.
        heavy = (len(stays) + 1) * (ONE + len(bounds))
        tight = [Wish(("=", *constraints[own][1:]), depth, heavy if own in broken else ONE) for own in bounds]
        with trial(machine), machine.task.limits.at_most(_SECONDS_TO_FIND_VALUES):
            machine.assign(machine.local(Valuing), "is_needed", True)
            found = best([*stays, *tight])
        if found is not None or any(own in last and is_ground(last[own]) for own in every):
            return found
        return (found := best(())) and found._replace(is_proven=False)
    near = [own._replace(kind=Kind.BY_DISTANCE) if is_number(own.constraint[2]) else own for own in stays]
    nearest = None
    if stays:
        with suppress(PrologError, Stopped), machine.task.limits.at_most(_SECONDS_TO_BE_NEAR):
            nearest = best(stays if needs_planner(machine, Problem(required, soft)) else near)
            if nearest is None or nearest.is_proven:
                return nearest
    plain = best(())
    return (
        nearest._replace(is_proven=plain.is_proven)
        if nearest and plain and nearest.score <= plain.score
        else plain
    )


def _is_bound(statement: Statement) -> bool:
    is_objective = statement.wish is not None and statement.wish.is_objective
    return not is_objective and any(is_compound(statement.constraint, name, 2) for name in (">=", "=<"))


def _best(
    setting: Setting, hierarchy: Hierarchy, copies: Mapping[Var, Term], wishes: Sequence[Statement]
) -> Result | None:
    machine, options = setting.machine, replace(setting.options, point="true")
    competition = Competition(machine, options, setting.comparator, Trace())
    with trial(machine):
        solved = competition.alone(hierarchy)
        if solved is None and competition.stopped is None:
            return None
        stopped = competition.stopped or (solved and solved.stopped)
        answer = solved and (
            hurried_answer(machine, solved, options)
            if stopped
            else next(answers_of(machine, solved, options), None)
        )
    if solved is None or not answer:
        raise Stopped(stopped or "time_limit")
    note = answer.notes[-1]
    terms = note.instance(("", *copies.values()))
    if not answer.valuations.waiting and not answer.valuations.linear:
        terms = substitute(terms, {}, lambda _: 0)
    return Result(
        dict(zip(copies, terms[1:], strict=True)),
        frozenset(wishes[position] for position in note.unmet if position < len(wishes)),
        solved.score[:-1],
        not stopped,
        note.by_planner_alone,
    )
