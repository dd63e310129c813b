"""The ways to go on from one goal, when some of its values depend on choices."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from typing import Any

from hclp.engine.bodies import CONNECTIVES
from hclp.engine.control import extended
from hclp.engine.copying import resolve, substitute
from hclp.engine.errors import PrologError
from hclp.engine.inline import COMPARISONS, is_test
from hclp.engine.lists import proper_list
from hclp.engine.machine import provable
from hclp.engine.modules import SYSTEM, Predicate
from hclp.engine.scopes import library_arguments, scoped_arguments
from hclp.engine.terms import (
    NIL,
    Indicator,
    Term,
    Var,
    conjunction,
    deref,
    indicator_of,
    is_callable,
    is_compound,
    is_ground,
    make_list,
    operands,
    variables,
)
from hclp.folding.arithmetic import PROLOG, NoForm
from hclp.folding.conditions import Condition, Unfoldable, all_of, any_of, negated
from hclp.folding.lists import Lists
from hclp.folding.natively import Natively
from hclp.folding.scope import NOTHING, Call, Scope, Step, Steps, one
from hclp.folding.stating import Stating
from hclp.folding.symbols import MOST_CASES, NeedsCases
from hclp.goals.purity import Purity
from hclp.stores.expressions import NotLinear, Undefined
from hclp.syntax.grammar_rules import translate_body

_UNDECIDED = "tests or commits to something that the solvers decide"
_FEW_FLOATS = 12
_TYPE_TESTS = ("var", "nonvar", "atom", "number", "integer", "float", "atomic", "compound", "callable")
_OF_NUMBERS = {"var": 0, "nonvar": 1, "atom": 0, "number": 1, "atomic": 1, "compound": 0, "callable": 0}


def _is_computed(goal: Term) -> bool:
    while is_compound(goal, ":", 2) and type(goal[1]) is str:
        goal = goal[2]
    return isinstance(goal, Var) or is_compound(goal, ":", 2)


def _tested(call: Call, condition: Condition) -> Steps:
    return NOTHING if condition == 0 else Steps([Step(condition=condition, replay=call.qualified)])


class Stepping:
    def __init__(self, scope: Scope, levels: tuple[str, ...]) -> None:
        self._scope, self._machine, self._symbols = scope, scope.machine, scope.symbols
        self._database = scope.machine.database
        self._natively = Natively(scope, levels)
        self._lists = Lists(scope, self.paths)
        self.stating = Stating(scope, levels, self.truth)

    def predicate_of(self, call: Call) -> Predicate | None:
        module, goal = self._database.stripped(call.goal, call.module)
        return self._database.resolve(indicator_of(goal), module) if is_callable(goal) else None

    def steps(self, call: Call) -> Steps:
        """Nothing is bound afterwards. Raises `Unfoldable`, with the goal to blame."""
        self._scope.spend()
        module, goal = self._database.stripped(call.goal, call.module)
        if _is_computed(call.goal):
            module, goal = call.module, ("call", call.goal)
        call, mark = call._replace(goal=goal, module=module), len(self._machine.trail)
        try:
            try:
                return self._steps(call)
            except NeedsCases as need:
                self._machine.undo(mark)
                return self._scope.by_cases(need.symbol, call)
            except (PrologError, Undefined, NotLinear):
                raise Unfoldable("raises an error in some derivation") from None
        except Unfoldable as refusal:
            if refusal.goal is None and is_callable(goal):
                is_hidden = module.name == SYSTEM and indicator_of(goal) not in self._database.exports()
                name = "a goal of the library" if is_hidden else "{}/{}".format(*indicator_of(goal))
                refusal.goal = getattr(goal[0], "text", None) or name
                refusal.place = getattr(goal[0], "place", call.place)
            raise

    def _steps(self, call: Call) -> Steps:
        goal = call.goal
        if not is_callable(goal) or goal == "!":
            raise Unfoldable("is a cut inside a disjunction, or not a goal")
        indicator = indicator_of(goal)
        predicate = self._database.resolve(indicator, call.module)
        if call.module is self._database.system and predicate.meta and indicator[0] not in CONNECTIVES:
            # The library qualifies the goals of its own that it passes on. Any other is the user module's.
            goal = library_arguments(self._database, goal)
            call = call._replace(goal=goal, module=self._database.user if predicate.builtin else call.module)
        if predicate.in_library or getattr(goal[0], "prefix", False):
            if (stated := self.stating.steps(call)) is not None:
                return stated
            control = _CONTROL.get(indicator[0] if indicator[0] in ("call", ">>") else indicator)
            if control is not None and (controlled := control(self, call)) is not None:
                return controlled
        if predicate.in_library and indicator in _DRAWING and (drawn := _DRAWING[indicator](self, call)):
            return drawn
        known = [variable for variable in variables(goal) if self._scope.is_known(variable)]
        is_special = predicate.in_library and bool(known) and indicator in _ON_SYMBOLS
        if is_special and (special := _ON_SYMBOLS[indicator](self, call)) is not None:
            return special
        is_blind = predicate.in_library and (
            not isinstance(deref(goal[-1]), Var)
            if indicator[0] in _TYPE_TESTS
            else self._lists.has_plain_keys(goal)
        )
        if (found := self._natively.steps(call, predicate, is_blind=is_blind)) is not None:
            return found
        if predicate.defined and predicate.builtin is None and predicate.wrapper is None:
            return self._clauses(call, predicate)
        if not known and indicator in _ON_SYMBOLS and (special := _ON_SYMBOLS[indicator](self, call)):
            return special
        if not self._machine.shared(Purity).is_quiet(call.qualified):
            raise Unfoldable("has a side effect" if predicate.defined else "is not defined")
        if symbols := self._symbols.among(goal):
            if math.prod(len(self._symbols[own].constants or "..") for own in symbols) > MOST_CASES:
                raise Unfoldable("looks at the values of too many choices at once")
            raise NeedsCases(symbols[0])
        raise Unfoldable(
            "looks at a constrained variable" if known else "has too many solutions, or leaves constraints"
        )

    def _clauses(self, call: Call, predicate: Predicate) -> Steps:
        scope, database, goal = self._scope, self._database, call.goal
        arguments = scoped_arguments(
            database, call.module, predicate, goal[1:] if type(goal) is tuple else ()
        )
        goal = (str(goal[0]), *arguments) if arguments else goal
        steps: list[Step] = []
        # What must not hold for a clause to be reached, and the goals that check it.
        committed: list[Condition] = []
        checks: list[Term] = []
        for clause in predicate.clauses.candidates(arguments):
            scope.spend()
            _, head, body = scope.renamed(("", clause.head, clause.body))
            if (matched := scope.unified(goal, head)) is None:
                continue
            origin = call.origin if predicate.in_library else head
            inside = Call(body, predicate.module, predicate, clause.place or call.place, origin)
            guard, rest = _at_cut(operands(body, ","))
            replay, calls = conjunction([*checks, ("=", goal, head)]), [inside.of(each) for each in rest]
            condition = all_of([matched.condition, *map(negated, committed)])
            if guard is None:
                if self._may_succeed(matched, calls):
                    steps.append(Step(matched.bindings, condition, calls, replay))
                continue
            if any(variable in scope.constrained for variable, _ in matched.bindings):
                raise Unfoldable(_UNDECIDED)
            test = inside.of(conjunction(guard))
            ways, holds = self._first(test, matched)
            replay = (",", replay, ("once", test.qualified))
            steps += (Step(way.bindings, all_of([condition, way.condition]), calls, replay) for way in ways)
            if (holds := all_of([matched.condition, holds])) == 1:
                break
            if holds != 0:
                committed.append(holds)
                checks.append(("\\+", (",", ("=", goal, head), test.qualified)))
        return Steps(steps)

    def _may_succeed(self, matched: Step, calls: Sequence[Call]) -> bool:
        """By the tests that a body starts with. It keeps a deterministic predicate from being a choice."""
        mark = len(self._machine.trail)
        self._scope.bind(matched.bindings)
        try:
            for call in calls:
                if not ((is_test(call.goal) or is_compound(call.goal, "\\=", 2)) and is_ground(call.goal)):
                    break
                if not provable(self._machine, call.goal):
                    return False
            return True
        finally:
            self._machine.undo(mark)

    def paths(self, call: Call) -> Generator[Condition, None, None]:
        """The condition of each proof of a goal, in order, while its bindings are in place."""
        scope, machine = self._scope, self._machine
        start = len(machine.trail)
        stack: list[tuple[Iterator[Step], int, Condition, Any]] = [
            (iter([Step(calls=[call])]), start, 1, None)
        ]
        self._scope.tests += 1
        try:
            while stack:
                steps, mark, condition, rest = stack[-1]
                machine.undo(mark)
                if (step := next(steps, None)) is None:
                    stack.pop()
                    continue
                if step.states or any(variable in scope.constrained for variable, _ in step.bindings):
                    raise Unfoldable(_UNDECIDED)
                scope.bind(step.bindings)
                for each in reversed(step.calls):
                    rest = (each, rest)
                if rest is None:
                    yield all_of([condition, step.condition])
                else:
                    following = iter(self.steps(rest[0]).each)
                    stack.append(
                        (following, len(machine.trail), all_of([condition, step.condition]), rest[1])
                    )
        finally:
            self._scope.tests -= 1
            machine.undo(start)

    def truth(self, call: Call) -> Condition:
        """That a goal can be proved."""
        conditions, paths = [], self.paths(call)
        with closing(paths):
            for condition in paths:
                conditions.append(condition)
                if condition == 1:
                    break
        return any_of(conditions)

    def _first(self, call: Call, before: Step) -> tuple[list[Step], Condition]:
        """The ways for a goal to have its first proof after a step, and the condition that it has any."""
        scope, mark = self._scope, len(self._machine.trail)
        scope.bind(before.bindings)
        for symbol in scope.symbols.among(call.goal):
            if not scope.symbols[symbol].is_closed:
                raise NeedsCases(symbol)
        outputs = [variable for variable in variables(call.goal) if variable not in scope.symbols]
        ways: list[tuple[Condition, list[tuple[Var, Term]]]] = []
        with closing(self.paths(call)) as paths:
            for condition in paths:
                ways.append((condition, [(own, resolve(own)) for own in outputs if own.ref is not None]))
                if condition == 1:
                    break
        self._machine.undo(mark)
        if not any(bindings for _, bindings in ways):
            ways = [(any_of(condition for condition, _ in ways), [])] if ways else []
        steps, earlier = [], 0
        for condition, bindings in ways:
            steps.append(Step([*before.bindings, *bindings], all_of([condition, negated(earlier)])))
            earlier = scope.unknowns.named(any_of([earlier, condition]))
        return steps, earlier

    def _disjunction(self, call: Call) -> Steps:
        steps: list[Step] = []
        excluded: list[Condition] = []
        checks: list[Term] = []
        alternatives, goal, free = [], call.goal, 0
        while is_compound(goal := deref(goal), ";", 2):
            alternatives.append(deref(goal[1]))
            goal = goal[2]
        for goal in (*alternatives, goal):  # noqa: B020
            condition = all_of(map(negated, excluded))
            if not is_compound(goal, "->", 2):
                steps.append(
                    Step((), condition, list(map(call.of, operands(goal, ","))), conjunction(checks))
                )
                free += 1
                continue
            test = call.of(goal[1])
            ways, holds = self._first(test, Step())
            replay = conjunction([*checks, ("once", test.qualified)])
            then = list(map(call.of, operands(goal[2], ",")))
            steps += (Step(way.bindings, all_of([condition, way.condition]), then, replay) for way in ways)
            if holds == 1:
                break
            excluded.append(holds)
            checks += [("\\+", test.qualified)] * (holds != 0)
        if any(is_compound(each, "*->", 2) for each in alternatives):
            raise Unfoldable("has a soft cut")
        return Steps(steps, free <= 1 and all(is_compound(each, "->", 2) for each in alternatives))

    def _unification(self, call: Call) -> Steps:
        step = self._scope.unified(*call.goal[1:])
        return NOTHING if step is None else Steps([step._replace(replay=call.goal)])

    def _call(self, call: Call) -> Steps:
        """A replay gives the symbols in the closure their values."""
        closure = resolve(call.goal[1])
        if isinstance(bare := self._database.stripped(closure, call.module)[1], Var):
            return self._by_cases(bare)
        goal = extended(closure, call.goal[2:]) if call.goal[2:] else closure
        guard, rest = _at_cut(operands(goal, ","))
        goal = goal if guard is None else ("->", conjunction(guard), conjunction(rest))
        return one(call.of(goal), replay=("=", call.goal[1], closure))

    def _phrase(self, call: Call) -> Steps:
        _, written, tokens, *rest = call.goal
        module, body = self._database.stripped(resolve(written), call.module)
        if isinstance(body, Var):
            return self._by_cases(body)
        goal = (":", module.name, ("call", translate_body(body, tokens, rest[0] if rest else NIL)))
        return one(call.of(goal), replay=("=", written, resolve(written)))

    def _by_cases(self, term: Term) -> Steps:
        if symbols := self._symbols.among(term):
            raise NeedsCases(symbols[0])
        raise Unfoldable("needs a value that only the solvers give")

    def _lambda(self, call: Call) -> Steps:
        scope, (_, written, body), given = self._scope, resolve(call.goal[:3]), call.goal[3:]
        free, parameters = written[1:] if is_compound(written, "/", 2) else (NIL, written)
        kept: dict[Var, Term] = {variable: variable for variable in variables(free)}
        for variable in variables(("", parameters, body)):
            if variable in self._symbols and self._symbols[variable].is_closed:
                kept[variable] = variable
            elif variable not in kept and scope.is_known(variable):
                raise Unfoldable("copies a constrained variable")
        _, formal, copied = substitute(("", parameters, body), kept, scope.variable)
        count = len(proper_list(formal))
        passing, calling = ("=", formal, make_list(given[:count])), ("call", copied, *given[count:])
        return one(call.of(passing), call.of(calling), replay=("=", call.goal[:3], (">>", written, body)))

    def _evaluation(self, call: Call) -> Steps:
        symbols, (_, result, expression) = self._symbols, call.goal
        if not symbols.is_closed(expression):
            return self._by_cases(expression)
        if not (found := symbols.among(expression)):
            return self._scope.giving(call, result, PROLOG.value(expression))
        listed = math.prod(len(symbols[own].constants or ()) for own in found)
        number = None
        with suppress(NoForm):
            # A few values are better listed than given to a function, and then floats are exact too.
            number = self._scope.arithmetic.number(expression, PROLOG, is_linear=0 < listed <= MOST_CASES)
        is_listed = number is not None and number.is_rounded and 0 < listed <= _FEW_FLOATS
        if (value := symbols.evaluated(expression, None if is_listed else number)) is None:
            raise NeedsCases(found[0])
        return self._scope.giving(call, result, value)

    def _comparison(self, call: Call) -> Steps:
        if is_ground(call.goal):
            return one() if provable(self._machine, call.goal) else NOTHING
        try:
            return _tested(call, self._scope.arithmetic.comparison(call.goal, PROLOG))
        except NoForm:
            return self._by_cases(call.goal)

    def _identity(self, call: Call) -> Steps | None:
        if not self._symbols.is_closed(call.goal):
            return None
        same = self.truth(call.of(("=", *call.goal[1:])))
        return _tested(call, same if call.goal[0] == "==" else negated(same))

    def _type_test(self, call: Call) -> Steps | None:
        symbol = self._symbols.get(subject) if isinstance(subject := deref(call.goal[1]), Var) else None
        if symbol is None or symbol.has_constants or not symbol.is_numeric:
            return None
        is_whole = call.goal[0] == "integer" and self._symbols.number(subject).is_whole
        verdict = 1 if is_whole else _OF_NUMBERS.get(call.goal[0])
        return None if verdict is None else _tested(call, verdict)

    def _negation(self, call: Call, goal: Term) -> Steps:
        return _tested(call, negated(self.truth(call.of(goal))))


def _at_cut(goals: list[Term]) -> tuple[list[Term] | None, list[Term]]:
    """The goals before the first cut, if there is one, and the rest, with its later cuts made local."""
    pieces: list[list[Term]] = [[]]
    for goal in goals:
        pieces.append([]) if goal == "!" else pieces[-1].append(goal)
    if len(pieces) == 1:
        return None, goals
    return pieces[0], [*(("->", conjunction(piece), "true") for piece in pieces[1:-1]), *pieces[-1]]


def _of_lists(rule: Callable[[Lists, Call], Steps | None]) -> _Rule:
    return lambda own, call: rule(own._lists, call)


_Rule = Callable[[Stepping, Call], Steps | None]
_CONTROL: dict[Indicator | str, _Rule] = {
    ("true", 0): lambda own, call: one(),
    (",", 2): lambda own, call: one(*map(call.of, operands(call.goal, ","))),
    (";", 2): Stepping._disjunction,
    ("->", 2): Stepping._disjunction,
    ("=", 2): Stepping._unification,
    ("is", 2): Stepping._evaluation,
    **{(name, 2): Stepping._comparison for name in COMPARISONS},
    "call": Stepping._call,
    **{("phrase", arity): Stepping._phrase for arity in (2, 3)},
    ">>": Stepping._lambda,
    **dict.fromkeys(
        (("$wish", 2), ("$within", 2)),
        lambda own, call: one(call.of(call.goal[2])._replace(origin=call.goal[1])),
    ),
    ("every", 2): _of_lists(Lists.loop),
    ("collect", 3): _of_lists(Lists.loop),
}
_DRAWING: dict[Indicator, _Rule] = {
    ("select", 3): _of_lists(Lists.select),
    ("permutation", 2): _of_lists(Lists.permutation),
}
# These are left to the engine unless they have a symbol or a constrained variable.
_ON_SYMBOLS: dict[Indicator, _Rule] = {
    ("\\+", 1): lambda own, call: own._negation(call, call.goal[1]),
    ("not", 1): lambda own, call: own._negation(call, call.goal[1]),
    ("\\=", 2): lambda own, call: own._negation(call, ("=", *call.goal[1:])),
    ("forall", 2): lambda own, call: own._negation(call, (",", call.goal[1], ("\\+", call.goal[2]))),
    ("once", 1): lambda own, call: one(call.of(("->", call.goal[1], "true"))),
    ("memberchk", 2): lambda own, call: one(
        call.of(("->", (":", SYSTEM, ("member", *call.goal[1:])), "true"))
    ),
    ("==", 2): Stepping._identity,
    ("\\==", 2): Stepping._identity,
    **{(name, 1): Stepping._type_test for name in _TYPE_TESTS},
    ("findall", 3): _of_lists(Lists.findall),
    ("aggregate_all", 3): _of_lists(Lists.aggregate),
    ("member", 2): _of_lists(Lists.member),
    **{(name, 2): _of_lists(Lists.summed) for name in ("length", "sum_list", "sumlist")},
    ("max_list", 2): _of_lists(Lists.extreme),
    ("min_list", 2): _of_lists(Lists.extreme),
}
