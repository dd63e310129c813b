"""Methods as Python source, so that a plan runs a row of like methods in one tight loop.

The source is made of this module's templates and of numbers. Variables, constants and callables reach
it only as arguments.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any

from . import arithmetic
from .expressions import Node
from .linear import divide

_TEMPLATES = {
    "+": "({} + {})",
    "-": "({} - {})",
    "*": "({} * {})",
    "/": "divide({}, {})",
    "**": "power({}, {})",
    "nonzero": "nonzero({}, {})",
    "root": "root({}, {})",
    "logarithm": "logarithm({}, {})",
}
_FUNCTIONS = (divide, arithmetic.power, arithmetic.nonzero, arithmetic.root, arithmetic.logarithm)
_DEEPEST_NESTING = 20  # Python's parser recurses on parentheses.


class Recipe:
    """How to compute `outputs` values from `arguments` others: a method's constants, then its inputs.

    `statements` then `result` are source, with `{n}` standing for argument n. The result is a sequence
    if `unpacks`, else the only output's value.
    """

    def __init__(
        self, arguments: int, outputs: int, statements: Sequence[str], result: str, unpacks: bool
    ) -> None:
        self._arguments = arguments
        self._outputs = outputs
        self._lines = [*statements, "".join(f"r{n}, " for n in range(outputs)) + f"= {result}"]
        if not unpacks:
            self._lines[-1] = f"r0 = {result}"
        self._loops: dict[tuple[int, tuple[bool, ...], int], Callable[..., None]] = {}

    @cached_property
    def function(self) -> Callable[..., tuple[Any, ...]]:
        """From the values of the arguments to a tuple of those of the outputs."""
        names = [f"a{n}" for n in range(self._arguments)]
        results = "".join(f"r{n}, " for n in range(self._outputs))
        return _compile(names, [*[line.format(*names) for line in self._lines], f"return {results}"])

    def loop(self, constants: int, shared: tuple[bool, ...], width: int) -> Callable[..., None]:
        """A function of `rows` and of the values of the arguments that are `shared` by all of them.

        A row holds the output variables of `width` methods, then their other arguments, each argument of
        all the methods in turn. Old values go to `_saved` before any method of the row runs.
        """
        key = (constants, shared, width)
        if key not in self._loops:
            outputs = [f"o{n}_{m}" for n in range(self._outputs) for m in range(width)]
            varying = [f"a{n}_{m}" for n, same in enumerate(shared) if not same for m in range(width)]
            body = [f"{output}._saved = {output}._value" for output in outputs]
            for m in range(width):
                values = [
                    f"a{n}" if same else f"a{n}_{m}" if n < constants else f"a{n}_{m}._value"
                    for n, same in enumerate(shared)
                ]
                body += [line.format(*values) for line in self._lines]
                if body[-1].startswith("r0 ="):
                    body[-1] = f"o0_{m}._value" + body[-1].removeprefix("r0")
                else:
                    body += [f"o{n}_{m}._value = r{n}" for n in range(self._outputs)]
            self._loops[key] = _compile(
                ["rows", *[f"a{n}" for n, same in enumerate(shared) if same]],
                [f"for {', '.join(outputs + varying)}, in rows:", *[f"    {line}" for line in body]],
            )
        return self._loops[key]


def _compile(parameters: list[str], body: list[str]) -> Callable[..., Any]:
    namespace: dict[str, Callable[..., Any]] = {function.__name__: function for function in _FUNCTIONS}
    source = "\n    ".join([f"def method({', '.join(parameters)}):", *body])
    exec(compile(source, "<hclp.houria method>", "exec"), namespace)
    return namespace["method"]


@lru_cache(maxsize=256)
def calling(inputs: int, outputs: int, unpacks: bool) -> Recipe:
    """The recipe that calls its first argument on the others."""
    call = "{0}(" + ", ".join(f"{{{n + 1}}}" for n in range(inputs)) + ")"
    return Recipe(1 + inputs, outputs, (), call, unpacks)


def evaluating(nodes: Sequence[Node], root: int, constants: int, variables: int, output: int) -> Recipe:
    """The recipe for node `root`, which does not depend on variable number `output`."""
    uses = Counter([root])
    for index in range(root, -1, -1):
        if uses[index] and nodes[index][0] in _TEMPLATES:
            uses.update(nodes[index][1:])
    statements = []
    texts: dict[int, tuple[str, int]] = {}  # With their depth of nesting.
    for index in sorted(uses):
        operator, left, right = nodes[index]
        if operator == "literal":
            texts[index] = (f"({left:d})", 0)
        elif operator == "constant":
            texts[index] = (f"{{{left}}}", 0)
        elif operator == "variable":
            texts[index] = (f"{{{constants + left - (left > output)}}}", 0)
        else:
            text = _TEMPLATES[operator].format(texts[left][0], texts[right][0])
            depth = 1 + max(texts[left][1], texts[right][1])
            if uses[index] > 1 or depth == _DEEPEST_NESTING:
                statements.append(f"t{index} = {text}")
                text, depth = f"t{index}", 0
            texts[index] = (text, depth)
    return Recipe(constants + variables - 1, 1, statements, texts[root][0], unpacks=False)
