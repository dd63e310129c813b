"""Terms, as plain Python values.

=========  ==========================================
atom       ``str``
number     ``int``, ``float``, ``Fraction`` (never whole)
string     `String`
compound   ``(name, argument, ...)``; a list cell is ``("[|]", head, tail)``
variable   `Var`, or `AttVar` while it is unbound and constrained
=========  ==========================================

Terms may be a million deep, so nothing may recurse over one. That includes Python's own
``==``, ``hash`` and ``repr`` on a compound.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

# Code dispatches on `type(term)`, which no static union describes usefully.
Term: TypeAlias = Any
Number: TypeAlias = int | float | Fraction
Indicator: TypeAlias = tuple[str, int]

CONS = "[|]"
# The empty list is the atom `[]` in every way but one: as text it is empty. So it is an object of its own.
NIL_ATOM = "[]"
NIL = "".join(NIL_ATOM)
MAX_ARITY = 1 << 24
NUMBER_TYPES = (int, float, Fraction)
# The libraries whose braces give other numbers than hclp's own.
RATIONALS, REALS = FIELDS = ("clpq", "clpr")

# A walk this long starts to look out for cycles; shorter ones do not pay for it.
CYCLE_SUSPICION = 1 << 14
_LONGEST_PLAIN_WALK = 1 << 16


class Var:
    """A variable: unbound while `ref` is None.

    There is no ``__init__``, which would double the cost of the commonest allocation: use `new_var`.
    `serial` is set when the variable is first ordered or printed; `attributes` only on an `AttVar`.
    """

    __slots__ = ("attributes", "ref", "serial")
    ref: Term
    serial: int
    attributes: dict[Any, Any]


class AttVar(Var):
    """An unbound variable with attributes.

    A variable changes class as it gains attributes or is bound, so compiled code that has tested
    ``type(x) is Var`` may follow or bind it with no further check.
    """

    __slots__ = ()


class String:
    """A string, as distinct from the atom with the same text."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text

    def __eq__(self, other: object) -> bool:
        return type(other) is String and other.text == self.text

    def __hash__(self) -> int:
        return hash(self.text)


