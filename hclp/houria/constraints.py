"""Variables and constraints as an editor sees them. A constraint has methods, a strength and a weight."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from enum import IntEnum
from fractions import Fraction
from functools import partial
from math import isfinite
from typing import Any, Never

from . import rules
from .expressions import Equation, Expression, Inequality, describe
from .isolation import Solutions, solutions
from .recipes import Recipe, calling

Rank = tuple[float, Any]  # Level and negated weight: greater is weaker.
Label = tuple[int, Any]  # Level and weight.
_METHODS, _LEVEL, _WEIGHT = (vars(rules.Rule)[slot] for slot in ("methods", "level", "weight"))


class Strength(IntEnum):
    """Names for the first levels. Any greater integer is a weaker strength."""

    REQUIRED = 0
    STRONG = 1
    MEDIUM = 2
    WEAK = 3
    VERY_WEAK = 4


class Variable(Expression):
    """A value that a planner maintains. Make one with `Planner.variable`; change it with `Planner.edit`."""

    __slots__ = (
        "_alone",
        "_live_graph",
        "_loose",
        "_rivals",
        "_saved",
        "_users",
        "_value",
        "_walkabout",
        "_writer",
        "name",
    )

    def __init__(self, live_graph: Any, name: str, value: Any) -> None:
        self.name = name
        self._alone = (self,)  # The outputs of most methods that write it.
        self._live_graph = live_graph
        self._value = value
        self._saved: Any = None  # The value before the plan now running, for when a method raises.
        # The constraints that mention it, those that have a method to write it, and the one that does.
        # The first two are one dictionary until they differ, which for most variables is never.
        self._users: dict[Constraint, None] = {}
        self._rivals = self._users
        self._writer: Constraint | None = None
        self._walkabout: Rank | None = None  # These two are explained in `live_graph`.
        self._loose = False

    @property
    def value(self) -> Any:
        return self._value

    @value.setter
    def value(self, value: Never) -> None:
        raise AttributeError(f"set {self.name} through an edit: planner.edit({self.name}).set(value)")

    @property
    def determined_by(self) -> Constraint | None:
        """The enforced constraint that writes this variable, if any."""
        return self._writer

    def __repr__(self) -> str:
        return self.name


class Method(rules.Method):
    """One way to satisfy a constraint: `function` computes `outputs` from the values of `inputs`.

    If `outputs` is one variable the function returns its value, else a sequence of values.
    """

    __slots__ = ("_constants", "_recipe")

    inputs: tuple[Variable, ...]
    outputs: tuple[Variable, ...]
    variables: tuple[Variable, ...]
    _constants: tuple[Any, ...]

    def __init__(
        self,
        inputs: Variable | Iterable[Variable],
        outputs: Variable | Iterable[Variable],
        function: Callable[..., Any],
    ) -> None:
        read, written = as_variables(inputs), as_variables(outputs)
        if not callable(function):
            raise TypeError(f"a method needs a function, not {function!r}")
        super().__init__(read, written, function)
        if not written:
            raise ValueError("a method needs at least one output")
        if not self.variables:
            raise ValueError(f"the outputs of {self} must differ from each other and from its inputs")
        self._constants = (function,)
        self._recipe = calling(len(read), len(written), not isinstance(outputs, Variable))

    def _how(self) -> Recipe | None:
        """None for a method that leaves its output as it is."""
        return self._recipe

    def __repr__(self) -> str:
        return f"<{', '.join(map(repr, self.inputs))} -> {', '.join(map(repr, self.outputs))}>"


class _Isolating(Method):
    """An equation solved for one variable. Siblings share everything, and are derived when first run."""

    __slots__ = ("_number", "_solutions")

    def __init__(
        self, solved: Solutions, variables: tuple[Variable, ...], constants: tuple[Any, ...], number: int
    ) -> None:
        self.variables = variables
        self.outputs = variables[number]._alone
        self._constants = constants
        self._solutions = solved
        self._number = number

    @property
    def inputs(self) -> tuple[Variable, ...]:  # type: ignore[override]
        return self.variables[: self._number] + self.variables[self._number + 1 :]

    def _how(self) -> Recipe | None:
        return self._solutions.recipe(self._number)


class Holding(Method):
    """The method of a stay or an edit: it claims a variable and computes nothing."""

    __slots__ = ()

    def __init__(self, variable: Variable) -> None:
        if not isinstance(variable, Variable):
            raise TypeError(f"expected a variable, found {variable!r}")
        self.inputs = ()
        self.outputs = self.variables = variable._alone

    def _how(self) -> None:
        return None


def as_variables(given: Variable | Iterable[Variable]) -> tuple[Variable, ...]:
    variables = tuple(given) if isinstance(given, (tuple, Iterable)) else (given,)
    for variable in variables:
        if not isinstance(variable, Variable):
            raise TypeError(f"expected a variable, found {variable!r}")
    return variables


def methods_of(
    relation: Equation | Method | Iterable[Method], read_only: Collection[Variable]
) -> list[Method]:
    methods: list[Method]
    if isinstance(relation, Inequality):
        raise TypeError(
            f"a Planner holds no inequality, such as {relation}; hclp.Live() does, and takes the same calls"
        )
    if isinstance(relation, Equation):
        shape, variables, constants = relation.flatten()
        solved = solutions(shape)
        methods = [
            _Isolating(solved, variables, constants, number)
            for number in solved.solvable
            if variables[number] not in read_only
        ]
    else:
        methods = list(relation) if isinstance(relation, Iterable) else [relation]
        for method in methods:
            if not isinstance(method, Method):
                raise TypeError(f"a constraint is an equation or some methods, not {method!r}")
        methods = [each for each in dict.fromkeys(methods) if not any(v in read_only for v in each.outputs)]
    if not methods:
        raise ValueError(f"{relation} has no variable that can be computed from the others")
    return methods


class Constraint(rules.Rule):
    """What `Planner.add` and `Planner.stay` return. Setting its `strength` or `weight` plans again."""

    __slots__ = ("_leaving", "_method", "_name", "_rank", "_simple", "_targets", "variables")

    def __init__(self, methods: list[Method], strength: int, weight: Any, name: str | None) -> None:
        _METHODS.__set__(self, tuple(methods))
        self._relabel(checked_label(strength, weight))
        self._name = name
        self._method: Method | None = None
        self._leaving = False  # Removed by the change in progress, but still listed by its variables.
        self._rank: Rank = (0, 0)  # That of all required ones; the live graph sets others.
        self.variables = variables = methods[0].variables
        # Simple: every method writes one variable and reads all the others.
        self._simple = True
        targets: list[Variable] = []
        for method in methods:
            targets += method.outputs
            if method.variables is not variables:
                self._simple = False
        if not self._simple:
            self.variables = tuple(dict.fromkeys([v for method in methods for v in method.variables]))
            self._simple = all(len(method.variables) == len(self.variables) for method in methods)
        if len(targets) != len(methods):
            self._simple = False
        # What it can write. Sharing the tuple where possible leaves the collector less to scan.
        everything = type(methods[0]) is not Method and len(targets) == len(variables)
        self._targets = variables if everything else tuple(targets)

    def _relabel(self, label: Label) -> None:
        _LEVEL.__set__(self, label[0])
        _WEIGHT.__set__(self, label[1])

    def _ask_for(self, value: Any, *, part: str) -> None:
        self.variables[0]._live_graph.relabel(self, **{part: value})

    # The planner reads these often, so they are got with no Python in between.
    methods: tuple[Method, ...] = property(_METHODS.__get__)  # type: ignore[assignment]
    level: int = property(_LEVEL.__get__, partial(_ask_for, part="strength"))  # type: ignore[assignment]
    weight: Any = property(_WEIGHT.__get__, partial(_ask_for, part="weight"))

    @property
    def strength(self) -> int:
        return Strength(self.level) if self.level < len(Strength) else self.level

    @strength.setter
    def strength(self, strength: int) -> None:
        self.level = strength

    @property
    def method(self) -> Method | None:
        """The method that enforces this constraint, if one does."""
        return self._method

    @property
    def enforced(self) -> bool:
        return self._method is not None

    def _label(self) -> str:
        strength = self.strength
        return strength.name.lower() if isinstance(strength, Strength) else f"level {strength}"

    def _text(self) -> str:
        name, first = self._name, self.methods[0]
        if name is None and isinstance(first, _Isolating):
            return describe(first._solutions.shape, first.variables, first._constants)
        if name is None:
            return " | ".join(repr(method)[1:-1] for method in self.methods)
        return f"{name} {self.variables[0]}" if isinstance(first, Holding) else str(name)

    def _is_true_equation(self) -> bool:
        """Whether one of an equation's methods would change nothing. A user's own methods are not run."""
        for method in self.methods:
            if isinstance(method, _Isolating) and (recipe := method._how()) is not None:
                with suppress(ArithmeticError, TypeError, ValueError):
                    [value] = recipe.function(*method._constants, *[each.value for each in method.inputs])
                    if value == method.outputs[0].value:
                        return True
        return False

    def __repr__(self) -> str:
        return f"<{self._label()} {self._text()}{'' if self.weight == 1 else f' weight {self.weight}'}>"


def checked_label(strength: int, weight: Any) -> Label:
    if not isinstance(strength, int):
        raise TypeError(f"a strength is a Strength or an integer, not {strength!r}")
    label = int(strength), weight if type(weight) is int else _exact(weight)
    rules.check_label(*label)
    return label


def _exact(weight: Any) -> Any:
    """A float means the decimal that it prints as, so that 0.1 + 0.2 ties with 0.3."""
    if not hasattr(weight, "as_integer_ratio"):
        raise TypeError(f"a weight is a number, not {weight!r}")
    if isinstance(weight, float) and not isfinite(weight):
        raise ValueError(f"a weight is finite, not {weight!r}")
    exact = (
        Fraction(str(weight)) if isinstance(weight, float) else Fraction(*map(int, weight.as_integer_ratio()))
    )
    return exact.numerator if exact.denominator == 1 else exact
