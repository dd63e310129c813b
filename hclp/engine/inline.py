"""Straight-line code for one clause: building terms, matching them, arithmetic and tests."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace

from hclp.engine.arithmetic import FUNCTIONS
from hclp.engine.codegen import Code, Unit
from hclp.engine.terms import Term, Var, variables

COMPARISONS = {"<": "<", ">": ">", "=<": "<=", ">=": ">=", "=:=": "==", "=\\=": "!="}
_NATIVE = {"+": "+", "-": "-", "*": "*"}
_NATIVE_ON_POSITIVE_INTEGERS = {"mod": "%", "div": "//", "//": "//", "rem": "%"}
_TYPE_TESTS = {
    "var": "isinstance({0}, Var)",
    "nonvar": "not isinstance({0}, Var)",
    "atom": "type({0}) is str",
    "integer": "type({0}) is int",
    "float": "type({0}) is float",
    "number": "type({0}) in NUMBER_TYPES",
    "compound": "type({0}) is tuple",
    "atomic": "(type({0}) is not tuple and not isinstance({0}, Var))",
}
_MOST_NESTING = 60


@dataclass
class Path:
    """What is known at one point of the code.

    `alternative` is the frame of a choice point that has not been pushed, because a cut or a failure
    may come before anything needs it; `mark` names the length that the trail had then.
    `has_bound` says that something may have been bound since; `may_wake`, since wake-ups were checked.
    """

    names: dict[Var, str] = field(default_factory=dict)
    continuation: str = "k"
    alternative: str | None = None
    mark: str = ""
    has_bound: bool = False
    may_wake: bool = False

    def fork(self) -> Path:
        return replace(self, names=dict(self.names))

    def note_binding(self) -> None:
        self.has_bound = self.may_wake = True

    def failure(self) -> str:
        if self.alternative is None:
            return "return fail()"
        if self.has_bound:
            return f"undo({self.mark}); return {self.alternative}"
        return f"return {self.alternative}"


def is_test(goal: Term) -> bool:
    """Whether `Inliner.test` takes this goal."""
    if type(goal) is not tuple:
        return False
    if len(goal) == 2:
        return goal[0] in _TYPE_TESTS
    return len(goal) == 3 and (goal[0] in COMPARISONS or goal[0] in ("==", "\\=="))


class Inliner:
    """`open_parts` holds the ids of the clause's compounds that are not ground."""

    def __init__(self, unit: Unit, open_parts: set[int], occurrences: Counter[Var]) -> None:
        self.unit = unit
        self._open = open_parts
        self._occurrences = occurrences
        self._locals: dict[Var, str] = {}

    def local(self, variable: Var) -> str:
        """A variable has one name on every path, so that paths can join."""
        if variable not in self._locals:
            self._locals[variable] = self.unit.fresh("v")
        return self._locals[variable]

    def build(self, code: Code, path: Path, term: Term) -> str:
        """An expression for `term`, after creating the variables that do not exist yet."""
        if type(term) is Var:
            if term not in path.names:
                path.names[term] = name = self.local(term)
                code.emit(f"{name} = Var(); {name}.ref = None")
            return path.names[term]
        if id(term) not in self._open:
            return self.unit.constant(term)
        return "(" + "".join(f"{self.build(code, path, part)}, " for part in term) + ")"

    def dereferenced(self, code: Code, value: str) -> str:
        # Into a new name: the old one may be in the frame of an alternative, where the binding is undone.
        name = self.unit.fresh("t")
        code.emit(f"{name} = {value}")
        code.emit(f"while type({name}) is Var and {name}.ref is not None: {name} = {name}.ref")
        return name

    def match(self, code: Code, path: Path, pattern: Term, value: str) -> None:
        """Unify `pattern` with the term in the local `value`."""
        if type(pattern) is Var and pattern not in path.names:
            path.names[pattern] = value
        elif type(pattern) is not Var and type(pattern) is not tuple:
            self._match_constant(code, path, pattern, self.dereferenced(code, value))
        elif id(pattern) in self._open and code.depth < _MOST_NESTING:
            self._match_compound(code, path, pattern, self.dereferenced(code, value))
        else:
            built = self.build(code, path, pattern)
            path.note_binding()
            code.emit(f"if not unify({built}, {value}): {path.failure()}")

    def _match_constant(self, code: Code, path: Path, pattern: Term, value: str) -> None:
        constant = self.unit.constant(pattern)
        differs = f"{value} != {constant}"
        if type(pattern) is not str:
            differs = f"(type({value}) is not {self.unit.constant(type(pattern))} or {differs})"
        code.emit(f"if type({value}) is Var: {value}.ref = {constant}; record({value})")
        with code.block(f"elif {differs}"):
            code.emit(f"if type({value}) is not AttVar: {path.failure()}")
            code.emit(f"bind({value}, {constant})")
        path.note_binding()

    def _match_compound(self, code: Code, path: Path, pattern: Term, value: str) -> None:
        writing = path.fork()
        with code.block(f"if type({value}) is tuple"):
            name = self.unit.constant(pattern[0])
            code.emit(f"if {value}[0] != {name} or len({value}) != {len(pattern)}: {path.failure()}")
            self.match_arguments(code, path, pattern, value)
        with code.block(f"elif type({value}) is Var"):
            code.emit(f"{value}.ref = {self.build(code, writing.fork(), pattern)}; record({value})")
        with code.block(f"elif type({value}) is AttVar"):
            code.emit(f"bind({value}, {self.build(code, writing.fork(), pattern)})")
        code.emit(f"else: {writing.failure()}")
        path.note_binding()

    def match_arguments(self, code: Code, path: Path, pattern: Term, value: str) -> None:
        """Unify the arguments of two compounds that are known to have one functor."""
        targets, rest = ["_"], []
        for part in pattern[1:]:
            if type(part) is Var and self._occurrences[part] == 1:
                targets.append("_")
            elif type(part) is Var and part not in path.names:
                path.names[part] = self.local(part)
                targets.append(self.local(part))
            else:
                targets.append(self.unit.fresh("t"))
                rest.append((part, targets[-1]))
        code.emit(f"{', '.join(targets)}, = {value}")
        for part, name in rest:
            self.match(code, path, part, name)

    def unification(self, code: Code, path: Path, left: Term, right: Term) -> None:
        if type(right) is Var and (type(left) is not Var or right not in path.names):
            left, right = right, left
        if type(left) is Var and left not in path.names and left not in variables(right):
            self.assign(code, path, left, self.build(code, path, right))
        else:
            value = self.unit.fresh("t")
            code.emit(f"{value} = {self.build(code, path, left)}")
            self.match(code, path, right, value)

    def assign(self, code: Code, path: Path, target: Term, expression: str) -> None:
        """Unify `target` with the value of an expression."""
        name = self.local(target) if type(target) is Var and target not in path.names else None
        name = name or self.unit.fresh("t")
        code.emit(f"{name} = {expression}")
        self.match(code, path, target, name)

    def number(self, code: Code, path: Path, term: Term) -> str:
        """The name of the value of an arithmetic expression."""
        if type(term) is int or type(term) is float:
            return self.unit.constant(term)
        result = self.unit.fresh("t")
        function = FUNCTIONS.get((term[0], len(term) - 1)) if id(term) in self._open else None
        if function is None:
            code.emit(f"{result} = {self.build(code, path, term)}")
            code.emit(f"if type({result}) is not int: {result} = evaluate({result})")
            return result
        values = [self.number(code, path, part) for part in term[1:]]
        general = f"{self.unit.constant(function)}({', '.join(values)})"
        integers = [
            f"type({v}) is int" for v, part in zip(values, term[1:], strict=True) if type(part) is not int
        ]
        if len(values) == 2 and term[0] in _NATIVE:
            native = f" {_NATIVE[term[0]]} ".join(values)
        elif len(values) == 2 and term[0] in _NATIVE_ON_POSITIVE_INTEGERS:
            native = f" {_NATIVE_ON_POSITIVE_INTEGERS[term[0]]} ".join(values)
            integers += [f"{values[0]} >= 0", f"{values[1]} > 0"]
        else:
            code.emit(f"{result} = {general}")
            return result
        code.emit(f"{result} = {native} if {' and '.join(integers)} else {general}")
        return result

    def test(self, code: Code, path: Path, goal: Term) -> str:
        """A Python condition for a goal that binds nothing."""
        if len(goal) == 2:
            return _TYPE_TESTS[goal[0]].format(self.dereferenced(code, self.build(code, path, goal[1])))
        name, left, right = goal
        if name in COMPARISONS:
            return f"{self.number(code, path, left)} {COMPARISONS[name]} {self.number(code, path, right)}"
        if type(right) is str:
            value = self.dereferenced(code, self.build(code, path, left))
            same = f"{value} == {self.unit.constant(right)}"
        else:
            same = f"identical({self.build(code, path, left)}, {self.build(code, path, right)})"
        return same if name == "==" else f"not {same}"
