"""Lists whose members depend on choices: collecting them, drawing from them and adding them up."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import reduce

from hclp.engine.copying import substitute
from hclp.engine.modules import SYSTEM
from hclp.engine.order import sort_key
from hclp.engine.origins import in_rounds
from hclp.engine.terms import (
    CONS,
    NIL,
    Label,
    Term,
    Var,
    at_path,
    conjunction,
    deref,
    indicator_of,
    is_compound,
    is_ground,
    make_list,
    new_var,
    split_list,
    variables,
)
from hclp.folding.arithmetic import PROLOG, NoForm
from hclp.folding.conditions import Branch, Condition, Unfoldable, all_of, negated, total
from hclp.folding.scope import Call, Scope, Step, Steps, one

_TOTALS = {"sum": "sum_list", "max": "max_list", "min": "min_list"}

# The arguments that are a key, an assoc, or a list of pairs. These predicates look only at the keys.
_KEYED = {
    **dict.fromkeys([("get_assoc", 3), ("put_assoc", 4), ("del_assoc", 4)], (1, 2)),
    **dict.fromkeys([(f"assoc_to_{what}", 2) for what in ("list", "keys", "values")], (1,)),
    **dict.fromkeys([("list_to_assoc", 2), ("keysort", 2)], (1,)),
}


class Lists:
    """A rule that gives None leaves its goal to the library's clauses. `paths` is `Stepping.paths`."""

    def __init__(self, scope: Scope, paths: Callable[[Call], Iterator[Condition]]) -> None:
        self._scope, self._symbols, self._paths = scope, scope.symbols, paths

    def has_plain_keys(self, goal: Term) -> bool:
        """Whether it only moves values about, by keys and in a structure that depend on no choice."""
        unread = [goal[at] for at in _KEYED.get(indicator_of(goal), ())]
        if not unread or (len(unread) == 2 and not is_ground(unread.pop(0))):
            return False
        while unread:
            if is_compound(node := deref(unread.pop()), CONS, 2):
                unread += node[1:]
            elif (is_compound(node, "t", 5) or is_compound(node, "-", 2)) and is_ground(node[1]):
                unread += node[3:]
            elif type(node) is tuple or isinstance(node, Var):
                return False
        return True

    def loop(self, call: Call) -> Steps:
        """every/2 and collect/3."""
        scope, goal = self._scope, call.goal
        template, generator = goal[1:3]
        replayed, before = template, []
        if goal[0] == "every":
            # What is too long to show is known only in the replay.
            loop = call.origin, goal[1], call.of(goal[2]).qualified
            template, generator, replayed = in_rounds(*loop), goal[1], new_var()
            before = [("$in_rounds", [loop], replayed)]
        paths = goal[0].scope.local if type(goal[0]) is Label and goal[0].scope else ()
        local = [part for path in paths if isinstance(part := at_path(goal, path), Var)]
        older = [variable for variable in variables(("", template, generator)) if variable not in local]
        rounds = []
        for condition in self._paths(call.of(generator)):
            kept: dict[Var, Term] = {end: own for own in older if isinstance(end := deref(own), Var)}
            kept |= {own: own for own in variables(template) if scope.is_known(own)}
            rounds.append((substitute(template, kept, scope.variable), condition))
        found = scope.variable()
        replay = conjunction(
            [*before, ("$collect", replayed, call.of(generator).qualified, make_list(local), found)]
        )
        then = ("=", goal[3], found) if goal[0] == "collect" else (":", SYSTEM, ("maplist", "call", found))
        return Steps([Step([(found, self._listed(rounds))], 1, [call.of(then)], replay)])

    def _listed(self, items: Sequence[tuple[Term, Condition]]) -> Term:
        """The list of those items whose conditions hold."""
        unknowns = self._scope.unknowns
        tail: Term = NIL
        for item, condition in reversed(items):
            cell: Term = (CONS, item, tail)
            if condition != 1:
                flag = unknowns.named(condition)
                cell = self._symbols.chosen(
                    [(Branch(flag), cell), (Branch(unknowns.named(negated(flag))), tail)]
                )
            tail = cell
        return tail

    def findall(self, call: Call) -> Steps:
        scope, (_, template, generator, results), found = self._scope, call.goal, []
        for condition in self._paths(call.of(generator)):
            if any(variable in scope.constrained for variable in variables(template)):
                raise Unfoldable("copies a constrained variable")
            kept: dict[Var, Term] = {symbol: symbol for symbol in self._symbols.among(template)}
            if not all(self._symbols[symbol].is_closed for symbol in kept):
                raise Unfoldable("copies a variable that only some choices leave unbound")
            found.append((substitute(template, kept, scope.variable), condition))
        return self._scope.giving(call, results, self._listed(found))

    def aggregate(self, call: Call) -> Steps | None:
        _, kind, generator, result = call.goal
        kind = ("sum", 1) if (kind := deref(kind)) == "count" else kind
        name, template = kind if type(kind) is tuple and len(kind) == 2 else (None, None)
        if type(name) is not str or name not in _TOTALS:
            return None
        values, value = self._scope.variable(), self._scope.variable()
        found = ("findall", value, (",", call.of(generator).qualified, ("is", value, template)), values)
        return one(call.of((":", "system", found)), call.of((":", "system", (_TOTALS[name], values, result))))

    def member(self, call: Call) -> Steps | None:
        """Only in a test, since a replay could not tell which of the members a step has taken."""
        _, item, whole = call.goal
        if not self._scope.tests or (members := self._symbols.members(whole)) is None:
            return None
        return Steps([Step((), condition, [call.of(("=", item, each))]) for each, condition in members])

    def summed(self, call: Call) -> Steps | None:
        """The length or the sum of a list whose members may or may not be there."""
        symbols, (name, whole, result) = self._symbols, call.goal
        if (members := symbols.members(whole)) is None or (name == "length" and split_list(whole)[1] == NIL):
            return None
        parts = []
        with suppress(NoForm):
            for item, condition in members:
                own = self._scope.arithmetic.number(1 if name == "length" else item, PROLOG)
                if condition != 1:
                    form = self._scope.unknowns.gated(own.form, condition)
                    own = own._replace(form=form, low=min(own.low, 0), high=max(own.high, 0))
                parts.append(symbols.computed(own._replace(is_rounded=not own.is_whole)))
            number = self._scope.arithmetic.number(total(parts), PROLOG)
            return self._scope.giving(call, result, symbols.computed(number))
        return None

    def extreme(self, call: Call) -> Steps | None:
        items, end = split_list(call.goal[1])
        if not items or end != NIL:
            return None
        expression = reduce(lambda a, b: (call.goal[0][:3], a, b), items)
        if is_ground(expression):
            return self._scope.giving(call, call.goal[2], PROLOG.value(expression))
        with suppress(NoForm):
            number = self._scope.arithmetic.number(expression, PROLOG)
            value = self._symbols.computed(number._replace(is_rounded=not number.is_whole))
            return self._scope.giving(call, call.goal[2], value)
        return None

    def select(self, call: Call) -> Steps | None:
        """From distinct constants. What is left is the same list less one, and not a choice in each place."""
        scope, (_, item, whole, rest) = self._scope, call.goal
        members = None if self._scope.tests or not _is_free(scope, rest) else self._symbols.members(whole)
        if not members or len(members) < 3 or not _are_distinct([each for each, _ in members]):
            return None
        unknowns, left, steps = scope.unknowns, [], []
        flags = [unknowns.integer(0, 1) for _ in members]
        unknowns.require(("#=<", total(flags), 1))
        for (each, condition), flag in zip(members, flags, strict=True):
            unknowns.require(("#=", stays := unknowns.integer(0, 1), ("-", condition, flag)))
            left.append((each, stays))
        listed = self._listed(left)
        for (each, _), flag in zip(members, flags, strict=True):
            if (step := scope.unified(("", item, rest), ("", each, listed))) is not None:
                replay = (",", ("=", item, each), call.qualified)
                steps.append(Step(step.bindings, all_of([flag, step.condition]), (), replay))
        return Steps(steps, are_exclusive=True, ways=len(steps))

    def permutation(self, call: Call) -> Steps | None:
        items, end = split_list(call.goal[1])
        if (
            self._scope.tests
            or end != NIL
            or not _is_free(self._scope, call.goal[2])
            or not _are_distinct(items)
        ):
            return None
        drawn, rests = ([self._scope.variable() for _ in items] for _ in range(2))
        goals = zip(["select"] * len(items), drawn, [call.goal[1], *rests], rests, strict=False)
        return one(
            call.of(("=", call.goal[2], make_list(drawn))), *(call.of((":", SYSTEM, own)) for own in goals)
        )


def _is_free(scope: Scope, term: Term) -> bool:
    return isinstance(term := deref(term), Var) and not scope.is_known(term)


def _are_distinct(items: list[Term]) -> bool:
    return all(map(is_ground, items)) and len(set(map(sort_key, items))) == len(items)
