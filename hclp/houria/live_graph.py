"""The solution graph of a live planner: local changes that keep it best, and their undoing.

The graph is best because it is acyclic as a whole and falls into groups that compete for no variable,
each best by itself. A group is of one of two kinds.

*Tight*: its constraints are simple, and the enforced ones would be best even if cycles were allowed.
They are then a best basis of a transversal matroid, which stays best under one exchange for each
addition or removal. A variable's *walkabout* rank (DeltaBlue's word) is that of the weakest constraint
whose loss would free it. It is computed on demand; if it is known for a variable, it is known for the
others that the variable's writer could write.

*Loose*: anything else. The variables that its constraints can write are marked, and a change that
touches them has the group planned again (see `regions`).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import inf

from .constraints import Constraint, Method, Rank, Variable
from .rules import REQUIRED, Criterion

_FREE: Rank = (inf, 0)


class LiveGraph:
    def __init__(self, criterion: Criterion, relabel: Callable[..., None]) -> None:
        # The planner's way to change a constraint's strength or weight.
        self.relabel = relabel
        self.criterion = criterion
        self._weighs = criterion is not Criterion.SATISFIED_COUNT
        self.constraints: dict[Constraint, None] = {}
        self.version = 0  # Counts the changes made, so that plans know when they are stale.
        # The change in progress.
        self._added: list[Constraint] = []
        self._removed: list[Constraint] = []
        self._old_methods: list[tuple[Constraint, Method | None]] = []
        self._remarked: list[Variable] = []

    def rank(self, constraint: Constraint) -> None:
        level = constraint.level
        constraint._rank = (level, -constraint.weight if self._weighs else -1) if level else (0, 0)
        if constraint._method is not None:
            for variable in constraint._method.outputs:
                _forget_walkabout(variable)

    def _link(self, constraint: Constraint) -> None:
        if constraint.level:
            self.rank(constraint)
        self.constraints[constraint] = None
        for variable in constraint._targets:
            variable._rivals[constraint] = None
        for variable in constraint.variables:
            if constraint not in variable._users:
                if variable._users is variable._rivals:
                    variable._users = dict(variable._rivals)
                variable._users[constraint] = None

    def grow(self, constraint: Constraint) -> bool:
        """Add and run a constraint that can write an unused variable and join a tight group, if it is one.

        Most of a network is built this way. The method runs before anything changes and nothing is
        downstream of it, so this needs no journal, no ordering and no commit.
        """
        chosen = None
        for method in constraint.methods:
            variable = method.outputs[0]
            if variable._loose:
                return False
            if chosen is None and not variable._users:
                chosen = method
        if chosen is None or not constraint._simple:
            return False
        output = chosen.outputs[0]
        recipe = chosen._how()
        if recipe is not None:
            (output._value,) = recipe.function(*chosen._constants, *[each._value for each in chosen.inputs])
        self._link(constraint)
        constraint._method, output._writer, output._walkabout = chosen, constraint, None
        self.version += 1
        return True

    # Changes, which can be undone until they are committed.

    def attach(self, constraint: Constraint) -> None:
        self._added.append(constraint)
        self._link(constraint)

    def detach(self, constraint: Constraint) -> None:
        # It keeps its place in every list until the commit, as the order decides between ties.
        self._removed.append(constraint)
        constraint._leaving = True
        self.assign(constraint, None)

    def assign(self, constraint: Constraint, method: Method | None) -> None:
        """Enforce `constraint` by `method`, whose outputs are free, or stop enforcing it."""
        self._old_methods.append((constraint, constraint._method))
        _set_method(constraint, method)

    def mark(self, variable: Variable, loose: bool) -> None:
        if variable._loose != loose:
            self._remarked.append(variable)
            variable._loose = loose

    def checkpoint(self) -> int:
        return len(self._old_methods)

    def changed_since(self, checkpoint: int) -> dict[Constraint, Method | None]:
        """The constraints that have been assigned to, each with the method that it had then."""
        changed: dict[Constraint, Method | None] = {}
        for constraint, method in self._old_methods[checkpoint:]:
            changed.setdefault(constraint, method)
        return changed

    def restore_methods(self, checkpoint: int) -> None:
        while len(self._old_methods) > checkpoint:
            _set_method(*self._old_methods.pop())

    def commit(self) -> None:
        self.version += 1
        self._end_change(self._removed)

    def roll_back(self) -> None:
        self.restore_methods(0)
        for variable in self._remarked:
            variable._loose = not variable._loose
        for constraint in self._removed:
            constraint._leaving = False
        self._end_change(self._added)

    def _end_change(self, gone: list[Constraint]) -> None:
        for constraint in gone:
            self.constraints.pop(constraint, None)
            for variable in constraint.variables:
                variable._users.pop(constraint, None)
                variable._rivals.pop(constraint, None)
                if not variable._rivals:
                    variable._loose = False
        self._added, self._removed, self._old_methods, self._remarked = [], [], [], []

    # Local changes. Each returns false, with no method changed, if it cannot vouch for the result.

    def enforce_last(self, constraint: Constraint) -> bool:
        """Enforce a new constraint that has outputs which nobody else touches."""
        for method in constraint.methods:
            for variable in method.outputs:
                if len(variable._users) > 1:
                    break
            else:
                self.assign(constraint, method)
                if not is_tight(constraint):
                    self._loosen(constraint)
                return True
        return False

    def enforce_by_exchange(self, constraint: Constraint) -> bool:
        """In a tight group, let an unenforced constraint displace the weakest in its way, if weaker."""
        if not is_tight(constraint):
            return False
        weakest = max(map(walkabout, constraint._targets))
        if weakest <= constraint._rank:
            return constraint.level != REQUIRED
        path = []
        claimant: Constraint | None = constraint
        while claimant is not None and claimant._rank != weakest:
            step = None
            for method in claimant.methods:
                variable = method.outputs[0]
                if variable._walkabout == weakest and variable._writer is not claimant:
                    if variable._writer is None:
                        step = method
                        break
                    step = step or method
            assert step is not None, "a walkabout rank comes from somewhere upstream"
            path.append((claimant, step))
            claimant = step.outputs[0]._writer
        checkpoint = self.checkpoint()
        if claimant is not None:
            self.assign(claimant, None)
        for claimant, step in reversed(path):
            self.assign(claimant, step)
        # A cycle would have to enter the path from the side, through an input that is not on it.
        entered = len(constraint.variables) > 1 or any(len(each.variables) > 2 for each, _ in path)
        if entered and downstream([each for each, _ in path]) is None:
            self.restore_methods(checkpoint)
            return False
        return True

    def refill(self, freed: Variable) -> bool:
        """Give a variable of a tight group, just freed, to the strongest constraint that can use it."""
        strongest: Constraint | None = None
        reached = [freed]
        seen = set()
        for variable in reached:
            for rival in variable._rivals:
                if rival._method is None:
                    if not rival._leaving and (strongest is None or rival._rank < strongest._rank):
                        strongest = rival
                elif rival not in seen:
                    seen.add(rival)
                    reached.append(rival._method.outputs[0])
        return strongest is None or self.enforce_by_exchange(strongest)

    def _loosen(self, constraint: Constraint) -> None:
        reached = [constraint]
        for each in reached:
            for variable in each._targets:
                if not variable._loose:
                    self.mark(variable, True)
                    reached += variable._rivals


def is_tight(constraint: Constraint) -> bool:
    for variable in constraint._targets:
        if variable._loose:
            return False
    return constraint._simple


def _set_method(constraint: Constraint, method: Method | None) -> None:
    if constraint._method is not None:
        for variable in constraint._method.outputs:
            variable._writer = None
            if variable._walkabout is not None:
                _forget_walkabout(variable)
    constraint._method = method
    if method is not None:
        for variable in method.outputs:
            variable._writer = constraint
            if variable._walkabout is not None:
                _forget_walkabout(variable)


def _forget_walkabout(variable: Variable) -> None:
    variable._walkabout = None
    stale = [variable]
    while stale:
        for rival in stale.pop()._rivals:
            if rival._method is not None:
                output = rival._method.outputs[0]
                if output._walkabout is not None:
                    output._walkabout = None
                    stale.append(output)


def walkabout(variable: Variable) -> Rank:
    """The walkabout rank of a variable whose group has simple constraints only."""
    stack = [variable]
    while variable._walkabout is None:
        top = stack[-1]
        writer = top._writer
        rank = _FREE if writer is None else writer._rank
        height = len(stack)
        if writer is not None and top._walkabout is None:
            for other in writer._targets:
                if other is top:
                    continue
                if other._walkabout is None:
                    stack.append(other)
                elif other._walkabout > rank:
                    rank = other._walkabout
        if len(stack) == height:
            top._walkabout = top._walkabout or rank
            stack.pop()
    return variable._walkabout


def downstream(roots: Iterable[Constraint]) -> list[Constraint] | None:
    """The enforced `roots` and all that depends on them, in an order to run them; None if in a cycle."""
    waiting = {root: 0 for root in roots if root._method is not None}
    reached = list(waiting)
    # The readers of all of them lie end to end: a list for each would keep the collector busy.
    readers: list[Constraint | None] = []
    first_reader: dict[Constraint, int] = {}
    for constraint in reached:
        assert constraint._method is not None
        first_reader[constraint] = len(readers)
        for variable in constraint._method.outputs:
            for user in variable._users:
                method = user._method
                if method is None or user is constraint:
                    continue
                if user._simple or variable in method.inputs:
                    readers.append(user)
                    if user in waiting:
                        waiting[user] += 1
                    else:
                        waiting[user] = 1
                        reached.append(user)
        readers.append(None)
    order = [constraint for constraint in reached if not waiting[constraint]]
    for constraint in order:
        index = first_reader[constraint]
        while (reader := readers[index]) is not None:
            index += 1
            waiting[reader] -= 1
            if not waiting[reader]:
                order.append(reader)
    return order if len(order) == len(reached) else None