class Place(NamedTuple):
    """A line of a source file."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class PrologError(Exception):
    """A thrown term. `place` is the clause or constraint that was running, when that is known.

    `goal` names what that was calling. One that `is_early` lacks a value that the wishes were to give.
    """

    goal: Indicator | None = None
    is_early = False

    def __init__(self, term: Term, place: Place | None = None) -> None:
        super().__init__()
        self.term = term
        self.place = place


class Quotation(Place):
    """The place of a labelled constraint, which also knows the words that were written there."""

    text: str


class Scope(NamedTuple):
    """The variables of a loop or a lambda, each as the argument positions that lead to it.

    A loop's clause has the `local` ones only inside loops. A lambda's has the `shared` ones outside it too.
    """

    local: tuple[tuple[int, ...], ...] = ()
    shared: Mapping[str, tuple[int, ...]] = {}
    has_constraints: bool = False


class Label(str):
    """The name of a compound that may be a labelled constraint, carrying where it was written.

    It equals the plain name, and travels with the term through copying, assertion and meta-calls.
    `prefix` tells ``weak X = 1``, which is always a label, from ``weak(X)``, which a program may define.
    """

    place: Quotation
    text: str
    prefix: bool
    # The source as it stands, where `text` has joined its lines.
    written: str
    # Whether it names a goal such as criterion/3, and not a level.
    is_preference = False
    # Whether it names a level that is soft, or computed.
    is_wish = False
    # A labelled constraint's text without its name, and without its weight too. None if it has neither.
    unnamed: str | None = None
    unweighted: str | None = None
    # Set if it names a loop, or the parameters of a lambda.
    scope: Scope | None = None
    # For braces: the library, clpq or clpr, that their file has imported.
    field: str | None = None

    def __new__(cls, name: str, place: Place, text: str, prefix: bool) -> Label:
        label = super().__new__(cls, name)
        label.place, label.text, label.prefix = Quotation(*place), text, prefix
        label.place.text = text
        return label


def new_var() -> Var:
    variable = Var()
    variable.ref = None
    return variable


def deref(term: Term) -> Term:
    while type(term) is Var and term.ref is not None:
        term = term.ref
    return term


def at_path(term: Term, path: Iterable[int]) -> Term:
    """The part that some argument positions lead to, or None."""
    for position in path:
        term = deref(term[position]) if type(term) is tuple and position < len(term) else None
    return term


def is_number(term: Term) -> bool:
    return type(term) in NUMBER_TYPES


def is_callable(term: Term) -> bool:
    return type(term) is str or type(term) is tuple


def is_compound(term: Term, name: str, arity: int) -> bool:
    return type(term) is tuple and len(term) == arity + 1 and term[0] == name


def name_of(term: Term) -> str:
    """The name of an atom or compound, as a plain atom."""
    return term if type(term) is str else str(term[0])


def arguments_of(term: Term) -> tuple[Term, ...]:
    return term[1:] if type(term) is tuple else ()


def indicator_of(term: Term) -> Indicator:
    return (term, 0) if type(term) is str else (str(term[0]), len(term) - 1)


def most_general(indicator: Indicator) -> Term:
    """The goal of this name and arity whose arguments are all new variables."""
    name, arity = indicator
    built: list[Term] = [name]
    # Flat, because functor/3 spends its time here.
    while len(built) <= arity:
        variable = Var()
        variable.ref = None
        built.append(variable)
    return tuple(built) if arity else name


def make_list(items: Iterable[Term], tail: Term = NIL) -> Term:
    for item in reversed(items if isinstance(items, (list, tuple)) else list(items)):
        tail = (CONS, item, tail)
    return tail


def split_list(term: Term) -> tuple[list[Term], Term]:
    """The dereferenced items of a list and whatever ends it. A cyclic list ends in one of its own cells."""
    items: list[Term] = []
    landmark, next_landmark = None, CYCLE_SUSPICION
    term = deref(term)
    while type(term) is tuple and len(term) == 3 and term[0] == CONS and term is not landmark:
        if len(items) == next_landmark:
            landmark, next_landmark = term, 2 * next_landmark
        _, item, term = term
        while type(item) is Var and item.ref is not None:
            item = item.ref
        while type(term) is Var and term.ref is not None:
            term = term.ref
        items.append(item)
    return items, term


def operands(term: Term, name: str) -> list[Term]:
    """The leaves of a tree of one binary operator, left to right: the goals of a conjunction."""
    leaves = []
    root, stack, steps = term, [term], 0
    while stack:
        term = deref(stack.pop())
        if is_compound(term, name, 2):
            stack += (term[2], term[1])
            steps += 1
            if steps == CYCLE_SUSPICION and _is_endless(root, name):
                raise PrologError(("error", ("representation_error", "cyclic_term"), new_var()))
        else:
            leaves.append(term)
    return leaves


def _is_endless(tree: Term, name: str) -> bool:
    """Whether a tree of one binary operator contains itself."""
    is_on_path: dict[int, bool] = {}
    stack = [(tree, False)]
    while stack:
        node, is_leaving = stack.pop()
        if is_leaving:
            is_on_path[id(node)] = False
        elif is_compound(node := deref(node), name, 2):
            if is_on_path.get(id(node)):
                return True
            if id(node) not in is_on_path:
                is_on_path[id(node)] = True
                stack += ((node, True), (node[2], False), (node[1], False))
    return False


def chained(name: str, parts: Iterable[Term]) -> Term:
    """The opposite of `operands`, for one part or more."""
    *others, joined = parts
    for other in reversed(others):
        joined = (name, other, joined)
    return joined


def conjunction(goals: Iterable[Term]) -> Term:
    return chained(",", list(goals) or ["true"])


def subterms(term: Term) -> Iterator[Term]:
    """Dereferenced subterms in prefix order. In a very large term, shared parts may come only once."""
    stack = [term]
    steps = 0
    seen: set[int] = set()
    while stack:
        term = stack.pop()
        while type(term) is Var and term.ref is not None:
            term = term.ref
        if type(term) is tuple:
            steps += 1
            if steps > CYCLE_SUSPICION:
                if id(term) in seen:
                    continue
                if not steps % 31:
                    seen.add(id(term))
            stack += term[:0:-1]
        yield term


def variables(term: Term) -> list[Var]:
    """The distinct variables of a term, left to right."""
    found: dict[Var, None] = {}
    stack = [term]
    # Flat, since every stage of solving asks. A term that is too long for this may be cyclic.
    for _ in range(_LONGEST_PLAIN_WALK):
        if not stack:
            return list(found)
        part = stack.pop()
        while type(part) is Var and part.ref is not None:
            part = part.ref
        if type(part) is tuple:
            stack += part[:0:-1]
        elif isinstance(part, Var):
            found[part] = None
    return list({part: None for part in subterms(term) if isinstance(part, Var)})


def is_ground(term: Term) -> bool:
    return not any(isinstance(part, Var) for part in subterms(term))
