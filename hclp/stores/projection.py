"""Satisfiable linear constraints, projected on some of their unknowns.

Equations are eliminated by Gauss, inequalities by Fourier and Motzkin. The result is irredundant,
and is the same for any two descriptions of one closed set, which lets equal answers be recognised.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from heapq import heapify, heappop, heappush
from typing import Any

from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, UNEQUAL, Form, Linear, add_multiple, tightest
from hclp.stores.rationals import ONE
from hclp.stores.simplex import Simplex

# An unknown whose elimination would add more inequalities than this stays in the answer.
MOST_COMBINATIONS = 2000
# With more inequalities than this in doubt, those that the others imply are left in.
MOST_SIFTED = 80
_LONG = 3


def project(
    constraints: Sequence[Linear], kept: Sequence[Hashable], poll: Callable[[], None]
) -> list[Linear]:
    """Constraints that say the same about `kept`. Each equation defines the earliest unknown that it can.

    Other unknowns remain only where removing them would be inexact (under a disequation) or too costly.
    """
    return _projected(constraints, kept, poll, is_thorough=True)


def presolve(
    constraints: Sequence[Linear], kept: Sequence[Hashable], poll: Callable[[], None]
) -> list[Linear]:
    """As `project`, but removing only the unknowns that leave no more constraints than there were."""
    return _projected(constraints, kept, poll, is_thorough=False)


def _projected(
    constraints: Sequence[Linear], kept: Sequence[Hashable], poll: Callable[[], None], is_thorough: bool
) -> list[Linear]:
    wanted = dict.fromkeys(kept)
    hidden = [u for u in dict.fromkeys(u for c in constraints for u in c.terms) if u not in wanted]
    # Equations are solved for unknowns that no inequality has, if they can be: that keeps those short.
    bounded = {unknown for c in constraints if c.relation != EQUAL for unknown in c.terms}
    hidden.reverse()
    unknowns = [None, *sorted(hidden, key=bounded.__contains__), *wanted]
    rank = {unknown: position for position, unknown in enumerate(unknowns)}
    ranked = [c._replace(terms={rank[u]: k for u, k in c.terms.items()}) for c in tightest(constraints)]
    result = _Projection(len(rank) - 1, len(hidden), poll, is_thorough).of(ranked)
    return [c._replace(terms={unknowns[u]: c.terms[u] for u in sorted(c.terms)}) for c in result]


def _order(constraint: Linear) -> tuple[Any, ...]:
    terms = sorted(constraint.terms.items())
    return len(terms), [(u, -k) for u, k in terms], constraint.constant


class _Projection:
    """Unknowns are 1 to `size`; the first `hidden` of them are to go."""

    def __init__(self, size: int, hidden: int, poll: Callable[[], None], is_thorough: bool) -> None:
        self._is_thorough = is_thorough
        self._most_combinations = MOST_COMBINATIONS if is_thorough else 0
        self._size, self._hidden, self._poll = size, hidden, poll
        # Inequalities by direction, each the tightest seen, and which of them mention each hidden unknown.
        self._inequalities: dict[Hashable, Linear] = {}
        self._mentions: dict[int, dict[int, Linear]] = {}

    def of(self, constraints: list[Linear]) -> list[Linear]:
        equations, others = self._with_implied_equations(constraints)
        definitions = self._solved(equations, others)
        disequations: dict[Hashable, Linear] = {}
        for constraint in others:
            form = _substituted(constraint.form, definitions)
            if form.terms and constraint.relation == UNEQUAL:
                normal = form.related(UNEQUAL).normalized(min(form.terms))
                disequations[frozenset(normal.terms.items()), normal.constant] = normal
            elif form.terms:
                self._keep(form.related(constraint.relation))
        unequal = self._eliminate_hidden(self._without_sharpening(disequations.values()))
        simplex = self._simplex()
        inequalities = sorted(self._inequalities.values(), key=_order)
        inequalities = _irredundant(inequalities, simplex) if self._is_thorough else inequalities
        if unequal:
            simplex.add_all(inequalities)
            unequal = [c for c in unequal if simplex.allows(c.negated())]
        visible = sorted(unknown for unknown in definitions if unknown > self._hidden)
        solved = [Form({unknown: ONE}).minus(definitions[unknown]).related(EQUAL) for unknown in visible]
        return [*solved, *inequalities, *sorted(unequal, key=_order)]

    def _simplex(self) -> Simplex:
        simplex = Simplex(self._poll)
        for _ in range(self._size):
            simplex.new_unknown()
        return simplex

    def _with_implied_equations(self, constraints: list[Linear]) -> tuple[list[Linear], list[Linear]]:
        equations = [c for c in constraints if c.relation == EQUAL]
        others = [c for c in constraints if c.relation != EQUAL]
        if any(c.relation == AT_LEAST for c in others):
            simplex = self._simplex()
            simplex.add_all(constraints)
            equations += [c for c in others if c.relation == AT_LEAST and simplex.reduced(c) == Form({})]
        return equations, others

    def _solved(self, equations: list[Linear], others: list[Linear]) -> dict[int, Form]:
        """Reduced row echelon form, for the kept unknowns and those that `others` need."""
        definitions: dict[int, Form] = {}
        for equation in equations:
            self._poll()
            terms, constant = dict(equation.terms), equation.constant
            queue = sorted(terms)
            while queue and (queue[0] in definitions or queue[0] not in terms):
                unknown = heappop(queue)
                if unknown in terms:
                    factor, definition = terms.pop(unknown), definitions[unknown]
                    add_multiple(terms, factor, definition.terms)
                    constant += factor * definition.constant
                    for other in definition.terms:
                        heappush(queue, other)
            if queue:
                factor = -1 / terms.pop(queue[0])
                definitions[queue[0]] = Form(terms, constant).times(factor)
        needed = {u for c in others for u in c.terms} | {u for u in definitions if u > self._hidden}
        for unknown in sorted(definitions):
            if unknown in needed:
                needed.update(definitions[unknown].terms)
        solved: dict[int, Form] = {}
        for unknown in sorted(needed & definitions.keys(), reverse=True):
            solved[unknown] = _substituted(definitions[unknown], solved)
        return solved

    def _keep(self, inequality: Linear) -> None:
        normal = inequality.normalized(min(inequality.terms))
        direction = frozenset(normal.terms.items())
        old = self._inequalities.get(direction)
        if normal.is_tighter_than(old):
            if old is not None:
                self._drop(old)
            self._inequalities[direction] = normal
            for unknown in normal.terms:
                if unknown <= self._hidden:
                    self._mentions.setdefault(unknown, {})[id(normal)] = normal

    def _drop(self, inequality: Linear) -> None:
        direction = frozenset(inequality.terms.items())
        del self._inequalities[direction]
        for unknown in inequality.terms:
            self._mentions.get(unknown, {}).pop(id(inequality), None)

    def _without_sharpening(self, disequations: Iterable[Linear]) -> list[Linear]:
        """A disequation that only removes an inequality's boundary makes that inequality strict."""
        rest = []
        for disequation in disequations:
            for form in (disequation.form, disequation.form.times(-ONE)):
                inequality = self._inequalities.get(frozenset(form.terms.items()))
                if inequality is not None and inequality.constant == form.constant:
                    self._keep(form.related(ABOVE))
                    break
            else:
                rest.append(disequation)
        return rest

    def _sides(self, unknown: int) -> tuple[list[Linear], list[Linear]]:
        mentions = self._mentions.get(unknown, {}).values()
        return [c for c in mentions if c.terms[unknown] > 0], [c for c in mentions if c.terms[unknown] < 0]

    def _growth(self, unknown: int) -> int:
        lower, upper = self._sides(unknown)
        return len(lower) * len(upper) - len(lower) - len(upper)

    def _eliminate_hidden(self, disequations: list[Linear]) -> list[Linear]:
        """Remove hidden unknowns, cheapest first; return the disequations that still matter."""
        excluded = Counter(u for c in disequations for u in c.terms)
        self._eliminate_boxed(excluded)
        queue = [(self._growth(unknown), unknown) for unknown in range(1, self._hidden + 1)]
        heapify(queue)
        passed_over: list[int] = []
        prune_at = 2 * len(self._inequalities) + 20
        while queue:
            self._poll()
            estimate, unknown = heappop(queue)
            growth = self._growth(unknown)
            if growth > estimate:
                heappush(queue, (growth, unknown))
                continue
            lower, upper = self._sides(unknown)
            if growth > self._most_combinations or (
                excluded[unknown] and not _always_has_room(unknown, lower, upper)
            ):
                passed_over.append(unknown)
                continue
            # This step may free an unknown that had to stay.
            while passed_over and disequations:
                heappush(queue, (growth, passed_over.pop()))
            if excluded[unknown]:
                excluded.subtract(u for c in disequations if unknown in c.terms for u in c.terms)
                disequations = [c for c in disequations if unknown not in c.terms]
            for inequality in lower + upper:
                self._drop(inequality)
            for below in lower:
                for above in upper:
                    if (combined := _combined(unknown, below, above)).terms:
                        self._keep(combined)
            if len(self._inequalities) > prune_at:
                self._prune()
                prune_at = 2 * len(self._inequalities) + 20
        return disequations

    def _eliminate_boxed(self, excluded: Counter[int]) -> None:
        """Remove at once all the unknowns that, their own bounds apart, only one long sum has.

        One at a time, each would copy the sum.
        """
        for direction in [direction for direction, c in self._inequalities.items() if len(c.terms) > _LONG]:
            if direction not in self._inequalities:
                continue
            first = self._inequalities[direction]
            opposite = self._inequalities.get(frozenset(first.form.times(-ONE).terms.items()))
            sides = [first] if opposite is None else [first, opposite]
            boxed = {
                unknown: self._sides(unknown)
                for unknown in first.terms
                if unknown <= self._hidden
                and not excluded[unknown]
                and sum(len(c.terms) > 1 for c in self._mentions[unknown].values()) == len(sides)
            }
            for side in sides if boxed else ():
                self._drop(side)
                # Each takes the bound that helps this side most; with no such bound, the side always holds.
                limits = [
                    next((c for c in boxed[u][side.terms[u] > 0] if len(c.terms) == 1), None) for u in boxed
                ]
                helping = [limit for limit in limits if limit is not None]
                rest = {unknown: k for unknown, k in side.terms.items() if unknown not in boxed}
                if rest and len(helping) == len(limits):
                    gain = sum(
                        abs(side.terms[u]) * limit.constant for u, limit in zip(boxed, helping, strict=True)
                    )
                    is_strict = any(c.relation == ABOVE for c in (side, *helping))
                    self._keep(Linear(rest, side.constant + gain, ABOVE if is_strict else AT_LEAST))

    def _prune(self) -> None:
        kept = _irredundant(list(self._inequalities.values()), self._simplex())
        self._inequalities, self._mentions = {}, {}
        for inequality in kept:
            self._keep(inequality)


