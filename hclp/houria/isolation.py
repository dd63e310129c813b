"""Solving an equation for each of its variables, once for all equations of the same shape."""

from __future__ import annotations

from functools import lru_cache

from .expressions import Node, Shape
from .recipes import Recipe, evaluating

_LEAVES = ("variable", "constant", "literal")


class Solutions:
    """`solvable` holds the numbers of the variables that can be isolated; `recipe` does it on demand."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self._leaves = [index for index, node in enumerate(shape) if node[0] == "variable"]
        self._recipes: dict[int, Recipe | None] = {}
        occurrences = [0] * (len(shape) - 1) + [1]
        for index in range(len(shape) - 1, -1, -1):
            if shape[index][0] not in _LEAVES:
                for operand in shape[index][1:]:
                    occurrences[operand] = min(2, occurrences[operand] + occurrences[index])
        # Every operator has an inverse, so a variable that occurs once needs no trial.
        self.solvable = [
            number
            for number, leaf in enumerate(self._leaves)
            if occurrences[leaf] == 1 or self.recipe(number)
        ]

    def recipe(self, number: int) -> Recipe | None:
        if number not in self._recipes:
            isolation = _Isolation(self.shape, self._leaves[number])
            root = isolation.isolate()
            constants = sum(node[0] == "constant" for node in self.shape)
            self._recipes[number] = (
                None
                if root is None
                else evaluating(isolation.nodes, root, constants, len(self._leaves), number)
            )
        return self._recipes[number]


@lru_cache(maxsize=1024)
def solutions(shape: Shape) -> Solutions:
    return Solutions(shape)


class _Isolation:
    """Appends to a copy of `shape` the nodes that compute the variable at node `unknown`."""

    def __init__(self, shape: Shape, unknown: int) -> None:
        self.nodes: list[Node] = list(shape)
        self._equation = shape[-1]
        self._unknown = unknown
        self._depends: list[bool] = []  # On the unknown.
        for index, (operator, left, right) in enumerate(shape):
            inner = operator not in _LEAVES and (self._depends[left] or self._depends[right])
            self._depends.append(inner or index == unknown)

    def _node(self, operator: str, left: int, right: int = 0) -> int:
        self.nodes.append((operator, left, right))
        self._depends.append(operator not in _LEAVES and (self._depends[left] or self._depends[right]))
        return len(self.nodes) - 1

    def isolate(self) -> int | None:
        """Move operators to the other side while the unknown is in one operand; then collect terms."""
        node, depends = self._node, self._depends
        _, side, other = self._equation
        if not depends[side]:
            side, other = other, side
        while side != self._unknown or depends[other]:
            operator, left, right = self.nodes[side]
            if depends[other] or (depends[left] and depends[right]):
                return self._collect(side, other)
            if depends[left]:
                inverse = {"+": "-", "-": "+", "*": "/", "/": "*", "**": "root"}[operator]
                side, other = left, node(inverse, other, right)
                if operator == "/":
                    other = node("nonzero", other, right)
            elif operator == "-":
                side, other = right, node("-", left, other)
            elif operator == "/":
                side, other = right, node("nonzero", node("/", left, other), left)
            else:
                side, other = right, node({"+": "-", "*": "/", "**": "logarithm"}[operator], other, left)
        return other

    def _collect(self, side: int, other: int) -> int | None:
        """Solve `side == other` if it is linear in the unknown once a last division is multiplied out."""
        node = self._node
        denominator = None
        if self.nodes[other][0] == "/" and self._depends[self.nodes[other][2]]:
            side, other = other, side
        if self.nodes[side][0] == "/" and self._depends[self.nodes[side][2]]:
            _, side, denominator = self.nodes[side]
            other = node("*", other, denominator)
        difference = node("-", side, other)
        lines = self._lines()
        if difference not in lines:
            return None
        slope, intercept = lines[difference]
        if self.nodes[slope] == ("literal", 0, 0):
            return None
        result = node("/", node("-", node("literal", 0), intercept), slope)
        if denominator is not None:
            slope, intercept = lines[denominator]
            result = node("nonzero", result, node("+", node("*", slope, result), intercept))
        return result

    def _lines(self) -> dict[int, tuple[int, int]]:
        """The slope and intercept of each node that is linear in the unknown."""
        node, depends = self._node, self._depends
        zero, one = node("literal", 0), node("literal", 1)
        lines = {}
        for index, (operator, left, right) in enumerate(self.nodes[:zero]):
            if not depends[index]:
                lines[index] = (zero, index)
            elif index == self._unknown:
                lines[index] = (one, zero)
            elif left not in lines or right not in lines:
                continue
            elif operator in ("+", "-"):
                slope = self._sum(operator, lines[left][0], lines[right][0])
                lines[index] = (slope, node(operator, lines[left][1], lines[right][1]))
            elif operator in ("*", "/") and not depends[right]:
                lines[index] = (node(operator, lines[left][0], right), node(operator, lines[left][1], right))
            elif operator == "*" and not depends[left]:
                lines[index] = (node("*", left, lines[right][0]), node("*", left, lines[right][1]))
        return lines

    def _sum(self, operator: str, left: int, right: int) -> int:
        """Literals are added at once, which shows that x cancels out of `x + y == x + 1`."""
        first, second = self.nodes[left], self.nodes[right]
        if first[0] == second[0] == "literal":
            return self._node("literal", first[1] + second[1] if operator == "+" else first[1] - second[1])
        return self._node(operator, left, right)
