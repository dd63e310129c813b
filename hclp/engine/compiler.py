"""A clause compiled to Python functions from frame to frame. `indexing` chooses between clauses.

``app([H|T], L, [H|R]) :- app(T, L, R)`` becomes a loop that unpacks its first argument and binds its
third. The goals after a call become a function of their own, whose frame holds the variables that
they need. Each function is compiled when it is first run.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache

from hclp.engine.bodies import CONNECTIVES
from hclp.engine.builtins import Kind
from hclp.engine.clauses import Clause
from hclp.engine.codegen import Code, Site, Unit
from hclp.engine.database import Database
from hclp.engine.goals import Branch, Call, Cut, Goals, Transparent, called_terms, goal_variables, goals_of
from hclp.engine.inline import Dialect, Inliner, Path, is_test
from hclp.engine.modules import Predicate
from hclp.engine.scopes import library_arguments, needs_scope
from hclp.engine.shortcuts import SHORTCUTS, Case
from hclp.engine.terms import (
    Indicator,
    Label,
    Term,
    Var,
    arguments_of,
    indicator_of,
    is_compound,
    name_of,
    new_var,
    subterms,
)

# The name of a barrier for as long as no choice point has been pushed since it was set.
HEIGHT = "len(choices)"
_MOST_NESTING = 15
# Built-ins that the compiler itself adds to a body; they bind no constrained variable.
_BOOKKEEPING = ("$recorded", "$undoing")
# A loop through one of these has to run in constant memory.
_CALLING_LAST = frozenset({"call", "apply", "^", ">>", "freeze", "when", *CONNECTIVES})


def _always_returns(predicate: Predicate) -> bool:
    """Whether it is the library's, and does not end by calling a goal of the program."""
    if (name := predicate.indicator[0]).startswith("$"):
        # The others stand for a label, which has a place of its own, or for a function of Python.
        return name in ("$loop", "$within")
    takes_plain_goals = all(type(kind) is int or kind == "^" for kind in predicate.meta.values())
    return predicate.in_library and takes_plain_goals and name not in _CALLING_LAST


class Target:
    """The predicate that is being compiled, and where its code goes."""

    def __init__(self, database: Database, unit: Unit, predicate: Predicate, dialect: Dialect) -> None:
        self.database = database
        self.unit = unit
        self.predicate = predicate
        self.dialect = dialect
        self.arguments = [f"a{position}" for position in range(predicate.indicator[1])]
        self.frame_items = ", ".join([*self.arguments, "k"])


