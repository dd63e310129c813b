"""One derivation with the statements that have been added to it, divided into regions that share no variable.

Only `commit` changes what can be read, so a change that is rejected needs no undoing.
"""

from __future__ import annotations

import time
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from hclp.engine.copying import substitute
from hclp.engine.errors import Stopped
from hclp.engine.terms import (
    NIL,
    String,
    Term,
    Var,
    is_compound,
    is_ground,
    is_number,
    new_var,
    subterms,
    variables,
)
from hclp.hierarchy.hierarchy import Hierarchy, Notes
from hclp.live.deriving import Addition, Joins, addition_to
from hclp.live.finite import FiniteRegion, base_of
from hclp.live.functional import Step, steps_among
from hclp.live.general import posted, solved_anew
from hclp.live.linear import LinearRegion
from hclp.live.planned import PlannedRegion, planned
from hclp.live.simplex import Unbounded
from hclp.live.statements import Result, Setting, Statement, check, statements_of, values_key
from hclp.model.comparators import Score
from hclp.model.distances import NONE, Distance
from hclp.solvers.possible import listed_values
from hclp.stores.expressions import is_arithmetic_relation
from hclp.stores.snapshots import instance
from hclp.stores.trials import OutOfEffort

# What the kept store may take before the other solvers are asked, beyond what they took the last time.
SECONDS_FOR_CONFLICTS = 5.0
_MOST_OVERRUNS = 2


# By the statements of a region, and the values of their parameters.
_Results = dict[tuple[frozenset[Statement], Hashable], Result | None]


class _Region(NamedTuple):
    statements: list[Statement]
    identity: frozenset[Statement]
    parameters: list[Var]
    finite: FiniteRegion | None
    planned: PlannedRegion | None


