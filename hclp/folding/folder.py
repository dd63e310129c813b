"""Running all the derivations of a goal at once.

Each choice runs its branches in turn, merges what they bind, and goes on once. Branches that come to the same
call wait for each other, so that the call is folded once for all of them: that keeps a subset linear.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Generator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import count
from operator import or_
from typing import Any, NamedTuple, TypeAlias

from hclp.engine.bodies import unqualified
from hclp.engine.copying import resolve
from hclp.engine.modules import Predicate
from hclp.engine.order import identical
from hclp.engine.recursion import unrolled
from hclp.engine.terms import Term, Var, is_compound, subterms, variables
from hclp.folding.conditions import Branch, Unfoldable, negated, total
from hclp.folding.merging import Merging
from hclp.folding.revisits import Revisits, Tabled, extend_reach
from hclp.folding.scope import Bindings, Call, Scope, Step, Steps
from hclp.folding.stating import Statement
from hclp.folding.stepping import Stepping

# How often the branches of a recursion may come to calls that differ in their values, and go on apart.
MOST_MISSES = 30

# Goals for a replay, and choices: lists of branches, each with its own trace.
Trace: TypeAlias = list[Any]
_Run: TypeAlias = Generator[Any, Any, Any]


class Accumulates(Exception):
    """The predicate's calls would be better shared with symbols for the arguments that differ."""

    def __init__(self, predicate: Predicate) -> None:
        self.predicate = predicate


@dataclass(eq=False)
class _Thread:
    """A branch under way. `rest` is a linked list of what it has to do, and `count` bounds its derivations.

    Between its runs it keeps its `bindings`, and then either the call that it `awaits` or its `values`.
    """

    branch: Branch
    rest: Any
    may_wait: bool = True
    count: int = 1
    bindings: Bindings = ()
    awaits: Term = None
    values: dict[Var, Term] | None = None
    trace: Trace = field(default_factory=list)


class _Choice(NamedTuple):
    """Variables that were born within the `spans` of the clock belong to its branches."""

    threads: list[_Thread]
    ways: int
    target: Predicate | None
    spans: list[range]


class _Determine(NamedTuple):
    equation: Statement


class _Entered(NamedTuple):
    """A tabled call, to be run by its clauses."""

    call: Call