def _substituted(form: Form, definitions: dict[int, Form]) -> Form:
    terms, constant = {u: k for u, k in form.terms.items() if u not in definitions}, form.constant
    for unknown, coefficient in form.terms.items():
        if unknown in definitions:
            add_multiple(terms, coefficient, definitions[unknown].terms)
            constant += coefficient * definitions[unknown].constant
    return Form(terms, constant)


def _combined(unknown: int, below: Linear, above: Linear) -> Linear:
    form = below.form.plus(above.form, -below.terms[unknown] / above.terms[unknown])
    return form.related(ABOVE if ABOVE in (below.relation, above.relation) else AT_LEAST)


def _always_has_room(unknown: int, lower: list[Linear], upper: list[Linear]) -> bool:
    """Whether the unknown's range is never a single point, so that it can avoid any disequation."""
    combinations = (_combined(unknown, below, above) for below in lower for above in upper)
    return all(c.relation == ABOVE or (not c.terms and c.constant > 0) for c in combinations)


def _irredundant(inequalities: list[Linear], simplex: Simplex) -> list[Linear]:
    """Those that the others do not imply, in order. `simplex` is empty, and is left so."""
    signs = Counter((unknown, k > 0) for c in inequalities for unknown, k in c.terms.items())
    # If no other inequality limits some unknown on the same side, this one is needed.
    needed = [any(signs[unknown, k > 0] == 1 for unknown, k in c.terms.items()) for c in inequalities]

    def sift(positions: list[int], against: list[int]) -> list[int]:
        mark = simplex.mark()
        simplex.add_all(inequalities[position] for position in against)
        if len(positions) == 1:
            kept = positions if simplex.allows(inequalities[positions[0]].negated()) else []
        else:
            first, second = positions[: len(positions) // 2], positions[len(positions) // 2 :]
            kept = sift(first, second)
            kept = kept + sift(second, kept)
        simplex.rollback(mark)
        return kept

    doubtful = [position for position, sure in enumerate(needed) if not sure]
    if len(doubtful) > MOST_SIFTED:
        return inequalities
    if doubtful:
        for position in sift(doubtful, [position for position, sure in enumerate(needed) if sure]):
            needed[position] = True
    return [inequality for inequality, sure in zip(inequalities, needed, strict=True) if sure]