class Alternative:
    """`terms` has what each name stands for, and `values` the committed values of the variables in those."""

    def __init__(
        self, setting: Setting, hierarchy: Hierarchy, names: Iterable[str], open: Iterable[str]
    ) -> None:
        self._setting, self._hierarchy = setting, hierarchy
        self.terms: dict[str, Term] = dict(zip(names, hierarchy.required.term[1:], strict=True))
        self.values: dict[Var, Term] = {}
        self._slots: dict[str, Var] = {name: self.terms[name] for name in open}
        self._parameters: dict[Var, Term] = dict.fromkeys(self._slots.values(), 0)
        self._linear = LinearRegion(setting, self.values, self._parameters)
        self._groups: dict[Addition | None, list[Statement]] = {}
        self.additions: Sequence[Addition] = ()
        self._uses: dict[Var, dict[Statement, None]] = {}
        # Those that the simplex cannot hold, those that it does not, and those that have come or gone.
        self._hard: dict[Statement, None] = {}
        self._outside: dict[Statement, None] = {}
        self._moved: dict[Statement, bool] = {}
        self._unchecked: dict[Statement, None] = {}
        self._regions: list[_Region] = []
        self._steps: list[Step] = []
        self._finite: dict[tuple[Statement, ...], FiniteRegion] = {}
        self._is_arranged, self._seconds = False, 0.0
        self._results: _Results = {}
        self._computed: dict[Var, Term] = {}
        self._moved_parameters = dict(self._parameters)
        self._shown: tuple[list[list[Statement]], _Results] = ([], {})
        self._committed: Sequence[Addition] | None = None
        self._is_direct: dict[str, bool] = {}
        self._enter(None, list(statements_of(setting.comparator, hierarchy, self._parameters, is_base=True)))

    def follow(self, additions: Sequence[Addition], values: Mapping[str, Term]) -> None:
        """Take up these additions and no others, and these values of the parameters."""
        if additions is not self.additions:
            self.additions, self._is_arranged = (), False
            for addition in self._groups.keys() - {None, *additions}:
                self._leave(addition)
            for addition in additions:
                if addition not in self._groups:
                    self._enter(addition, self._statements_of(addition))
            self.additions = additions
        changed = set[Var]()
        for name, variable in self._slots.items():
            value, old = values[name], self._parameters[variable]
            if value is not old:
                self._parameters[variable] = self._moved_parameters[variable] = value
                if is_number(value) != is_number(old):
                    self._hard = {own: None for own in self._statements() if self._is_hard(own)}
                    self._is_arranged = False
                self._linear.set(variable)
                changed.add(variable)
        unchecked, self._unchecked = self._unchecked, {}
        for statement in self._hard if changed or unchecked else ():
            if statement in unchecked or not changed.isdisjoint(statement.parameters):
                check(self._setting.machine, statement, self._parameters)

    def _statements_of(self, addition: Addition) -> list[Statement]:
        for name in addition.names:
            if name not in self.terms:
                self.terms[name] = new_var()
        for name in addition.own:
            self._slots[name] = self.terms[name]
            self._parameters[self.terms[name]] = self._moved_parameters[self.terms[name]] = 0
        statements = addition_to(self._setting, addition, self.terms, self._parameters)
        if not addition.own and any(map(self._assumes_integers, statements)):
            addition.is_joined = True
            raise Joins
        return statements

    def _assumes_integers(self, statement: Statement) -> bool:
        """Run apart, ``X #\\= 1`` makes X an integer, though what came before may allow it other values."""
        stated = statement.constraint
        if statement.wish or not is_compound(stated, "in", 2) or not {"inf", "sup"} <= {*subterms(stated)}:
            return False
        return stated[1] in self._parameters or any(
            own.wish is None
            and (is_compound(own.constraint, "in", 2) or own.stated is None)
            and any(
                type(part) not in (tuple, int, Var) and part not in ("inf", "sup", NIL)
                for part in subterms(own.constraint)
            )
            for own in self._uses.get(stated[1], ())
        )

    def _statements(self) -> Iterable[Statement]:
        return (own for group in self._groups.values() for own in group)

    def _is_hard(self, statement: Statement) -> bool:
        return statement.linear is None or not all(
            is_number(self._parameters[own]) for own in statement.parameters
        )

    def _enter(self, addition: Addition | None, statements: list[Statement]) -> None:
        self._groups[addition] = statements
        for statement in statements:
            self._moved[statement] = True
            if self._is_hard(statement):
                self._hard[statement] = self._unchecked[statement] = None
            for variable in statement.unknowns:
                self._uses.setdefault(variable, {})[statement] = None

    def _leave(self, addition: Addition | None) -> None:
        for statement in self._groups.pop(addition):
            self._moved[statement] = False
            self._hard.pop(statement, None)
            for variable in statement.unknowns:
                del self._uses[variable][statement]
                if not self._uses[variable]:
                    del self._uses[variable]
        for name in addition.own if addition else ():
            del self._parameters[self._slots.pop(name)], self.terms[name]

    def _connected(
        self, seeds: Iterable[Statement], without: Iterable[Statement] = ()
    ) -> list[list[Statement]]:
        seen, reached, groups = set(without), set[Var](), []
        for seed in seeds:
            if seed not in seen:
                seen.add(seed)
                groups.append(group := [seed])
                for statement in group:
                    for variable in (own for own in statement.unknowns if own not in reached):
                        reached.add(variable)
                        group += (new := [own for own in self._uses[variable] if own not in seen])
                        seen.update(new)
        if groups:
            order = {own: position for position, own in enumerate(self._statements())}
            groups = [sorted(group, key=order.__getitem__) for group in groups]
        return groups

    def _arrange(self, *, is_plain: bool = False) -> None:
        """If it `is_plain`, every region goes to the other solvers whole."""
        hard = list(self._statements() if is_plain else self._hard)
        groups = self._connected(hard)
        self._steps = (
            [] if is_plain else [step for own in groups for step in steps_among(self._setting.machine, own)]
        )
        computing = [step.statement for step in self._steps]
        groups = self._connected(hard, computing) if computing else groups
        outside = dict.fromkeys([*computing, *(own for group in groups for own in group)])
        moved = {**dict.fromkeys(self._outside, True), **self._moved, **dict.fromkeys(outside, False)}
        placed = self._linear.placed
        if outside:
            self._linear.flush()
        self._linear.exchange(
            [own for own, is_in in moved.items() if is_in and own not in placed],
            [own for own, is_in in moved.items() if not is_in and own in placed],
        )
        self._outside, self._moved, self._is_direct = outside, {}, {}
        earlier = [own.planned for own in self._regions if own.planned]
        self._regions = [self._region(group, earlier) for group in groups]
        self._finite = {base: self._finite[base] for base in map(base_of, groups) if base}
        self._is_arranged = not is_plain

    def _region(self, statements: list[Statement], earlier: list[PlannedRegion]) -> _Region:
        finite = None
        if base := base_of(statements):
            finite = self._finite[base] = self._finite.get(base) or FiniteRegion(self._setting, base)
        parameters = list(dict.fromkeys(each for own in statements for each in own.parameters))
        return _Region(
            statements,
            frozenset(statements),
            parameters,
            finite if finite and finite.takes(statements) else None,
            None if base else planned(self._setting, statements, earlier),
        )

    def solve(self) -> bool:
        """Whether the required constraints can hold."""
        if not self._is_arranged:
            self._arrange()
        with suppress(Unbounded):
            if not self._solve_regions():
                return False
            if not self._steps or self._compute():
                return True
        self._arrange(is_plain=True)
        return self._solve_regions()

    def _solve_regions(self) -> bool:
        if not self._linear.simplex.solve():
            return False
        known, self._results, self._computed = {**self._results, **self._shown[1]}, {}, {}
        for region in self._regions:
            key = region.identity, values_key(region.parameters, self._parameters)
            self._results[key] = known[key] if key in known else self._solve(region)
            if self._results[key] is None:
                return False
        return True

    def _solve(self, region: _Region) -> Result | None:
        limits, finite = self._setting.machine.task.limits, region.finite
        if finite is not None and finite.overruns < _MOST_OVERRUNS:
            finite.overruns += 1
            with suppress(OutOfEffort, Stopped), limits.at_most(SECONDS_FOR_CONFLICTS + self._seconds):
                result, finite.overruns = finite.solve(region.statements, self._parameters, self.values), 0
                return result
        if region.planned is not None:
            held = {own for key, each in self._shown[1].items() if each for own in key[0] - each.unmet}
            if result := region.planned.solve(self._parameters, self.values, held):
                return result
        broken = region.planned.broken if region.planned else ()
        shown = {
            *variables(("", *self.terms.values())),
            *(own for step in self._steps for own in step.inputs),
        }
        began = time.monotonic()
        result = solved_anew(self._setting, region.statements, self._parameters, shown, self.values, broken)
        self._seconds = time.monotonic() - began
        return result

    def _compute(self) -> bool:
        known = dict(self._parameters)
        for result in filter(None, self._results.values()):
            known.update(result.values)
        numeric = {
            own
            for step in self._steps
            if step.method is None and is_arithmetic_relation(step.statement.constraint)
            for own in step.inputs
        }
        for step in self._steps:
            for variable in (own for own in step.inputs if own not in known):
                value = self._linear.now(variable)
                if value is None and variable in numeric and not is_number(self.values.get(variable, 0)):
                    # Its last value was given by a constraint that has gone.
                    value = self._computed[variable] = 0
                known[variable] = self.values.get(variable, 0) if value is None else value
            given = {own: known[own] for own in step.inputs}
            if (outputs := step.run(self._setting.machine, given)) is None:
                return False
            known.update(zip(step.outputs, outputs, strict=True))
            self._computed.update(zip(step.outputs, outputs, strict=True))
        return True

    def score(self) -> Score:
        """That of the solution just found."""
        return self._with_regions(tuple(map(Distance, self._linear.simplex.totals()[1:])), self._results)

    def _with_regions(self, score: Score, results: _Results) -> Score:
        for result in filter(None, results.values()):
            score = tuple(map(Distance.plus, score, result.score))
        return score

    @property
    def is_proven(self) -> bool:
        return all(own is None or own.is_proven for own in self._results.values())

    def commit(self) -> None:
        self._linear.commit()
        values = self.values
        values.update(self._moved_parameters)
        self._moved_parameters = {}
        for region, (key, result) in zip(self._regions, self._results.items(), strict=True):
            if result is not None and result is not self._shown[1].get(key):
                values.update(result.values)
                if region.finite is not None:
                    region.finite.last = (
                        result.values if all(map(is_ground, result.values.values())) else None
                    )
        values.update(self._computed)
        groups = self._shown[0]
        if self.additions is not self._committed:
            self._committed = self.additions
            groups = [self._groups[own] for own in (None, *self.additions)]
            for variable in [own for own, value in values.items() if type(value) in (str, tuple, String)]:
                # One that cancels out has no column, and may have kept a value that is no number.
                if any(own in self._linear.placed for own in self._uses.get(variable, ())):
                    values[variable] = 0
            if len(values) > 2 * (len(self._uses) + len(self.terms)) + 100:
                for variable in (
                    values.keys() - self._uses.keys() - set(variables(("", *self.terms.values())))
                ):
                    del values[variable]
        self._shown = groups, self._results

    def values_for(self, name: str) -> Mapping[Var, Term]:
        """The `values`, with those of a name's term up to date."""
        if name not in self._is_direct:
            self._is_direct[name] = not self._linear.defines_any(variables(self.terms[name]))
        if not self._is_direct[name]:
            self._linear.flush()
        return self.values

    def term(self, name: str) -> Term:
        """With the values in it. A variable that nothing constrains is 0."""
        values = self.values_for(name)
        return substitute(self.terms[name], {}, lambda own: values.get(own, 0))

    def notes(self) -> tuple[Notes, ...]:
        self._linear.flush()
        setting, (groups, results) = self._setting, self._shown
        wishes = [(own, own.wish) for group in groups for own in group if own.wish is not None]
        values = {**{each: 0 for own, _ in wishes for each in own.unknowns + own.parameters}, **self.values}
        regions = {own: result for key, result in results.items() if result for own in key[0]}
        unmet, judged = {}, []
        for position, (statement, wish) in enumerate(wishes):
            constraint = instance(wish.constraint, values)
            if statement not in regions:
                judged.append((wish, setting.comparator.distance(setting.machine, constraint, wish.kind)))
            is_unmet = (
                statement in regions[statement].unmet if statement in regions else judged[-1][1] != NONE
            )
            if is_unmet and not wish.is_objective:
                unmet[position] = constraint
        score = self._with_regions(setting.comparator.score((NONE,) * len(setting.levels), judged), results)
        hierarchy = self._hierarchy._replace(soft=tuple(wish for _, wish in wishes))
        is_planned = any(own and own.by_planner_alone for own in results.values())
        return (
            Notes(
                hierarchy,
                score,
                (),
                values,
                (),
                tuple(unmet),
                tuple(unmet.values()),
                is_planned,
                setting.options,
            ),
        )

    def possible(self, name: str) -> dict[Var, list[Term]] | None:
        """The values that each variable of a name can have. None if the required constraints cannot hold."""
        if not self._is_arranged:
            self._arrange()
        setting, wanted = self._setting, variables(self.terms[name])
        found = {own: [self._parameters[own]] for own in wanted if own in self._parameters}
        for region in self._regions:
            if region.finite and region.finite.has_any(wanted):
                with suppress(OutOfEffort):
                    if (menus := region.finite.possible(region.statements, self._parameters)) is None:
                        return None
                    found |= menus
        if rest := [own for own in wanted if own not in found]:
            required = [own for own in self._statements() if own.wish is None]
            copied = posted(setting.machine, required, self._parameters, ("", *rest))
            if (
                copied is None
                or (lists := listed_values(setting.machine, copied, setting.options.workers)) is None
            ):
                return None
            found |= zip(rest, lists, strict=True)
        return found