class Folder:
    """Calls of the `accumulating` predicates are shared even if their values differ; None shares none."""

    def __init__(
        self,
        scope: Scope,
        levels: tuple[str, ...],
        accumulating: Collection[Predicate] | None,
        tabled: Mapping[Predicate, bool],
    ) -> None:
        self._scope, self._machine, self._accumulating = scope, scope.machine, accumulating
        self.stepping = Stepping(scope, levels)
        self.statements: list[Statement] = []
        self._revisits = Revisits(scope, tabled)
        # Those of the tabled calls outlive a caller that fails.
        self._lasting: list[Statement] = []
        self._bits = (1 << number for number in count())
        # The value of each constrained variable that has one wherever it is used.
        self.definitions: dict[Var, Term] = {}
        self._misses, self._open = Counter[Predicate](), Counter[Predicate | None]()

    def fold(self, prelude: Call, call: Call) -> tuple[Trace, int] | None:
        """The trace of the call and a bound on its derivations; None if it has none. Bindings stay."""
        mark, thread = len(self._machine.trail), _Thread(self._scope.root, None)
        for own in (prelude, call):
            thread.rest, thread.trace = (own, None), []
            if not unrolled(self._run(thread, None)):
                return None
        self._define(self._scope.bound_since(mark))
        self.statements += self._lasting
        return thread.trace, thread.count

    def _define(self, bindings: Bindings) -> None:
        self.definitions.update((own, resolve(own)) for own, _ in bindings if own in self._scope.constrained)

    def _run(self, thread: _Thread, target: Predicate | None) -> _Run:
        """Until it ends, or comes to a call of the target. False if it fails."""
        while thread.rest is not None:
            task, rest = thread.rest
            if thread.may_wait and target is not None and type(task) is Call and self._calls(task, target):
                return True
            thread.rest, thread.may_wait = rest, thread.may_wait or type(task) is Call
            if type(task) is _Choice:
                holds = yield self._advance(thread, task)
            elif (tabled := self._tabled(task)) is not None and not self._scope.symbols.among(task.goal):
                holds = yield self._recall(thread, task, tabled)
            else:
                steps = self._steps(task) if tabled is None else self._revisits.cases(task, thread.trace)
                if len(steps.each) > 1:
                    holds = yield self._advance(thread, self._choice(steps, getattr(task, "goal", None)))
                elif holds := bool(steps.each):
                    self._take(thread, steps.each[0])
            if not holds:
                return False
        return True

    def _tabled(self, task: object) -> Predicate | None:
        if not isinstance(task, Call) or type(task.goal) is not tuple or task.goal[0] == ":":
            return None
        if (predicate := self.stepping.predicate_of(task)) is None or predicate.in_library:
            return None
        if self._revisits.tabled.get(predicate):
            return predicate
        self._revisits.note(task, predicate, accumulates=predicate in (self._accumulating or ()))
        return None

    def _recall(self, thread: _Thread, call: Call, predicate: Predicate) -> _Run:
        """Go on with the outputs of a call that is folded once for all its callers. False if it fails."""
        tables, key = self._revisits.tables, self._revisits.key(call.goal)
        is_outermost, table = predicate not in tables, tables.setdefault(predicate, {})
        if key not in table:
            table[key] = None
            self._revisits.enter()
            table[key] = yield self._alone(call)
            self._revisits.leave()
        if (folded := table[key]) is None:
            raise Unfoldable("calls itself without end")
        if folded.values is not None:
            folded.callers.append(thread.branch.flag)
            extend_reach(thread.branch, folded.branch.within | folded.branch.reached)
            thread.count *= folded.derivations
            thread.trace += (("=", call.goal, folded.goal), [(folded.branch, folded.trace)])
            thread.rest = ((("", *variables(call.goal)), folded.values), thread.rest)
        for each in filter(None, tables.pop(predicate).values()) if is_outermost else ():
            self._scope.unknowns.require(("#=", each.branch.flag, total(each.callers)))
        return folded.values is not None

    def _alone(self, call: Call) -> _Run:
        scope, mark, outer = self._scope, len(self._machine.trail), (self._scope.branch, self.statements)
        goal = scope.renamed(call.goal)
        outputs = ("", *variables(goal))
        for own, copied in zip(variables(call.goal), variables(goal), strict=True):
            if own in scope.constrained:
                scope.constrained[copied] = []
        scope.branch, self.statements = scope.unknowns.branch(scope.root), []
        scope.branch.within = next(self._bits)
        thread, values = _Thread(scope.branch, (_Entered(call.of(goal)), None)), None
        if (yield self._run(thread, None)):
            if not scope.symbols.is_closed(values := resolve(outputs)):
                raise Unfoldable("leaves variables to several callers")
            self._define(scope.bound_since(mark))
            self._lasting += self.statements
        self._machine.undo(mark)
        scope.branch, self.statements = outer
        return Tabled(thread.branch, goal, values, thread.trace, thread.count, [])

    def _calls(self, call: Call, target: Predicate) -> bool:
        is_written = type(call.goal) is tuple and not is_compound(call.goal, ":", 2)
        return is_written and self.stepping.predicate_of(call) is target

    def _steps(self, task: Call | Step | _Determine | tuple[Term, Term]) -> Steps:
        if isinstance(task, Call):
            return self.stepping.steps(task)
        if isinstance(task, _Entered):
            return self.stepping.steps(task.call)
        if isinstance(task, Step):
            return Steps([task])
        if isinstance(task, _Determine):
            step = (
                None if task.equation.is_used else self.stepping.stating.determining(task.equation.call.goal)
            )
            task.equation.is_used |= step is not None and task.equation.branch is self._scope.branch
            return Steps([step or Step()])
        return self.stepping.steps(Call(("=", *task), self._machine.database.system))

    def _take(self, thread: _Thread, step: Step) -> None:
        scope = self._scope
        scope.unknowns.require(step.condition, scope.branch.flag)
        scope.bind(step.bindings)
        thread.trace += [step.replay] * (step.replay != "true")
        for task in reversed(step.calls):
            thread.rest = (task, thread.rest)
        for statement in step.states:
            self._state(statement, scope.branch)
        for variable, value in step.bindings:
            if variable in scope.constrained:
                stated, above = scope.constrained[variable], set(scope.branch.ancestors())
                self._constrain(value, stated)
                for equation in (each for each in stated if each.branch in above and not each.is_used):
                    thread.rest = (_Determine(equation), thread.rest)

    def _state(self, statement: Statement, branch: Branch) -> None:
        statement.branch = branch
        self.statements.append(statement)
        self._constrain(statement.call.goal, [statement] * statement.may_bind)
        self._constrain(statement.weight, [])

    def _constrain(self, term: Term, stated: Sequence[Statement]) -> None:
        for variable in variables(term):
            if variable not in self._scope.symbols:
                own = self._scope.constrained.setdefault(variable, [])
                own += (each for each in list(stated) if each not in own)

    def _choice(self, steps: Steps, goal: Term) -> _Choice:
        unknowns, parent = self._scope.unknowns, self._scope.branch
        threads = []
        for step in steps.each:
            if steps.are_exclusive and parent.flag == 1 and type(step.condition) is not int:
                branch, step = Branch(unknowns.named(step.condition), parent), step._replace(condition=1)
            else:
                branch = unknowns.branch(parent)
            # A goal that has been split on a symbol goes on, unless it has only been given another.
            is_again = (
                bool(step.calls)
                and step.calls[0].goal is unqualified(goal)
                and not isinstance(step.bindings[0][1], Var)
            )
            threads.append(_Thread(branch, (step, None), may_wait=not is_again))
        unknowns.require(("#=", total(thread.branch.flag for thread in threads), parent.flag))
        parent.choices.append([thread.branch for thread in threads])
        ways = steps.ways or (1 if steps.are_exclusive else self._scope.most_alike(steps.each))
        target = self._target(steps)
        return _Choice(threads, ways, None if target and self._revisits.tabled.get(target) else target, [])

    def _target(self, steps: Steps) -> Predicate | None:
        """The predicate that several branches call, or else the one whose clauses they are in."""
        calls = [call for step in steps.each for call in step.calls]
        called = Counter(
            own for step in steps.each for own in dict.fromkeys(map(self.stepping.predicate_of, step.calls))
        )
        owner = calls[0].owner if calls else None
        common = [
            own for own, times in called.items() if times > 1 and own is not None and own.builtin is None
        ]
        return owner if not common or owner in common else common[-1]

    def _advance(self, outer: _Thread, choice: _Choice) -> _Run:
        """Run the branches until all have ended, or all wait for one call. False if all fail."""
        scope, parent = self._scope, self._scope.branch
        self._open[choice.target] += 1
        while any(thread.values is None for thread in choice.threads):
            choice.spans.append(range(scope.now(), 1 << 62))
            waiting = [thread for thread in choice.threads if thread.values is None]
            outer.trace.append(
                [(thread.branch, trace) for thread in waiting for trace in [self._new_trace(thread)]]
            )
            for thread in waiting:
                if not (yield self._resume(thread, choice)):
                    choice.threads.remove(thread)
            scope.branch, choice.spans[-1] = parent, range(choice.spans[-1].start, scope.now())
            for group in self._groups(choice):
                tasks = (
                    self._shared(group),
                    (choice._replace(threads=group, spans=list(choice.spans)), None),
                )
                if len(group) == len(choice.threads):
                    outer.rest = (tasks[0], (tasks[1][0], outer.rest))
                    self._open[choice.target] -= 1
                    return True
                choice.threads[:] = [
                    *(own for own in choice.threads if own not in group),
                    self._joined(group, tasks),
                ]
        self._open[choice.target] -= 1
        if choice.threads:
            extend_reach(parent, reduce(or_, (thread.branch.reached for thread in choice.threads)))
            counts = [thread.count for thread in choice.threads]
            outer.count *= sum(sorted(counts)[-choice.ways :])
            choice.threads[0].branch.is_sure = len(choice.threads) == 1
            merging = Merging(scope, [(own.branch, own.values or {}) for own in choice.threads], choice.spans)
            step = Step(merging.bindings())
            for branch, variable, value in merging.equalities:
                self._state(Statement(Call(("=", variable, value), self._machine.database.system)), branch)
            self._take(outer, step)
        return bool(choice.threads)

    @staticmethod
    def _new_trace(thread: _Thread) -> Trace:
        thread.trace = []
        return thread.trace

    def _resume(self, thread: _Thread, choice: _Choice) -> _Run:
        scope, mark, stated = self._scope, len(self._machine.trail), len(self.statements)
        scope.branch = thread.branch
        if any(own.ref is not None and own not in scope.symbols for own, _ in thread.bindings):
            raise Unfoldable("binds a variable that one of its callers has bound too")
        scope.bind([(own, value) for own, value in thread.bindings if own.ref is None])
        holds = yield self._run(thread, choice.target)
        thread.bindings, thread.may_wait = scope.bound_since(mark), False
        if not holds:
            del self.statements[stated:]
            scope.unknowns.require(negated(thread.branch.flag))
        elif thread.rest is not None:
            thread.awaits = resolve(thread.rest[0].goal)
        else:
            bound = [(own, value) for own, value in thread.bindings if own not in scope.symbols]
            self._define([pair for pair in bound if scope.is_born_in(pair[0], choice.spans)])
            thread.values = {own: resolve(own) for own, _ in bound if not scope.is_born_in(own, choice.spans)}
        self._machine.undo(mark)
        return holds

    def _groups(self, choice: _Choice) -> list[list[_Thread]]:
        """The threads that wait, and can share their call with another."""
        groups: list[list[_Thread]] = []
        accumulates = choice.target in (self._accumulating or ())
        for thread in (thread for thread in choice.threads if thread.values is None):
            if (
                group := next((own for own in groups if self._fit(own[0], thread, accumulates)), None)
            ) is not None:
                group.append(thread)
                continue
            is_missed = (
                any(self._fit(own[0], thread, True) for own in groups) and self._open[choice.target] > 1
            )
            if is_missed and self._accumulating is not None and choice.target is not None:
                self._misses[choice.target] += 1
                if self._misses[choice.target] > MOST_MISSES:
                    raise Accumulates(choice.target)
            groups.append([thread])
        return [group for group in groups if len(group) > 1]

    def _fit(self, first: _Thread, second: _Thread, accumulates: bool) -> bool:
        """Whether two calls differ only in their outputs, or also in values if the predicate accumulates."""
        symbols, outputs = self._scope.symbols, []
        for one, other in zip(first.awaits[1:], second.awaits[1:], strict=True):
            if all(isinstance(own, Var) and own not in symbols for own in (one, other)):
                outputs += [(one, other)] * (one is not other)
            elif not identical(one, other) and not (accumulates and symbols.is_closed(("", one, other))):
                return False
        once = all(
            _occurs_once(pair[at], thread.awaits)
            for pair in outputs
            for at, thread in enumerate((first, second))
        )
        return once and first.rest[0].module is second.rest[0].module

    def _shared(self, group: list[_Thread]) -> Call:
        """The call that stands for those of the threads, which go on after it with its outputs."""
        call: Call = group[0].rest[0]
        scope, arguments = self._scope, []
        merging = Merging(scope, [(thread.branch, {}) for thread in group], [])
        outputs: list[tuple[Sequence[Term], Var]] = []
        for own in zip(*(thread.awaits[1:] for thread in group), strict=True):
            if (
                isinstance(own[0], Var)
                and own[0] not in scope.symbols
                and any(each is not own[0] for each in own)
            ):
                outputs.append((own, output := scope.variable()))
                arguments.append(output)
                if any(each in scope.constrained for each in own):
                    scope.constrained[output] = []
            else:
                arguments.append(merging.merged(own))
        goal = (call.goal[0], *arguments)
        for at, thread in enumerate(group):
            own, rest = thread.rest
            thread.trace.append(("=", own.goal, goal))
            passing = ("", *(each[at] for each, _ in outputs)), ("", *(output for _, output in outputs))
            thread.rest, thread.may_wait = (passing, rest), True
        return call.of(goal)

    def _joined(self, group: list[_Thread], tasks: Any) -> _Thread:
        """One thread for some of a choice's, which makes their call and then resumes them."""
        unknowns, parent = self._scope.unknowns, self._scope.branch
        branch = unknowns.branch(parent)
        unknowns.require(("#=", total(own.branch.flag for own in group), branch.flag))
        branch.choices.append([thread.branch for thread in group])
        for thread in group:
            thread.branch.parent = branch
        return _Thread(branch, tasks, may_wait=False)


def _occurs_once(variable: Var, term: Term) -> bool:
    return sum(part is variable for part in subterms(term)) == 1
