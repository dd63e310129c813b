"""Straight-line code for one clause: building terms, matching them, arithmetic and tests."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace

from hclp.engine.arithmetic import RELATIONS, Functions
from hclp.engine.codegen import Code, Unit
from hclp.engine.terms import CONS, Term, Var, is_ground, subterms, variables

COMPARISONS = {"<": "<", ">": ">", "=<": "<=", ">=": ">=", "=:=": "==", "=\\=": "!="}
_NATIVE = {"+": "+", "-": "-", "*": "*"}
_NATIVE_ON_INTEGERS = {"/\\": "&", "\\/": "|", "xor": "^"}
_NATIVE_ON_POSITIVE_INTEGERS = {"mod": "%", "div": "//", "//": "//", "rem": "%", ">>": ">>"}
# A product with a larger factor goes to the function, which refuses what would be too large to hold.
_LARGEST_NATIVE_FACTOR = 10**30
TYPE_TESTS = {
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


@dataclass(frozen=True)
class Dialect:
    """What compiled code has built in. Code that `reads_cells` lets no variable of its own stand for one."""

    functions: Functions
    checks_occurs: bool
    reads_cells: bool
    makes_cells: bool


@dataclass
class Path:
    """What is known at one point of the code.

    `alternative` is the frame of a choice point that has not been pushed, because a cut or a failure
    may come before anything needs it; `mark` names the length that the trail had then.
    `has_bound` says that something may have been bound since; `may_wake`, since wake-ups were checked.
    The choice point is pushed only if the condition `is_needed` holds. If `falls_through`, the
    alternative's code comes next, and ``continue`` goes there.

    `settled` has the locals that are dereferenced, and `numbers` those that hold a number.
    """

    names: dict[Var, str] = field(default_factory=dict)
    continuation: str = "k"
    alternative: str | None = None
    mark: str = ""
    has_bound: bool = False
    may_wake: bool = False
    is_needed: str | None = None
    falls_through: bool = False
    settled: frozenset[str] = frozenset()
    numbers: frozenset[str] = frozenset()

    def fork(self) -> Path:
        return replace(self, names=dict(self.names))

    def has_met(self, term: Term) -> bool:
        """False for a variable that is new here, and so unbound."""
        return type(term) is not Var or term in self.names

    def note_binding(self) -> None:
        self.has_bound = self.may_wake = True
        self.settled = self.numbers

    def failure(self) -> str:
        if self.alternative is None:
            return "return fail()"
        leave = "continue" if self.falls_through else f"return {self.alternative}"
        return f"len(trail) > {self.mark} and undo({self.mark}); {leave}" if self.has_bound else leave


def is_test(goal: Term) -> bool:
    """Whether `Inliner.test` takes this goal."""
    if type(goal) is not tuple:
        return False
    if len(goal) == 2:
        return goal[0] in TYPE_TESTS
    return len(goal) == 3 and (goal[0] in COMPARISONS or goal[0] in ("==", "\\=="))


class Inliner:
    """`open_parts` holds the ids of the clause's compounds that are not ground."""

    def __init__(
        self,
        unit: Unit,
        open_parts: set[int],
        occurrences: Counter[Var],
        dialect: Dialect,
    ) -> None:
        self._dialect = dialect
        self._admitted: list[Term] = []
        self.unit = unit
        self._open = open_parts
        self._occurrences = occurrences
        self._locals: dict[Var, str] = {}

    def local(self, variable: Var) -> str:
        """A variable has one name on every path, so that paths can join."""
        if variable not in self._locals:
            self._locals[variable] = self.unit.fresh("v")
        return self._locals[variable]

    def admit(self, term: Term) -> Term:
        """Allow a term that was made from the clause's parts to be built."""
        self._admitted.append(term)  # An id is its own only while it lives.
        self._open.update(id(part) for part in subterms(term) if not is_ground(part) and type(part) is tuple)
        return term

    def build(self, code: Code, path: Path, term: Term) -> str:
        """An expression for `term`, after creating the variables that do not exist yet."""
        if type(term) is Var:
            if term not in path.names:
                path.names[term] = name = self.local(term)
                code.emit(f"{name} = Var(); {name}.ref = None")
            return path.names[term]
        if id(term) not in self._open:
            return self.unit.constant(term)
        name, *parts = (self.build(code, path, part) for part in term)
        each = "cell({}), " if self._dialect.makes_cells and term[0] != CONS else "{}, "
        return f"({name}, {''.join(map(each.format, parts))})"

    def dereferenced(self, code: Code, path: Path, value: str) -> str:
        if value in path.settled:
            return value
        # Into a new name: the old one may be in the frame of an alternative, where the binding is undone.
        name = self.unit.fresh("t")
        code.emit(f"{name} = {value}")
        code.emit(f"while type({name}) is Var and {name}.ref is not None: {name} = {name}.ref")
        return name

    def value(self, code: Code, path: Path, term: Term) -> str:
        """The name of `term`, dereferenced."""
        built = self.build(code, path, term)
        return (
            built if type(term) is not Var and built.isidentifier() else self.dereferenced(code, path, built)
        )

    def match(self, code: Code, path: Path, pattern: Term, value: str) -> None:
        """Unify `pattern` with the term in the local `value`."""
        if type(pattern) is Var and pattern not in path.names:
            path.names[pattern] = value
        elif type(pattern) not in (Var, tuple, float):
            self._match_constant(code, path, pattern, self.dereferenced(code, path, value))
        elif id(pattern) in self._open and code.depth < _MOST_NESTING and not self._dialect.checks_occurs:
            self._match_compound(code, path, pattern, self.dereferenced(code, path, value))
        else:
            built = self.build(code, path, pattern)
            is_plain = value in path.numbers
            path.note_binding()
            if self._dialect.checks_occurs or not built.isidentifier():
                code.emit(f"if not unify({built}, {value}): {path.failure()}")
                return
            # The commonest case, a result going to an unbound variable, is worth saving the call.
            target, source = (built, value) if is_plain else (value, built)
            if not is_plain and type(pattern) is Var and source not in path.numbers:
                source = self.dereferenced(code, path, source)
            check = "" if is_plain or type(pattern) is not Var else f" and type({source}) is not Var"
            binding = f"{target}.ref = {source}; record({target})"
            code.emit(f"if type({target}) is Var and {target}.ref is None{check}: {binding}")
            if check and source not in path.numbers:
                binding = f"{source}.ref = {target}; record({source})"
                code.emit(f"elif type({source}) is Var and type({target}) is not Var: {binding}")
            left, right = (target, source) if is_plain else (source, target)
            code.emit(f"elif {left} is not {right} and not unify({left}, {right}): {path.failure()}")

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
        for name in targets if self._dialect.reads_cells and pattern[0] != CONS else ():
            if name != "_":
                code.emit(f"if type({name}) is Var and {name}.ref is not None: {name} = {name}.ref")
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

    def assign(self, code: Code, path: Path, target: Term, expression: str, is_number: bool = False) -> None:
        """Unify `target` with the value of an expression."""
        name = self.local(target) if type(target) is Var and target not in path.names else None
        name = name or self.unit.fresh("t")
        code.emit(f"{name} = {expression}")
        if is_number:
            path.numbers, path.settled = path.numbers | {name}, path.settled | {name}
        self.match(code, path, target, name)

    def number(self, code: Code, path: Path, term: Term) -> str:
        """The name of the value of an arithmetic expression."""
        if type(term) is int or type(term) is float:
            return self.unit.constant(term)
        function = self._dialect.functions.get((term[0], len(term) - 1)) if id(term) in self._open else None
        if function is None:
            return self._leaf(code, path, term)
        result = self.unit.fresh("t")
        values = [self.number(code, path, part) for part in term[1:]]
        general = f"{self.unit.constant(function)}({', '.join(values)})"
        name = term[0] if len(values) == 2 else None
        unknown = [value for value, part in zip(values, term[1:], strict=True) if type(part) is not int]
        integers = [f"type({value}) is int" for value in unknown]
        if name in _NATIVE:
            native = f" {_NATIVE[name]} ".join(values)
            if name == "*" and len(unknown) == 2:
                native += f" if {-_LARGEST_NATIVE_FACTOR} < {values[0]} < {_LARGEST_NATIVE_FACTOR} else None"
            code.emit(f"{result} = {native}")
            # A float less itself is 0 unless it has overflowed.
            is_odd = f"type({result}) is not int and (type({result}) is not float or {result} - {result})"
            code.emit(f"if {is_odd}: {result} = {general}")
        elif name in _NATIVE_ON_INTEGERS or name in _NATIVE_ON_POSITIVE_INTEGERS:
            if name in _NATIVE_ON_POSITIVE_INTEGERS:
                integers += [f"{values[0]} >= 0", f"{values[1]} > 0"]
            native = f" {(_NATIVE_ON_INTEGERS | _NATIVE_ON_POSITIVE_INTEGERS)[name]} ".join(values)
            code.emit(f"{result} = {native} if {' and '.join(integers) or True} else {general}")
        else:
            code.emit(f"{result} = {general}")
        return result

    def _leaf(self, code: Code, path: Path, term: Term) -> str:
        value = self.build(code, path, term)
        if value in path.numbers:
            return value
        result = self.unit.fresh("t")
        if type(term) is not Var:
            code.emit(f"{result} = evaluate({value}, functions)")
            return result
        is_bound = f"type({value}) is Var and type({value}.ref) is int"
        bound = f"{value}.ref if {is_bound} else evaluate({value}, functions)"
        code.emit(f"{result} = {value} if type({value}) is int else {bound}")
        return result

    def test(self, code: Code, path: Path, goal: Term) -> str:
        """A Python condition for a goal that binds nothing."""
        if len(goal) == 2:
            return TYPE_TESTS[goal[0]].format(self.value(code, path, goal[1]))
        name, left, right = goal
        if name in COMPARISONS:
            first, second = self.number(code, path, left), self.number(code, path, right)
            native = f"{first} {COMPARISONS[name]} {second}"
            if any(type(side) is int and abs(side) < 2**53 for side in (left, right)):
                return native
            mixed = f"{self.unit.constant(RELATIONS[name])}({first}, {second})"
            return f"{native} if type({first}) is type({second}) else {mixed}"
        if type(right) is str or type(right) is int:
            value = self.value(code, path, left)
            same = f"{value} == {self.unit.constant(right)}"
            same = same if type(right) is str else f"(type({value}) is int and {same})"
        else:
            same = f"identical({self.build(code, path, left)}, {self.build(code, path, right)})"
        return same if name == "==" else f"not {same}"
