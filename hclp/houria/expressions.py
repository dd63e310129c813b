"""The expressions and equations that Python's operators build.

Any `Expression` that is not an operation is a variable here, whatever else it holds.
"""

from __future__ import annotations

from numbers import Number
from typing import Any, Never

# An equation without its variables and constants: nodes (operator, left node, right node), each after
# its operands. A leaf is ("variable", number, 0) or ("constant", number, 0); the last node is "==".
Node = tuple[str, int, int]
Shape = tuple[Node, ...]

_PRECEDENCE = {"==": 0, "<=": 0, ">=": 0, "+": 1, "-": 1, "*": 2, "/": 2, "**": 3}
_LONGEST_TEXT = 200
_OPERANDS_DONE = object()


class Expression:
    """Built from variables and constants with `+ - * / **`. Two of them make an `Equation` with `==`."""

    __slots__ = ()
    __hash__ = object.__hash__

    def __add__(self, other: Any) -> Expression:
        return _Operation("+", self, other)

    def __radd__(self, other: Any) -> Expression:
        return _Operation("+", other, self)

    def __sub__(self, other: Any) -> Expression:
        return _Operation("-", self, other)

    def __rsub__(self, other: Any) -> Expression:
        return _Operation("-", other, self)

    def __mul__(self, other: Any) -> Expression:
        return _Operation("*", other if _is_zero(other) else self, other)

    def __rmul__(self, other: Any) -> Expression:
        return _Operation("*", other, other if _is_zero(other) else self)

    def __truediv__(self, other: Any) -> Expression:
        return _Operation("/", self, other)

    def __rtruediv__(self, other: Any) -> Expression:
        return _Operation("/", other, self)

    def __pow__(self, other: Any) -> Expression:
        return _Operation("**", self, other)

    def __rpow__(self, other: Any) -> Expression:
        return _Operation("**", other, self)

    def __neg__(self) -> Expression:
        return _Operation("*", -1, self)

    def __eq__(self, other: object) -> Equation:  # type: ignore[override]
        return Equation(self, other)

    def __le__(self, other: Any) -> Inequality:
        return Inequality("<=", self, other)

    def __ge__(self, other: Any) -> Inequality:
        return Inequality(">=", self, other)

    def __lt__(self, other: Any) -> Never:
        raise TypeError(f"write a bound on {self} with <= or >=, since a strict one has no nearest value")

    __gt__ = __lt__


def _is_zero(factor: Any) -> bool:
    """What is multiplied by zero cannot be solved for, so it is left out of the equation."""
    return not isinstance(factor, Expression) and isinstance(factor, Number) and not factor


class _Operation(Expression):
    __slots__ = ("left", "operator", "right")

    def __init__(self, operator: str, left: Any, right: Any) -> None:
        self.operator = operator
        self.left = left
        self.right = right

    def __repr__(self) -> str:
        return describe(*flatten(self))


class Equation:
    """`left == right`, to be given to `Planner.add`."""

    __slots__ = ("_left", "_right", "_was_tested")

    def __init__(self, left: Expression, right: Any) -> None:
        self._was_tested = False
        self._left = left
        self._right = right

    def __bool__(self) -> bool:
        # Containers compare variables with ==, so that must mean identity; `if x == 3` is a mistake.
        if isinstance(self._left, _Operation) or isinstance(self._right, _Operation | Number):
            raise TypeError(
                f"the equation {self} has no truth value; compare the variables' .value instead"
                "; != is no constraint"
            )
        self._was_tested = True
        return self._left is self._right

    def flatten(self) -> tuple[Shape, tuple[Any, ...], tuple[Any, ...]]:
        if self._was_tested:
            raise TypeError(
                f"Python drops the rest of a chain such as {self} == ...; add each equation alone"
            )
        return flatten(_Operation("==", self._left, self._right))

    def __repr__(self) -> str:
        return describe(*flatten(_Operation("==", self._left, self._right)))


class Inequality:
    """`left <= right` or `left >= right`, to be given to `hclp.Live.add`."""

    __slots__ = ("_root",)

    def __init__(self, operator: str, left: Expression, right: Any) -> None:
        self._root = _Operation(operator, left, right)

    def __bool__(self) -> bool:
        raise TypeError(f"{self} has no truth value; add each side of a chain alone, or compare the .value")

    def flatten(self) -> tuple[Shape, tuple[Any, ...], tuple[Any, ...]]:
        return flatten(self._root)

    def __repr__(self) -> str:
        return repr(self._root)


def flatten(root: _Operation) -> tuple[Shape, tuple[Any, ...], tuple[Any, ...]]:
    """The shape of `root`, with its variables and its constants from left to right."""
    nodes: list[Node] = []
    variables: list[Expression] = []
    constants: list[Any] = []
    position: dict[Expression, int] = {}  # A shared subexpression is one node.
    operands: list[int] = []
    stack: list[Any] = [root, _OPERANDS_DONE, root.right, root.left]
    size = 0
    while stack:
        term = stack.pop()
        if term is _OPERANDS_DONE:
            term = stack.pop()
            right = operands.pop()
            nodes.append((term.operator, operands.pop(), right))
            position[term] = size
        elif not isinstance(term, Expression):
            nodes.append(("constant", len(constants), 0))
            constants.append(term)
        elif term in position:
            operands.append(position[term])
            continue
        elif type(term) is _Operation:
            stack += (term, _OPERANDS_DONE, term.right, term.left)
            continue
        else:
            nodes.append(("variable", len(variables), 0))
            variables.append(term)
            position[term] = size
        operands.append(size)
        size += 1
    return tuple(nodes), tuple(variables), tuple(constants)


def describe(shape: Shape, variables: tuple[Any, ...], constants: tuple[Any, ...]) -> str:
    texts: list[str] = []

    def operand(node: int, precedence: int) -> str:
        return f"({texts[node]})" if _PRECEDENCE.get(shape[node][0], 9) < precedence else texts[node]

    for operator, left, right in shape:
        if operator in _PRECEDENCE:
            level = _PRECEDENCE[operator]
            text = f"{operand(left, level + (operator == '**'))} {operator} {operand(right, level + 1)}"
        else:
            text = repr(variables[left] if operator == "variable" else constants[left])
        if len(text) > _LONGEST_TEXT:
            text = f"{text[: _LONGEST_TEXT // 3]} ... {text[-_LONGEST_TEXT // 3 :]}"
        texts.append(text)
    return texts[-1]
