"""Clauses compiled to Python functions from frame to frame.

``app([H|T], L, [H|R]) :- app(T, L, R)`` becomes a loop that unpacks its first argument and binds its
third. The goals after a call become a function of their own, whose frame holds the variables that
they need. Each function is compiled when it is first run.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from functools import cache

from hclp.engine.builtins import Kind
from hclp.engine.clauses import Clause, index_key
from hclp.engine.codegen import Code, Site, Step, Unit
from hclp.engine.database import Database, Predicate
from hclp.engine.goals import Branch, Call, Cut, Goals, Transparent, called_terms, goal_variables, goals_of
from hclp.engine.inline import Inliner, Path, is_test
from hclp.engine.terms import Term, Var, arguments_of, indicator_of, is_compound, new_var, subterms

# The name of a barrier for as long as no choice point has been pushed since it was set.
_HEIGHT = "len(choices)"
_MOST_NESTING = 15
# Built-ins that the compiler itself adds to a body; they bind no constrained variable.
_BOOKKEEPING = ("$recorded", "$undoing")


def fresh_call(predicate: Predicate) -> Site:
    """The site of a predicate's entry."""
    name, arity = predicate.indicator
    goal = (name, *(new_var() for _ in range(arity))) if arity else name
    return Site(None, lambda: [goal], predicate.in_library)


class PredicateCompiler:
    """Compiles clauses, each given with its `open_parts`, that are tried in order."""

    def __init__(
        self,
        database: Database,
        runtime: Mapping[str, object],
        predicate: Predicate,
        clauses: Sequence[tuple[Clause, set[int]]],
    ) -> None:
        self.database = database
        self.predicate = predicate
        self.unit = Unit(runtime)
        self.arguments = [f"a{position}" for position in range(predicate.indicator[1])]
        self.frame_items = ", ".join([*self.arguments, "k"])
        self._clauses = [_ClauseCompiler(self, clause, parts) for clause, parts in clauses]
        self._chains: dict[tuple[tuple[_ClauseCompiler, ...], bool], str] = {}
        self._loops = any(clause.calls_itself() for clause in self._clauses)

    def entry(self) -> Step:
        return self.unit.function(self._write_entry, fresh_call(self.predicate))

    def lone_clause(self) -> Step:
        """A step for one clause of a table, whose frame has the table's barrier after the arguments."""

        def write(code: Code) -> None:
            code.emit(f"{', '.join(['_', *self.arguments])}, barrier, k = frame")
            self._clauses[0].write(code, Path(), known=False, loops=False, barrier="barrier")

        return self.unit.function(write, fresh_call(self.predicate))

    def _write_entry(self, code: Code) -> None:
        code.emit(f"_, {self.frame_items} = frame")
        if self._loops:
            # Bounded, so that the machine gets its turn to look at the clock.
            with code.block("for _ in BURST"):
                self._write_dispatch(code)
            code.emit(f"return (frame[0], {self.frame_items})")
        else:
            self._write_dispatch(code)

    def _write_dispatch(self, code: Code) -> None:
        keyed: dict[Hashable, Term] = {c.key: c.first for c in self._clauses if c.key is not None}
        if len(self._clauses) < 2 or not keyed:
            self._write_chain(code, self._clauses, known=False, loops=self._loops)
            return
        code.emit("while type(a0) is Var and a0.ref is not None: a0 = a0.ref")
        for key, first in sorted(keyed.items(), key=lambda item: type(item[1]) is not tuple):
            with code.block(f"if {self._has_key(first)}"):
                chain = [clause for clause in self._clauses if clause.key in (None, key)]
                self._write_chain(code, chain, known=True, loops=self._loops)
        every = self._chain(self._clauses, known=False)
        code.emit(f"if isinstance(a0, Var): return {every}((None, {self.frame_items}))")
        unkeyed = [clause for clause in self._clauses if clause.key is None]
        self._write_chain(code, unkeyed, known=False, loops=self._loops)

    def _has_key(self, first: Term) -> str:
        constant = self.unit.constant
        if type(first) is tuple:
            return f"type(a0) is tuple and a0[0] == {constant(first[0])} and len(a0) == {len(first)}"
        same = f"a0 == {constant(first)}"
        return same if type(first) is str else f"type(a0) is {constant(type(first))} and {same}"

    def _write_chain(self, code: Code, chain: Sequence[_ClauseCompiler], known: bool, loops: bool) -> None:
        """Try the clauses of `chain`. If `known`, the first argument has the key of those that have one."""
        if not chain:
            code.emit("return fail()")
            return
        path = Path()
        if len(chain) > 1:
            path.alternative = f"({self._chain(chain[1:], known)}, {self.frame_items})"
            path.mark = "mark"
            code.emit("mark = len(trail)")
        chain[0].write(code, path, known, loops)

    def _chain(self, chain: Sequence[_ClauseCompiler], known: bool) -> str:
        def write(code: Code) -> None:
            code.emit(f"_, {self.frame_items} = frame")
            self._write_chain(code, chain, known, loops=False)

        key = (tuple(chain), known)
        if key not in self._chains:
            self._chains[key] = self.unit.lazy_function(write, fresh_call(self.predicate))
        return self._chains[key]


