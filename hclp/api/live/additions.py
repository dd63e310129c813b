"""What is added to a live hierarchy, as goals: Prolog text, Python's relations, methods, stays and edits."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import count
from typing import Any

from hclp.api import embedding
from hclp.api.question import read_term
from hclp.engine.copying import copy, rewrite
from hclp.engine.machine import Machine
from hclp.engine.terms import (
    NIL,
    Label,
    Place,
    Term,
    Var,
    conjunction,
    is_compound,
    new_var,
    operands,
    subterms,
)
from hclp.exceptions import QueryError
from hclp.houria import constraints
from hclp.houria.expressions import Equation, Inequality, describe
from hclp.library.environment import Environment
from hclp.live.deriving import Addition
from hclp.live.keeper import Keeper
from hclp.stores.expressions import READ_ONLY, is_relation
from hclp.stores.methods import methods_of
from hclp.stores.rationals import number, rational
from hclp.syntax.marks import NAMED
from hclp.syntax.operators import REQUIRED
from hclp.syntax.scoping import mark_scopes
from hclp.syntax.spelling import atom_text, number_text
from hclp.values import term_of

_MISTAKES = {("==", 2): "an equation is written with =", ("stay", 1): "a stay is added by live.stay()"}
_OPERATORS = {"==": "=", "<=": "=<"}


class LiveVariable(constraints.Variable):
    """Made by `Live.variable`."""

    __slots__ = ("_key", "_read")

    def __init__(self, keeper: Keeper, name: str, key: str, read: Callable[[str], Any]) -> None:
        super().__init__(keeper, name, None)
        self._key, self._read = key, read

    @property  # type: ignore[misc]
    def value(self) -> Any:
        return self._read(self._key)


class _Serials:
    def __init__(self, machine: Machine) -> None:
        self.next = count(1).__next__


class Additions:
    """The place of each is ``live`` and its number."""

    def __init__(self, keeper: Keeper) -> None:
        self._keeper, self._machine = keeper, keeper.setting.machine
        self.count = 0

    def key_of(self, variable: object) -> str:
        if isinstance(variable, LiveVariable) and variable._live_graph is self._keeper:
            return variable._key
        if not isinstance(variable, str):
            raise TypeError(f"expected a variable of this live hierarchy or its name, found {variable!r}")
        if variable not in self._keeper.names:
            known = ", ".join(list(self._keeper.names)[:20]) or "none"
            raise QueryError(f"error: the live hierarchy has no variable {variable}; it has {known}")
        return variable

    def _labelled(
        self, constraint: Term, text: str, strength: object, weight: object, name: str | None = None
    ) -> Term:
        levels = (REQUIRED, *self._keeper.setting.levels)
        level = levels[strength] if isinstance(strength, int) and 0 <= strength < len(levels) else strength
        if not isinstance(level, str) or level not in levels:
            raise ValueError(
                f"a strength is one of {', '.join(levels)} or its number from 0, not {strength!r}"
            )
        amount = number(rational(constraints.checked_label(1, weight)[1]))
        has_weight = amount != 1 and level != REQUIRED
        written = f"{level} {text}" + f" weight {number_text(amount)}" * has_weight
        label = Label(level, Place("live", self.count), written, True)
        label.is_wish, label.written = level != REQUIRED, written
        if name is not None:
            label.unnamed = written
            return (label, constraint, (NAMED, amount, str(name)))
        return (label, constraint, amount) if has_weight else (label, constraint)

    def of_text(self, text: str, given: Mapping[str, object]) -> Addition:
        """A relation with no label is required. A name that the hierarchy lacks is local."""
        machine, known = self._machine, self._keeper.names
        self.count += 1
        read = read_term(machine, text, "live")
        for name in given.keys() - read.variables.keys():
            raise QueryError(f"error: {name} is not a variable of {text}")
        for name in given.keys() & known.keys():
            raise QueryError(f"error: the live hierarchy has its own {name}, so give this value another name")
        for own in operands(read.term, ","):
            stated = own[1] if type(own) is tuple and type(own[0]) is Label and own[0].prefix else own
            for (name, arity), advice in _MISTAKES.items():
                if is_compound(stated, name, arity) and not machine.database.is_overridden(stated):
                    raise QueryError(f"error: {text} is no constraint; {advice}")
        # The hierarchy has its variables outside any loop of this text, so the rounds share them.
        shared = (variable for name, variable in read.variables.items() if name in known or name in given)
        mark_scopes(("", read.term, *shared), read.variables)
        is_idle = known.keys().isdisjoint(read.variables)
        uses = [own for own in subterms(read.term) if isinstance(own, Var)]
        for name, variable in read.variables.items():
            if name not in given and not name.startswith("_") and (is_idle or uses.count(variable) == 1):
                self.key_of(name)
        writer = machine.shared(Environment).writer(
            names={v: k for k, v in read.variables.items()}, spaced=True
        )
        goals = [
            self._labelled(own, writer.text(own, 999), REQUIRED, 1)
            if is_relation(own) or methods_of(machine, own)
            else own
            for own in operands(read.term, ",")
        ]
        for part in subterms(read.term):
            if type(part) is tuple and type(label := part[0]) is Label and label.place.file == "live":
                label.place = Label(label, Place("live", self.count), label.text, label.prefix).place
        names = {name: known[name] for name in read.variables if name in known}
        terms = names | {name: term_of(value, {}) for name, value in given.items()}
        return Addition(
            copy(conjunction(goals), {read.variables[name]: own for name, own in terms.items()}), names
        )

    def of_relation(
        self, relation: Any, strength: object, weight: object, read_only: Collection[Any], name: str | None
    ) -> Addition:
        self.count += 1
        fixed, names = set(map(self.key_of, read_only)), dict[str, Var]()

        def term(variable: object) -> Term:
            key = self.key_of(variable)
            names[key] = self._keeper.names[key]
            return (READ_ONLY, names[key]) if key in fixed else names[key]

        if isinstance(relation, Equation | Inequality):
            shape, variables, constants = relation.flatten()
            terms: list[Term] = []
            for operator, left, right in shape:
                if operator in ("variable", "constant"):
                    terms.append(
                        term(variables[left]) if operator == "variable" else term_of(constants[left], {})
                    )
                else:
                    terms.append((_OPERATORS.get(operator, operator), terms[left], terms[right]))
            constraint, text = terms[-1], describe(shape, variables, constants)
        else:
            methods = constraints.methods_of(relation, ())
            every = list(dict.fromkeys(own for method in methods for own in method.variables))
            arguments, text = list(map(term, every)), " | ".join(repr(own)[1:-1] for own in methods)
            constraint = (self._declared(methods, every, name or text), *arguments)
        return Addition(self._labelled(constraint, text, strength, weight, name), names)

    def _declared(
        self, methods: Iterable[constraints.Method], every: Sequence[constraints.Variable], text: str
    ) -> str:
        name = f"{text} #{self._machine.shared(_Serials).next()}"
        spelt = {own: f"V{position}" for position, own in enumerate(every)}
        for method in methods:
            others = {
                own: at for at, own in enumerate(own for own in every if own not in set(method.outputs))
            }
            function = _selecting(method, [others[own] for own in method.inputs])
            embedding.add_method(
                self._machine,
                f"{atom_text(name)}({', '.join(spelt.values())})",
                [spelt[own] for own in method.outputs],
                function,
            )
        return name

    def _following(
        self, verb: str, key: str, targets: Sequence[Var], strength: object, weight: object
    ) -> tuple[Term, dict[str, Var]]:
        """Wishes that each target equal a new parameter, and those by name."""
        own = {f"{verb} {self.count}.{position} {key}": new_var() for position in range(len(targets))}
        pairs = zip(targets, own.values(), strict=True)
        return conjunction(
            self._labelled(("=", *pair), f"{verb} {key}", strength, weight) for pair in pairs
        ), own

    def stay(self, variable: object, strength: object, weight: object) -> Addition:
        """On a list or a compound it is one for each leaf, and all are given up if the shape changes."""
        key = self.key_of(variable)
        self.count += 1
        whole, present = self._keeper.names[key], self._keeper.term(key)
        if type(present) is not tuple:
            goal, own = self._following("stay", key, [whole], strength, weight)
            return Addition(goal, {key: whole, **own}, tuple(own), key)
        pattern = rewrite(present, lambda part: part if type(part) is tuple or part == NIL else new_var())
        goal, own = self._following(
            "stay", key, [each for each in subterms(pattern) if isinstance(each, Var)], strength, weight
        )
        lost = conjunction([self._labelled("fail", f"stay {key}", strength, weight)] * len(own))
        goal = (";", ("->", ("subsumes_term", pattern, whole), (",", ("=", pattern, whole), goal)), lost)
        return Addition(goal, {key: whole, **own}, tuple(own), key, by_leaves=True)

    def edit(self, key: str, strength: object, weight: object) -> Addition:
        if key in self._keeper.parameters:
            raise QueryError(f"error: {key} is a parameter, which only set() changes")
        self.count += 1
        goal, own = self._following("edit", key, [self._keeper.names[key]], strength, weight)
        return Addition(goal, {key: self._keeper.names[key], **own}, tuple(own))


def _selecting(method: constraints.Method, positions: Sequence[int]) -> Callable[..., object]:
    recipe = method._how()
    assert recipe is not None

    def function(*others: object) -> object:
        outputs = recipe.function(*method._constants, *(others[at] for at in positions))
        return outputs[0] if len(outputs) == 1 else tuple(outputs)

    return function
