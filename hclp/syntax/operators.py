"""The operator table and the level names: what a program can change about how it is read."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

REQUIRED = "required"
LABEL_PRIORITY = 900
DEFAULT_LEVELS = ("strong", "medium", "weak", "very_weak")

SPECIFIERS = {
    "fy": "prefix",
    "fx": "prefix",
    "xfx": "infix",
    "xfy": "infix",
    "yfx": "infix",
    "xf": "postfix",
    "yf": "postfix",
}

_STANDARD = (
    (1200, "xfx", ":- --> =>"),
    (1200, "fx", ":- ?-"),
    (1150, "fx", "dynamic discontiguous initialization meta_predicate module_transparent multifile"),
    (1150, "fx", "public table thread_initialization thread_local volatile"),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (900, "fy", "\\+"),
    (800, "xfx", ":="),
    (700, "xfx", "< = =.. =@= \\=@= =:= =< == =\\= > >= @< @=< @> @>= \\= \\== as is :< >:<"),
    (600, "xfy", ":"),
    (500, "yfx", "+ - /\\ \\/"),
    (400, "yfx", "* / // mod rdiv << >> rem div xor"),
    (200, "xfy", "^"),
    (200, "xfx", "**"),
    (200, "fy", "- + \\"),
    (1, "fx", "$"),
    # Finite domains, as in library(clpfd).
    (760, "yfx", "#<==>"),
    (750, "xfy", "#==>"),
    (750, "yfx", "#<=="),
    (740, "yfx", "#\\/"),
    (730, "yfx", "#\\"),
    (720, "yfx", "#/\\"),
    (710, "fy", "#\\"),
    (700, "xfx", "#> #< #>= #=< #= #\\= in ins"),
    (450, "xfx", ".."),
)


class Operator(NamedTuple):
    priority: int
    specifier: str

    @property
    def left(self) -> int:
        """The highest priority that the left operand may have."""
        return self.priority - (self.specifier[0] == "x")

    @property
    def right(self) -> int:
        return self.priority - (self.specifier[-1] == "x")


class SavedOperators(NamedTuple):
    prefix: dict[str, Operator]
    infix: dict[str, Operator]
    postfix: dict[str, Operator]


class Operators:
    """`levels` holds the soft levels, strongest first. They are not operators: see `Parser`.

    The three tables are replaced and never changed, so that saving them copies nothing.

    ``in`` and ``ins`` can always be read, but are `dormant` until the program has used a finite-domain
    operator: one that knows nothing of them expects write/1 to print ``in(box,room)``.
    """

    def __init__(self) -> None:
        self.prefix: dict[str, Operator] = {}
        self.infix: dict[str, Operator] = {}
        self.postfix: dict[str, Operator] = {}
        self.levels: tuple[str, ...] = DEFAULT_LEVELS
        # Whether a label or a preference has been read.
        self.has_labels = False
        # Whether a wish has been read that is an objective, or may turn out to be.
        self.has_objectives = False
        # The library, clpq or clpr, whose braces are being read.
        self.field: str | None = None
        # The table of char_conversion/2, in the form that `str.translate` takes.
        self.conversions: dict[int, str] = {}
        self.dormant = frozenset({"in", "ins"})
        for priority, specifier, names in _STANDARD:
            table = getattr(self, SPECIFIERS[specifier])
            table.update(dict.fromkeys(names.split(), Operator(priority, specifier)))

    def define(self, priority: int, specifier: str, name: str) -> None:
        """Priority 0 removes the operator."""
        table: dict[str, Operator] = dict(getattr(self, SPECIFIERS[specifier]))
        if priority:
            table[name] = Operator(priority, specifier)
        else:
            table.pop(name, None)
        setattr(self, SPECIFIERS[specifier], table)
        self.dormant -= {name}

    def saved(self) -> SavedOperators:
        """The operators as they are now, without the levels."""
        return SavedOperators(self.prefix, self.infix, self.postfix)

    def restore(self, saved: SavedOperators) -> None:
        self.prefix, self.infix, self.postfix = saved

    def __iter__(self) -> Iterator[tuple[str, Operator]]:
        return iter([*self.prefix.items(), *self.infix.items(), *self.postfix.items()])

    def __contains__(self, name: str) -> bool:
        return name in self.prefix or name in self.infix or name in self.postfix

    def is_level(self, name: str) -> bool:
        return name == REQUIRED or name in self.levels
