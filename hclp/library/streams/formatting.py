"""format/1,2,3."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from functools import lru_cache

from hclp.engine.arithmetic import evaluate, functions_of
from hclp.engine.bodies import qualified
from hclp.engine.builtins import deterministic
from hclp.engine.errors import PrologError, domain_error, error, existence_error, type_error
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, Number, String, Term, deref, is_number, split_list
from hclp.library.arguments import atomic_text, is_code, text_or_none, wrong
from hclp.library.streams.output import (
    canonical,
    deliver,
    is_text_target,
    output_of,
    plain,
    printed,
    quoted,
    written_with,
)
from hclp.library.streams.sinks import check_length, column_after
from hclp.library.streams.table import Streams, is_stream_term
from hclp.syntax.spelling import integer_text
from hclp.syntax.tokens import parse_integer

_DIRECTIVE = re.compile(r"~([0-9]+|\*|`.?)?:?(.?)", re.DOTALL)
_COLUMN_WIDTH = 8
_WRITERS = {"w": plain, "p": printed, "q": quoted, "k": canonical}


def _format_error(complaint: str) -> PrologError:
    return error(("format", complaint))


@lru_cache(maxsize=1024)
def _parsed(template: str) -> list[str]:
    """Literal text, and then for each directive its argument, its letter, and the text after it."""
    return _DIRECTIVE.split(template)


class _Formatter:
    """`_pieces` is the text so far. `_fills` are the places in it of each ``~t`` since the last column stop.

    The column is worked out only when a directive needs it; `_measured` pieces have been counted in it.
    """

    def __init__(self, machine: Machine, arguments: Term, column: int) -> None:
        self._module, arguments = qualified(arguments)
        found, tail = split_list(arguments)
        self._arguments = (found if tail == NIL else [deref(arguments)])[::-1]
        self._machine = machine
        self._pieces: list[str] = []
        self._fills: list[tuple[int, str]] = []
        self._column, self._measured = column, 0
        self._last_stop = 0
        self._holds = True

    def text(self) -> str:
        return "".join(self._pieces)

    def run(self, template: Term) -> bool:
        """False if the goal of a ``~@`` failed."""
        written = text_or_none(template)
        if written is None:
            raise wrong("text", template)
        parts = _parsed(written)
        self._pieces.append(parts[0])
        for at in range(1, len(parts), 3):
            given, letter, literal = parts[at : at + 3]
            self._directive(letter, None if given is None else self._count(given))
            self._pieces.append(literal)
            if not self._holds:
                return False
        if self._arguments:
            raise _format_error("too many arguments")
        return True

    def _next(self) -> Term:
        if not self._arguments:
            raise _format_error("not enough arguments")
        return deref(self._arguments.pop())

    def _count(self, given: str) -> int:
        if given[0] == "`":
            return ord(given[-1])
        count = self._next() if given == "*" else parse_integer(given)
        if type(count) is not int or count < 0:
            raise _format_error("no or negative integer for `*' argument")
        check_length(count)
        return count

    def _here(self) -> int:
        first, *tabbed = "".join(self._pieces[self._measured :]).split("\t")
        self._column = column_after(self._column, first)
        for piece in tabbed:
            # SWI-Prolog's format stops a tab one column short, and programs line up their tables by that.
            self._column = column_after((self._column + 1) | 7, piece)
        self._measured = len(self._pieces)
        return self._column

    def _directive(self, letter: str, count: int | None) -> None:
        if letter in _WRITERS:
            self._pieces.append(_WRITERS[letter](self._machine, self._next()))
        elif letter == "t":
            self._fills.append((len(self._pieces), " " if count is None else _character("t", count)))
            self._pieces.append("")
        elif letter == "|":
            self._stop_at(self._here() if count is None else count)
        elif letter == "+":
            self._stop_at(self._last_stop + (_COLUMN_WIDTH if count is None else count))
        else:
            self._pieces.append(self._piece(letter, count))

    def _stop_at(self, stop: int) -> None:
        if not self._fills:
            self._directive("t", None)
        padding = max(stop - self._here(), 0)
        share, extra = divmod(padding, len(self._fills))
        middle = len(self._fills) // 2
        # What does not divide evenly goes to the fills nearest the middle.
        order = sorted(range(len(self._fills)), key=lambda index: (abs(index - middle), -index))
        for rank, index in enumerate(order):
            at, character = self._fills[index]
            self._pieces[at] = character * (share + (rank < extra))
        # After text that overflows its column, the later columns keep their widths.
        self._last_stop = self._column = stop
        self._fills = []

    def _number(self) -> Number:
        return evaluate(self._next(), functions_of(self._machine))

    def _integer(self, letter: str) -> int:
        value = self._number()
        if type(value) is not int:
            raise error(("format_argument_type", letter, value))
        return value

    def _piece(self, letter: str, count: int | None) -> str:
        match letter:
            case "n":
                return "\n" * (1 if count is None else count)
            case "a":
                argument = self._next()
                if type(argument) not in (str, String) and not is_number(argument):
                    raise error(("format_argument_type", letter, argument))
                return atomic_text(argument)
            case "d" | "D":
                return _decimal(self._integer(letter), count or 0, "," * (letter == "D"))
            case "I":
                return _decimal(self._integer(letter), 0, "_", count or 3)
            case "f":
                return _fixed(self._number(), 6 if count is None else count)
            case "e" | "g":
                return _scientific(self._number(), 6 if count is None else count, letter)
            case "r" | "R":
                digits = _in_radix(self._integer(letter), 8 if count is None else count)
                return digits.upper() if letter == "R" else digits
            case "s":
                argument = self._next()
                if (written := text_or_none(argument)) is None:
                    raise error(("format_argument_type", letter, argument))
                return written[:count]
            case "c":
                return _character(letter, self._next()) * (1 if count is None else count)
            case "W":
                return written_with(self._machine, self._next(), self._next())
            case "@":
                self._holds, written = output_of(
                    self._machine, (":", self._module or "user", self._next()), self._here()
                )
                return written
            case "i":
                self._next()
                return ""
            case "N":
                return "\n" if self._here() else ""
            case "~":
                return "~"
        raise existence_error("format_character", letter or "\0")


def _character(letter: str, code: Term) -> str:
    if not is_code(code):
        raise error(("format_argument_type", letter, code))
    return chr(code)


def _decimal(value: int, places: int, separator: str = "", group: int = 3) -> str:
    """`value` with its last `places` digits after a point."""
    digits = integer_text(abs(value)).rjust(places + 1, "0")
    whole, fraction = digits[: len(digits) - places], digits[len(digits) - places :]
    if separator:
        whole = separator.join(whole[max(end - group, 0) : end] for end in range(len(whole), 0, -group)[::-1])
    return "-" * (value < 0) + whole + ("." + fraction if places else "")


def _fixed(value: Number, places: int) -> str:
    if isinstance(value, float):
        return f"{value:.{places}f}"
    scaled = math.floor(abs(Fraction(value)) * 10**places + Fraction(1, 2))
    return _decimal(scaled if value >= 0 else -scaled, places)


def _scientific(value: Number, places: int, letter: str) -> str:
    """An integer or a rational keeps all its digits, however large it is."""
    if isinstance(value, float) or letter == "g" or not value:
        return f"{float(value):.{places}{letter}}"
    size = abs(Fraction(value))
    exponent = len(integer_text(size.numerator)) - len(integer_text(size.denominator))
    exponent -= size < Fraction(10) ** exponent
    if (mantissa := _fixed(size / Fraction(10) ** exponent, places)).startswith("10"):
        mantissa, exponent = _fixed(1, places), exponent + 1
    return f"{'-' * (value < 0)}{mantissa}e{exponent:+03}"


def _in_radix(value: int, radix: int) -> str:
    if not 2 <= radix <= 36:
        raise domain_error("radix", radix)
    if radix in (2, 8, 16):
        return format(value, {2: "b", 8: "o", 16: "x"}[radix])
    import gmpy2

    return str(gmpy2.mpz(value).digits(radix))


@deterministic("format", 1, 2, effect=True, scoped=(1,))
def format_to_output(machine: Machine, template: Term, arguments: Term = NIL) -> bool:
    return _format_to_stream(machine, None, template, arguments)


@deterministic("format", effect=True, makes_atoms=True, scoped=(2,))
def format_to(machine: Machine, target: Term, template: Term, arguments: Term) -> bool:
    target = deref(target)
    if is_text_target(target):
        formatter = _Formatter(machine, arguments, 0)
        holds = formatter.run(template)
        check_length(len(written := formatter.text()))
        return holds and deliver(machine, target, written)
    if type(target) is tuple and not is_stream_term(target):
        raise type_error("output", target)
    return _format_to_stream(machine, target, template, arguments)


def _format_to_stream(machine: Machine, stream: Term, template: Term, arguments: Term) -> bool:
    """What comes before an error is written."""
    sink = machine.shared(Streams).sink(stream, "text")
    formatter = _Formatter(machine, arguments, sink.column)
    try:
        return formatter.run(template)
    finally:
        sink.write(formatter.text())
