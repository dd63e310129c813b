"""Branch and bound over which wishes hold, with the engine's own stores as the judge.

It takes every kind of constraint, and so is also what checks the proposals of the other solvers.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from hclp.engine.copying import copy
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, Term, Var, deref, is_ground, make_list, variables
from hclp.goals.soft_goals import NeedsValues, as_written
from hclp.model.groups import Group, groups_of
from hclp.model.problem import Problem, Region
from hclp.stores.arithmetic_store import ArithmeticStore
from hclp.stores.deciding import completing_goal, still_open, undecidable
from hclp.stores.expressions import current
from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, compares
from hclp.stores.posting import holds, post
from hclp.stores.snapshots import snapshot
from hclp.stores.suspensions import Suspensions, newest_first
from hclp.stores.trials import OutOfEffort, settled, trial


class Leaf(NamedTuple):
    """`loss` is the price of the groups that do not hold. With a `doubt` there is no region.

    A leaf is `whole` if no choice was made on the way to it, other than of which groups hold.
    """

    loss: int
    met: frozenset[int]
    region: Region | None
    doubt: PrologError | None
    whole: bool = False


def region_of(leaf: Leaf) -> Region:
    if leaf.doubt is not None:
        raise leaf.doubt
    assert leaf.region is not None
    return leaf.region


class _Node(NamedTuple):
    """`held` is a linked list of the groups that hold. `passed` goals are judged once they are ground."""

    open: Sequence[Group]
    loss: int
    held: Any
    passed: Sequence[Group] = ()


class Search:
    """`ceiling` is the greatest loss that is still of interest; a visitor may lower it as leaves come.

    A `provisional` search leaves the arithmetic that is not linear to its caller. It also takes a goal
    that lacks values to hold, if it `assumes_goals`; the caller must then try that goal again.
    """

    def __init__(
        self, machine: Machine, problem: Problem, *, provisional: bool = False, assumes_goals: bool = True
    ) -> None:
        if any(waiting.kind.needs_search for waiting in problem.required.waiting):
            from hclp.solvers.store_search.disjunctions import with_connectives

            problem = with_connectives(machine, problem)
        self._provisional = provisional
        # Whether one value that meets a goal may turn out better than another.
        self._chooses_values = provisional or bool(problem.rankings) or problem.has_trade_offs
        self._assumes_goals = provisional and assumes_goals
        self._machine = machine
        self._problem = problem
        self._shown = problem.shown()
        self._store = machine.local(ArithmeticStore)
        self._since: Any = None
        self._height = self._steps = 0
        self._effort: int | None = None
        self.ceiling = 0
        # Told of the solution that shows that `extended` can take a group.
        self.on_witness: Callable[[Region], None] = lambda region: None
        # The least loss of a leaf of this run that is not in doubt.
        self._least_sure = math.inf
        with trial(machine):
            # These bind nothing: a variable that they determined was bound before the problem was made.
            self._store.post_all(c for c in problem.required.linear if c.relation == EQUAL)
            self.groups = groups_of(machine, problem.wishes)
        self.total = sum(group.price for group in self.groups)

    def explore(self, ceiling: int, visit: Callable[[Leaf], bool], effort: int | None) -> bool:
        """Visit the leaves within the ceiling while `visit` returns True; say whether all were seen.

        Only a part that is all arithmetic is given an `effort`: the steps that it may take without
        finding a tie before `OutOfEffort` is raised.
        """
        self.ceiling, self._effort, self._steps = ceiling, effort, 0
        return self._run(lambda: (_Node(self.groups, 0, None) for _ in self._start()), visit)

    def explore_set(self, chosen: Sequence[Group], visit: Callable[[Leaf], bool]) -> bool:
        """Visit the leaves where just these groups are imposed."""
        self.ceiling = loss = self.total - sum(group.price for group in chosen)
        self._effort = None
        relations, goals = [o for o in chosen if o.simple], [o for o in chosen if not o.simple]
        held: Any = None
        for group in relations:
            held = (group, held)
        return self._run(
            lambda: (_Node(goals, loss, held) for _ in self._start() for _ in self._imposed(relations)), visit
        )

    def greedy(self, first: Sequence[Group], values: Mapping[Var, Term]) -> Leaf | None:
        """The leaf reached by binding `values`, then taking `first` and the rest while each still fits."""
        self.ceiling, self._effort = self.total, None
        found: list[Leaf] = []

        def descent() -> Iterator[_Node]:
            for _ in self._start():
                self._taken(lambda: all(map(self._machine.unify, values, values.values())))
                loss = 0
                held: Any = None
                for group in dict.fromkeys([*first, *self.groups]):
                    self._machine.check_limits()
                    if group.simple and self._taken(partial(self._post, group)):
                        held = (group, held)
                    elif group.simple:
                        loss += group.price
                yield _Node([group for group in self.groups if not group.simple], loss, held)
                return

        def take(leaf: Leaf) -> bool:
            found.append(leaf)
            return False

        # With criteria, the shown variables are often totals, and labelling those first refutes each value.
        self._shown = NIL if self._problem.has_trade_offs else self._shown
        try:
            self._run(descent, take)
        finally:
            self._shown = self._problem.shown()
        return found[0] if found else None

    def extended(self, chosen: list[Group], candidates: Sequence[Group]) -> list[Group] | None:
        """`chosen` and each candidate in turn that can hold as well; None if `chosen` cannot hold."""
        machine = self._machine
        kept = list(chosen)
        if all(group.simple for group in (*chosen, *candidates)) and not self._problem.required.waiting:
            # While nothing waits, the stores decide at once and no step has to be taken again.
            with trial(machine):
                if not (next(self._start(), False) and next(self._imposed(chosen), False)):
                    return None
                for group in candidates:
                    machine.check_limits()
                    kept += [group] * self._taken(partial(self._post, group))
                if machine.local(Suspensions).uncertain is self._since:
                    return kept
            kept = list(chosen)
        if not self._can_hold(kept):
            return None
        for group in candidates:
            kept += [group] * self._can_hold([*kept, group])
        return kept

    def _can_hold(self, chosen: Sequence[Group]) -> bool:
        doubts: list[PrologError] = []

        def visit(leaf: Leaf) -> bool:
            doubts.extend([] if leaf.doubt is None else [leaf.doubt])
            if leaf.region is not None:
                self.on_witness(leaf.region)
            return leaf.doubt is not None

        if not self.explore_set(chosen, visit):
            return True
        if doubts:
            raise doubts[0]
        return False

    def _taken(self, change: Callable[[], bool]) -> bool:
        """Make a change, by the first way that there is, or leave things as they were."""
        return next(self._settled(change), False)

    def _run(self, roots: Callable[[], Iterator[_Node]], visit: Callable[[Leaf], bool]) -> bool:
        self._least_sure = math.inf
        with trial(self._machine):
            stack: list[Iterator[_Node | Leaf]] = [roots()]
            while stack:
                self._machine.check_limits()
                item = next(stack[-1], None)
                if item is None:
                    stack.pop()
                elif isinstance(item, _Node):
                    stack.append(self._children(item))
                elif not visit(item):
                    return False
                elif item.loss == self.ceiling:
                    self._steps = 0
        return True

    def _start(self) -> Iterator[bool]:
        self._since = self._machine.local(Suspensions).uncertain
        self._height = len(self._machine.choices)
        return self._settled(lambda: self._problem.required.impose(self._machine))

    def _settled(self, change: Callable[[], bool]) -> Iterator[bool]:
        return settled(self._machine, change)

    def _post(self, group: Group) -> bool:
        wish = group.wish
        try:
            return post(self._machine, wish.constraint, wish.place, trial=True)
        except PrologError as error:
            raise PrologError(copy(error.term), error.place or wish.place) from None

    def _imposed(self, groups: Sequence[Group]) -> Iterator[bool]:
        # Equations first, as in `Simplex.add_all`.
        ordered = sorted(groups, key=lambda group: group.subject is None)
        return self._settled(lambda: all(map(self._post, ordered)))

    def _status(self, group: Group) -> bool | None:
        """Whether the group holds, if the store has decided that in a way that is cheap to see."""
        linear = None if group.linear is None else current(group.linear)
        if linear is not None and all(self._store.is_numeric(deref(v)) for v in group.variables):
            form = self._store.reduced(linear) if linear.terms else linear
            return None if form.terms else compares(form.constant, linear.relation)
        needed = group.variables if group.goal is None else group.goal.shared
        if any(isinstance(deref(variable), Var) for variable in needed) or not is_ground(("", *needed)):
            return None
        return holds(self._machine, group.wish.constraint) if group.goal is None else group.goal.holds()

    def _children(self, node: _Node) -> Iterator[_Node | Leaf]:
        self._steps += len(node.open) + 5
        if self._effort is not None and self._steps > self._effort:
            raise OutOfEffort
        _, loss, held, _ = node
        undecided, passed = list[Group](), list[Group]()
        for groups, unknown in ((node.open, undecided), (node.passed, passed)):
            for group in groups:
                status = self._status(group)
                if status is None:
                    unknown.append(group)
                elif status:
                    held = (group, held)
                else:
                    loss += group.price
        if loss + _unavoidable_loss(undecided) > self.ceiling:
            return
        forced = [group for group in undecided if group.simple and loss + group.price > self.ceiling]
        if forced:
            for group in forced:
                held = (group, held)
            rest = [group for group in undecided if not group.simple or loss + group.price <= self.ceiling]
            yield from (_Node(rest, loss, held) for _ in self._imposed(forced))
        elif undecided and undecided[0].simple:
            group, rest = undecided[0], undecided[1:]
            yield from (_Node(rest, loss, (group, held)) for _ in self._imposed([group]))
            if loss + group.price <= self.ceiling:
                yield from (_Node(rest, loss + group.price, held) for _ in self._excluded(group))
        else:
            yield from self._goal_children(_Node(undecided, loss, held, passed))

    def _excluded(self, group: Group) -> Iterator[bool]:
        """In arithmetic, a best valuation that is not made to meet an inequality meets its opposite."""
        linear = group.linear
        if linear is None or linear.relation not in (AT_LEAST, ABOVE) or self._effort is None:
            return iter((True,))
        return self._settled(lambda: self._store.post_all([linear.negated()]))

    def _goal_children(self, node: _Node) -> Iterator[_Node | Leaf]:
        """Branch on the first goal that can be proved. One that cannot may be, after the others."""
        goals, loss, held, passed = node
        if finite := self._finite_variables([*goals, *passed]):
            # One at a time, so that each goal prunes as soon as it is ground.
            labelling = ("$label_any", make_list(finite[:1]))
            yield from (node for _ in self._settled(partial(self._machine.schedule, labelling)))
            return
        doubt = None
        for group in goals:
            assert group.goal is not None
            rest = [other for other in goals if other is not group]
            proved = False
            try:
                for _ in group.goal.proofs(every=self._chooses_values):
                    proved = True
                    yield _Node(rest, node.loss, (group, node.held), passed)
            except NeedsValues:
                doubt = doubt or undecidable(
                    "unbound_goal", as_written(group.wish.constraint), group.wish.place
                )
                held = (group, held)
                continue
            if not proved:
                loss += group.price
                continue
            if group.goal.commits and _shares_a_variable(group, [*rest, *passed]):
                yield _Node(rest, node.loss, node.held, (*passed, group))
            elif node.loss + group.price <= self.ceiling:
                yield _Node(rest, node.loss + group.price, node.held, passed)
            return
        loss += sum(group.price for group in passed)
        if loss <= self.ceiling:
            yield from self._leaves(loss, held, doubt)
        # Values that these goals passed over, and that nothing has tried, may meet them after all.
        hiding = [group for group in passed if group.goal is not None and group.goal.has_hidden]
        for group in hiding:
            loss, held = loss - group.price, (group, held)
        if hiding and loss <= self.ceiling and loss < self._least_sure:
            wish = hiding[0].wish
            yield from self._leaves(
                loss, held, undecidable("unbound_goal", as_written(wish.constraint), wish.place)
            )

    def _finite_variables(self, goals: Sequence[Group]) -> list[Var]:
        """A goal is judged exactly when its variables have values, so those that can be given one are."""
        waiting = self._machine.local(Suspensions).undecided(self._since) if goals else []
        if not any(suspension.needs_search for suspension in waiting):
            return []
        from hclp.stores.finite.completion import unlabelled

        domains = unlabelled(self._machine, self._since)
        needed = variables(("", *(variable for goal in goals for variable in goal.variables)))
        return [variable for variable in needed if variable in domains and domains[variable].is_finite]

    def _leaves(self, loss: int, held: Any, doubt: PrologError | None) -> Iterator[Leaf]:
        machine, suspensions = self._machine, self._machine.local(Suspensions)
        groups = list(newest_first(held))
        met = frozenset(position for group in groups for position in group.members)
        uncertain = suspensions.undecided(self._since)
        whole = not uncertain and len(machine.choices) == self._height
        mark, height = len(machine.trail), len(machine.choices)
        for _ in self._settled(
            lambda: (
                not uncertain
                or machine.schedule(completing_goal(machine, self._since, self._shown, self._provisional))
            )
        ):
            wishes = ((as_written(wish.constraint), wish.place) for wish in self._problem.wishes)
            stuck = still_open(machine, self._since, wishes, allows_nonlinear=self._provisional)
            if (stuck := stuck if self._assumes_goals else doubt or stuck) is not None:
                yield Leaf(loss, met, None, stuck)
            else:
                self._least_sure = min(self._least_sure, loss)
                yield Leaf(loss, met, Region(snapshot(self._problem.required.term), met), None, whole)
            if loss > self.ceiling:
                del machine.choices[height:]
                machine.undo(mark)
                return


def _shares_a_variable(group: Group, others: Sequence[Group]) -> bool:
    own = set(variables(("", *group.variables)))
    return any(not own.isdisjoint(variables(("", *other.variables))) for other in others)


def _unavoidable_loss(groups: Sequence[Group]) -> int:
    """Of the groups with one subject, all but the first, which is the dearest, will be lost at best."""
    subjects = set()
    loss = 0
    for group in groups:
        if group.subject in subjects:
            loss += group.price
        elif group.subject is not None:
            subjects.add(group.subject)
    return loss