class ClauseCompiler:
    """`open_parts` is as `goals.open_parts` gives it.

    Where a method takes `loop`, that is the statement which starts the predicate again on new arguments,
    or None if the code is not inside the predicate's loop.
    """

    def __init__(self, target: Target, clause: Clause, open_parts: set[int]) -> None:
        self._target = target
        self._unit = target.unit
        self._module = target.predicate.module
        self._clause = clause
        self._barrier = new_var()
        self.patterns = arguments_of(clause.head)
        self.goals = goals_of(clause.body, self._barrier)
        occurrences = Counter(part for part in subterms(("", clause.head, clause.body)) if type(part) is Var)
        self._inliner = Inliner(target.unit, open_parts, occurrences, target.dialect)
        self._open = open_parts

    def calls_itself(self) -> bool:
        predicate = self._target.predicate
        return predicate.wrapper is None and any(
            indicator_of(term) == predicate.indicator for term in called_terms(self.goals)
        )

    def commits_early(self) -> bool:
        """Whether a cut comes before anything that would need a choice point."""
        for goal in self.goals:
            if not (isinstance(goal, Call) and (is_test(goal.term) or is_compound(goal.term, "=", 2))):
                return isinstance(goal, Cut)
        return False

    def write(
        self, code: Code, path: Path, known: int | None, loop: str | None, barrier: str = HEIGHT
    ) -> None:
        """The argument at `known` has the key of the clause's own, if that is not a variable."""
        code.place = self._clause.place
        path.names[self._barrier] = barrier
        for position, (name, pattern) in enumerate(zip(self._target.arguments, self.patterns, strict=True)):
            if position != known or type(pattern) is Var:
                self._inliner.match(code, path, pattern, name)
            elif id(pattern) in self._open:
                self._inliner.match_arguments(code, path, pattern, name)
            elif type(pattern) in (tuple, float):
                self._inliner.match(code, path, pattern, name)
        self._write_goals(code, path, self.goals, loop)

    def _write_goals(self, code: Code, path: Path, goals: Goals, loop: str | None) -> None:
        """Every path through the code that this writes leaves the function or goes round its loop."""
        for position, goal in enumerate(goals):
            rest = goals[position + 1 :]
            if isinstance(goal, Cut):
                self._write_wake_check(code, path, goals[position:])
                path.alternative = None
                if path.names[goal.barrier] != HEIGHT:
                    code.emit(f"del choices[{path.names[goal.barrier]}:]")
                    path.may_wake = True  # It may have set off a cleanup.
            elif isinstance(goal, Branch):
                self._write_wake_check(code, path, goals[position:])
                self._write_branch(code, path, goal, rest, loop)
                return
            elif isinstance(goal, Transparent):
                term = self._inliner.build(code, path, self._own(goal.term))
                self._push_alternative(code, path, goals[position:])
                after = self._frame(path, rest)
                module, barrier = self._unit.constant(self._module), path.names[goal.barrier]
                code.emit(f"return (run_body, machine, {term}, {module}, {barrier}, {after})")
                return
            elif not self._write_call(code, path, goals[position:], goal.term, loop):
                return
        self._push_alternative(code, path, ())
        code.emit(f"return {path.continuation}")

    def _write_call(self, code: Code, path: Path, goals: Goals, term: Term, loop: str | None) -> bool:
        """Write the first of `goals`; say whether control stays in this function."""
        inliner, code.goal = self._inliner, indicator_of(term)
        if is_compound(term, "=", 2):
            inliner.unification(code, path, term[1], term[2])
            return True
        predicate, arguments = self._target.database.resolve_goal(self._own(term), self._module)
        builtin = predicate.builtin
        if is_compound(term, "\\=", 2):
            self._write_wake_check(code, path, goals)
            self._write_difference(code, path, predicate, term, goals[1:])
            return True
        if self._may_be_shadowed(term, predicate):
            own = self._target.database.entry(indicator_of(term), self._module)
            with code.block(f"if {self._unit.constant(own)}.defined"):
                self._write_jump(code, path.fork(), own, arguments_of(term), goals[1:], None)
        is_direct = builtin is not None and builtin.kind is Kind.DETERMINISTIC
        shortcut = SHORTCUTS.get(indicator_of(term)) if predicate.in_library else None
        if is_direct or shortcut is not None:
            self._write_wake_check(code, path, goals)
        if (case := shortcut and shortcut(inliner, code, path, term)) is not None:
            if is_direct:
                with code.block(f"if {case.condition}"):
                    self._write_case(code, path.fork(), case)
                with code.block("else"):
                    self._write_builtin(code, path, predicate, arguments)
            else:
                with code.block(f"if not ({case.condition})"):
                    self._write_jump(code, path.fork(), predicate, arguments, goals[1:], None)
                if case.body is not None:
                    self._write_goals(code, path, (*goals_of(case.body, new_var()), *goals[1:]), loop)
                    return False
                self._write_case(code, path, case)
            return True
        if not is_direct:
            self._write_jump(code, path, predicate, arguments, goals[1:], loop)
            return False
        if term == "fail" or term == "false":
            code.emit(path.failure())
            return False
        if is_compound(term, "is", 2):
            inliner.assign(code, path, term[1], inliner.number(code, path, term[2]), is_number=True)
        elif is_test(term):
            code.emit(f"if not ({inliner.test(code, path, term)}): {path.failure()}")
        elif is_compound(term, "$recorded", 1):
            inliner.assign(code, path, term[1], "[machine.recorded]")
        else:
            self._write_builtin(code, path, predicate, arguments)
        return True

    def _write_builtin(self, code: Code, path: Path, predicate: Predicate, arguments: Sequence[Term]) -> None:
        builtin = predicate.builtin
        assert builtin is not None
        values = "".join(f", {value}" for value in self._values(code, path, predicate, arguments))
        if builtin.indicator[0] not in _BOOKKEEPING:
            path.note_binding()
        code.emit(f"if not {self._unit.constant(builtin.function)}(machine{values}): {path.failure()}")

    def _write_case(self, code: Code, path: Path, case: Case) -> None:
        if case.test is not None:
            code.emit(f"if not ({case.test}): {path.failure()}")
        for target, expression in case.results:
            self._inliner.assign(code, path, target, expression)

    def _may_be_shadowed(self, goal: Term, predicate: Predicate) -> bool:
        """Whether the program may take the name over, as by assertz/1, while this code is running."""
        is_label = type(goal) is tuple and type(goal[0]) is Label and goal[0].prefix
        is_iso = predicate.builtin is not None and predicate.builtin.iso
        is_fixed = is_label or is_iso or name_of(goal).startswith("$")
        return predicate.in_library and not (is_fixed or self._target.predicate.in_library)

    def _own(self, goal: Term) -> Term:
        """A goal as it is to be built."""
        if not self._target.predicate.in_library:
            return goal
        return self._inliner.admit(library_arguments(self._target.database, goal))

    def _values(self, code: Code, path: Path, predicate: Predicate, arguments: Sequence[Term]) -> list[str]:
        values = [self._inliner.build(code, path, argument) for argument in arguments]
        if needs_scope(self._module, predicate):
            constant = self._unit.constant
            for position, kind in predicate.meta.items():
                values[position] = f"scoped({constant(self._module)}, {constant(kind)}, {values[position]})"
        return values

    def _write_difference(
        self, code: Code, path: Path, predicate: Predicate, goal: Term, rest: Goals
    ) -> None:
        """``Left \\= Right``, which is a plain test unless it wakes a constraint."""
        left, right = (self._inliner.build(code, path, side) for side in goal[1:])
        code.emit(f"unifies = machine.unifies({left}, {right})")
        with code.block("if unifies is None"):
            self._write_jump(code, path.fork(), predicate, goal[1:], rest, None)
        code.emit(f"if unifies: {path.failure()}")

    def _write_jump(
        self,
        code: Code,
        path: Path,
        predicate: Predicate,
        arguments: Sequence[Term],
        rest: Goals,
        loop: str | None,
    ) -> None:
        callee = self._unit.constant(predicate)
        values = self._values(code, path, predicate, arguments)
        self._push_alternative(code, path, rest)
        if not rest and not self._target.predicate.in_library and _always_returns(predicate):
            # A frame that does nothing, by which an error in the library finds this clause.
            rest = (Call("true"),)
        items = ", ".join([*values, self._frame(path, rest, code.goal)])
        if not predicate.defined:
            # Asked here, so that the error has this clause as its place.
            code.emit(f"if not {callee}.defined and not pending: machine.undefined({callee})")
        if loop is not None and predicate is self._target.predicate:
            if path.may_wake:
                code.emit(f"if pending: return ({callee}.entry, {items})")
            code.emit(f"{self._target.frame_items} = {items}")
            code.emit(loop)
        else:
            code.emit(f"return ({callee}.entry, {items})")

    def _write_branch(self, code: Code, path: Path, branch: Branch, rest: Goals, loop: str | None) -> None:
        self._push_alternative(code, path, (branch, *rest))
        if rest:
            inside = goal_variables((branch,))
            for variable in goal_variables(rest):
                if variable in inside:
                    self._inliner.build(code, path, variable)
            after = self._unit.fresh("k")
            code.emit(f"{after} = {self._frame(path, rest)}")
            path.continuation = after
        tests = self._leading_tests(branch)
        if tests and code.depth < _MOST_NESTING:
            self._write_tests(code, path, tests)
            with code.block("if holds"):
                self._write_goals(code, path.fork(), branch.first[len(tests) + 1 :], loop)
            self._write_goals(code, path, branch.second, loop)
            return
        path.alternative = self._frame(path, branch.second)
        path.mark, path.has_bound = self._unit.fresh("mark"), False
        path.is_needed, path.falls_through = None, False
        path.names[branch.barrier] = HEIGHT
        code.emit(f"{path.mark} = len(trail)")
        self._write_goals(code, path, branch.first, loop)

    @staticmethod
    def _leading_tests(branch: Branch) -> list[Term]:
        """The condition of an if-then-else, if it is made of tests alone."""
        tests: list[Term] = []
        for goal in branch.first:
            if isinstance(goal, Cut) and goal.barrier is branch.barrier:
                return tests
            if not (isinstance(goal, Call) and is_test(goal.term)):
                break
            tests.append(goal.term)
        return []

    def _write_tests(self, code: Code, path: Path, tests: list[Term]) -> None:
        for variable in goal_variables(tuple(map(Call, tests))):
            self._inliner.build(code, path, variable)
        code.goal = indicator_of(tests[0])
        code.emit(f"holds = {self._inliner.test(code, path, tests[0])}")
        for test in tests[1:]:
            code.goal = indicator_of(test)
            with code.block("if holds"):
                code.emit(f"holds = {self._inliner.test(code, path.fork(), test)}")

    def _write_wake_check(self, code: Code, path: Path, goals: Goals) -> None:
        """Leave for the machine, which wakes constraints, and come back at `goals`."""
        if path.may_wake:
            path.may_wake = False
            with code.block("if pending"):
                leaving = path.fork()
                self._push_alternative(code, leaving, goals)
                code.emit(f"return {self._frame(leaving, goals)}")

    def _push_alternative(self, code: Code, path: Path, goals: Goals) -> None:
        if path.alternative is None:
            return
        for variable in goal_variables(goals):
            if path.names.get(variable) == HEIGHT:
                path.names[variable] = self._inliner.local(variable)
                code.emit(f"{path.names[variable]} = {HEIGHT}")
        push = f"push(({path.mark}, {path.alternative}))"
        code.emit(push if path.is_needed is None else f"if {path.is_needed}: {push}")
        path.alternative = None

    def _frame(self, path: Path, goals: Goals, after: Indicator | None = None) -> str:
        """An expression for the frame that runs `goals` and then the continuation."""
        if not goals:
            return path.continuation
        live = [variable for variable in goal_variables(goals) if variable in path.names]

        def write(code: Code) -> None:
            code.place = self._clause.place
            names = {variable: self._inliner.local(variable) for variable in live}
            code.emit(f"{', '.join(['_', *names.values()])}, k = frame")
            self._write_goals(code, Path(names), goals, loop=None)

        site = Site(self._clause.place, cache(lambda: called_terms(goals)), self._module, after)
        items = [self._unit.lazy_function(write, site), *(path.names[v] for v in live), path.continuation]
        return f"({', '.join(items)})"