class _ClauseCompiler:
    def __init__(self, owner: PredicateCompiler, clause: Clause, open_parts: set[int]) -> None:
        self._owner = owner
        self._unit = owner.unit
        self._clause = clause
        self._barrier = new_var()
        self._goals = goals_of(clause.body, self._barrier)
        occurrences = Counter(part for part in subterms(("", clause.head, clause.body)) if type(part) is Var)
        self._inliner = Inliner(owner.unit, open_parts, occurrences)
        self._open = open_parts
        self.first: Term = next(iter(arguments_of(clause.head)), new_var())
        key = index_key(self.first)
        # The type keeps 1 and 1.0 apart.
        self.key: Hashable | None = None if key is None else (type(self.first).__name__, key)

    def calls_itself(self) -> bool:
        return any(
            indicator_of(term) == self._owner.predicate.indicator for term in called_terms(self._goals)
        )

    def write(self, code: Code, path: Path, known: bool, loops: bool, barrier: str = _HEIGHT) -> None:
        code.place = self._clause.place
        path.names[self._barrier] = barrier
        for name, pattern in zip(self._owner.arguments, arguments_of(self._clause.head), strict=True):
            if not (known and name == "a0" and self.key is not None):
                self._inliner.match(code, path, pattern, name)
            elif id(pattern) in self._open:
                self._inliner.match_arguments(code, path, pattern, name)
            elif type(pattern) is tuple:
                self._inliner.match(code, path, pattern, name)
        self._write_goals(code, path, self._goals, loops)

    def _write_goals(self, code: Code, path: Path, goals: Goals, loops: bool) -> None:
        """Every path through the code that this writes leaves the function or goes round its loop."""
        for position, goal in enumerate(goals):
            rest = goals[position + 1 :]
            if isinstance(goal, Cut):
                self._write_wake_check(code, path, goals[position:])
                path.alternative = None
                if path.names[goal.barrier] != _HEIGHT:
                    code.emit(f"del choices[{path.names[goal.barrier]}:]")
            elif isinstance(goal, Branch):
                self._write_wake_check(code, path, goals[position:])
                self._write_branch(code, path, goal, rest, loops)
                return
            elif isinstance(goal, Transparent):
                term = self._inliner.build(code, path, goal.term)
                self._push_alternative(code, path, goals[position:])
                after = self._frame(path, rest)
                code.emit(f"return (run_body, machine, {term}, {path.names[goal.barrier]}, {after})")
                return
            elif not self._write_call(code, path, goals[position:], goal.term, loops):
                return
        self._push_alternative(code, path, ())
        code.emit(f"return {path.continuation}")

    def _write_call(self, code: Code, path: Path, goals: Goals, term: Term, loops: bool) -> bool:
        """Write the first of `goals`; say whether control stays in this function."""
        inliner = self._inliner
        if is_compound(term, "=", 2):
            inliner.unification(code, path, term[1], term[2])
            return True
        predicate, arguments = self._owner.database.resolve_goal(term, self._owner.predicate.in_library)
        builtin = predicate.builtin
        if builtin is None or builtin.kind is not Kind.DETERMINISTIC:
            self._write_jump(code, path, predicate, arguments, goals[1:], loops)
            return False
        self._write_wake_check(code, path, goals)
        if term == "fail" or term == "false":
            code.emit(path.failure())
            return False
        if is_compound(term, "is", 2):
            inliner.assign(code, path, term[1], inliner.number(code, path, term[2]))
        elif is_test(term):
            code.emit(f"if not ({inliner.test(code, path, term)}): {path.failure()}")
        elif is_compound(term, "$recorded", 1):
            inliner.assign(code, path, term[1], "[machine.recorded]")
        else:
            values = "".join(f", {inliner.build(code, path, argument)}" for argument in arguments)
            if builtin.indicator[0] not in _BOOKKEEPING:
                path.note_binding()
            code.emit(f"if not {self._unit.constant(builtin.function)}(machine{values}): {path.failure()}")
        return True

    def _write_jump(
        self,
        code: Code,
        path: Path,
        predicate: Predicate,
        arguments: Sequence[Term],
        rest: Goals,
        loops: bool,
    ) -> None:
        callee = self._unit.constant(predicate)
        values = [self._inliner.build(code, path, argument) for argument in arguments]
        self._push_alternative(code, path, rest)
        items = ", ".join([*values, self._frame(path, rest)])
        if not predicate.defined:
            # Asked here, so that the error has this clause as its place.
            code.emit(f"if not {callee}.defined and not pending: machine.undefined({callee})")
        if loops and predicate is self._owner.predicate:
            if path.may_wake:
                code.emit(f"if pending: return ({callee}.entry, {items})")
            code.emit(f"{self._owner.frame_items} = {items}")
            code.emit("continue")
        else:
            code.emit(f"return ({callee}.entry, {items})")

    def _write_branch(self, code: Code, path: Path, branch: Branch, rest: Goals, loops: bool) -> None:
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
                self._write_goals(code, path.fork(), branch.first[len(tests) + 1 :], loops)
            self._write_goals(code, path, branch.second, loops)
            return
        path.alternative = self._frame(path, branch.second)
        path.mark, path.has_bound = self._unit.fresh("mark"), False
        path.names[branch.barrier] = _HEIGHT
        code.emit(f"{path.mark} = len(trail)")
        self._write_goals(code, path, branch.first, loops)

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
        code.emit(f"holds = {self._inliner.test(code, path, tests[0])}")
        for test in tests[1:]:
            with code.block("if holds"):
                code.emit(f"holds = {self._inliner.test(code, path, test)}")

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
            if path.names.get(variable) == _HEIGHT:
                path.names[variable] = self._inliner.local(variable)
                code.emit(f"{path.names[variable]} = {_HEIGHT}")
        code.emit(f"push(({path.mark}, {path.alternative}))")
        path.alternative = None

    def _frame(self, path: Path, goals: Goals) -> str:
        """An expression for the frame that runs `goals` and then the continuation."""
        if not goals:
            return path.continuation
        live = [variable for variable in goal_variables(goals) if variable in path.names]

        def write(code: Code) -> None:
            code.place = self._clause.place
            names = {variable: self._inliner.local(variable) for variable in live}
            code.emit(f"{', '.join(['_', *names.values()])}, k = frame")
            self._write_goals(code, Path(names), goals, loops=False)

        site = Site(self._clause.place, cache(lambda: called_terms(goals)), self._owner.predicate.in_library)
        items = [self._unit.lazy_function(write, site), *(path.names[v] for v in live), path.continuation]
        return f"({', '.join(items)})"
