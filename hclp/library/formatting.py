"""format/1,2,3."""

from __future__ import annotations

import math
import re
from fractions import Fraction

from hclp.engine.arithmetic import evaluate
from hclp.engine.builtins import deterministic
from hclp.engine.errors import PrologError, error
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, Number, Term, deref, split_list
from hclp.library.arguments import atomic_text, character, integer, natural, text
from hclp.library.environment import Environment, column_after
from hclp.library.output import TEXT_FORMS, is_text_target, sink_named
from hclp.syntax.writer import integer_text, number_text

_DIRECTIVE = re.compile(r"~(\d+|\*|`.)?(.?)", re.DOTALL)
_DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"
_COLUMN_WIDTH = 8


def _format_error(complaint: str) -> PrologError:
    return error(("format", complaint))


class _Formatter:
    """`_cell` holds the text since the last column stop; a list in it is a fill point, with its character."""

    def __init__(self, environment: Environment, arguments: Term, column: int) -> None:
        found, tail = split_list(arguments)
        self._arguments = (found if tail == NIL else [arguments])[::-1]
        self._environment = environment
        self._done: list[str] = []
        self._cell: list[str | list[str]] = []
        self._column = column
        self._last_stop = 0

    def text(self, template: str) -> str:
        position = 0
        for match in _DIRECTIVE.finditer(template):
            self._put(template[position : match.start()])
            given, letter = match.groups()
            if given is None:
                self._directive(letter, None)
            else:
                count = (
                    natural(self._next())
                    if given == "*"
                    else ord(given[1])
                    if given[0] == "`"
                    else int(given)
                )
                self._directive(letter, count)
            position = match.end()
        self._put(template[position:])
        if self._arguments:
            raise _format_error("too many arguments")
        self._end_cell(0)
        return "".join(self._done)

    def _next(self) -> Term:
        if not self._arguments:
            raise _format_error("not enough arguments")
        return self._arguments.pop()

    def _put(self, piece: str) -> None:
        self._cell.append(piece)
        self._column = column_after(self._column, piece)
        if "\n" in piece:
            self._end_cell(0)
            self._last_stop = 0

    def _directive(self, letter: str, count: int | None) -> None:
        if letter == "t":
            self._cell.append([" " if count is None else character(count)])
        elif letter in ("|", "+"):
            if letter == "+":
                stop = self._last_stop + (_COLUMN_WIDTH if count is None else count)
            else:
                stop = self._column if count is None else count
            self._end_cell(max(stop - self._column, 0))
            self._last_stop = self._column = max(stop, self._column)
        elif letter == "i":
            self._next()
        else:
            self._put(self._piece(letter, count))

    def _end_cell(self, padding: int) -> None:
        if not any(isinstance(piece, list) for piece in self._cell):
            self._cell.append([" "])
        fills = [piece for piece in self._cell if isinstance(piece, list)]
        share, extra = divmod(padding, len(fills))
        for position, fill in enumerate(reversed(fills)):
            fill[0] *= share + (position < extra)
        self._done += (piece[0] if isinstance(piece, list) else piece for piece in self._cell)
        self._cell = []

    def _piece(self, letter: str, count: int | None) -> str:
        match letter:
            case "w" | "p" | "q":
                return self._environment.writer(quoted=letter != "w").text(self._next())
            case "a":
                return atomic_text(self._next())
            case "s":
                return text(self._next())
            case "c":
                return character(integer(self._next())) * (1 if count is None else count)
            case "d" | "D":
                return _decimal(integer(self._next()), count or 0, grouped=letter == "D")
            case "f":
                return _fixed(evaluate(self._next()), 6 if count is None else count)
            case "e" | "g":
                return f"{float(evaluate(self._next())):.{6 if count is None else count}{letter}}"
            case "r" | "R":
                digits = _in_radix(integer(self._next()), count)
                return digits.upper() if letter == "R" else digits
            case "n":
                return "\n" * (1 if count is None else count)
            case "N":
                return "\n" if self._column else ""
            case "~":
                return "~"
        raise _format_error(f"~{letter} is not a directive")


def _decimal(value: int, places: int, grouped: bool = False) -> str:
    """`value` with its last `places` digits after a point."""
    digits = integer_text(abs(value)).rjust(places + 1, "0")
    whole, fraction = digits[: len(digits) - places], digits[len(digits) - places :]
    if grouped:
        whole = re.sub(r"(?<=\d)(?=(\d{3})+$)", ",", whole)
    return "-" * (value < 0) + whole + ("." + fraction if places else "")


def _fixed(value: Number, places: int) -> str:
    if isinstance(value, float):
        return f"{value:.{places}f}" if math.isfinite(value) else number_text(value)
    scaled = math.floor(abs(Fraction(value)) * 10**places + Fraction(1, 2))
    return _decimal(scaled if value >= 0 else -scaled, places)


def _in_radix(value: int, radix: int | None) -> str:
    if radix is None or not 2 <= radix <= len(_DIGITS):
        raise _format_error("~r needs a radix from 2 to 36")
    digits, rest = list[str](), abs(value)
    while rest or not digits:
        rest, digit = divmod(rest, radix)
        digits.append(_DIGITS[digit])
    return "-" * (value < 0) + "".join(reversed(digits))


@deterministic("format", 1, 2, effect=True)
def format_to_output(machine: Machine, template: Term, arguments: Term = NIL) -> bool:
    environment = machine.shared(Environment)
    environment.output.write(
        _Formatter(environment, arguments, environment.output.column).text(text(template))
    )
    return True


@deterministic("format", effect=True)
def format_to(machine: Machine, target: Term, template: Term, arguments: Term) -> bool:
    environment, target = machine.shared(Environment), deref(target)
    if is_text_target(target):
        written = _Formatter(environment, arguments, 0).text(text(template))
        return machine.unify(target[1], TEXT_FORMS[target[0]](written))
    sink = sink_named(machine, target)
    sink.write(_Formatter(environment, arguments, sink.column).text(text(template)))
    return True
