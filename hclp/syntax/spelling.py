"""How numbers, atoms and variables are spelt."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from functools import lru_cache

from hclp.engine.terms import NIL, Number
from hclp.syntax.tokens import SYMBOL, WORD, is_variable_name

_WORD, _SYMBOL = re.compile(WORD), re.compile(SYMBOL)
_ESCAPES = dict(zip("\a\b\f\n\r\t\v\\", ("\\" + letter for letter in "abfnrtv\\"), strict=True))


def integer_text(value: int) -> str:
    """Python refuses to convert more than a few thousand digits; GMP does not."""
    if value.bit_length() < 2000:
        return str(value)
    import gmpy2

    return str(gmpy2.mpz(value))


def number_text(value: Number) -> str:
    if isinstance(value, int):
        return integer_text(value)
    if isinstance(value, Fraction):
        return f"{integer_text(value.numerator)}r{integer_text(value.denominator)}"
    if not math.isfinite(value):
        return "1.5NaN" if math.isnan(value) else "1.0Inf" if value > 0 else "-1.0Inf"
    mantissa, mark, exponent = repr(value).partition("e")
    if not mark and abs(value) >= 1e15:
        digits = mantissa.lstrip("-").replace(".", "").rstrip("0")
        return f"{'-' * (value < 0)}{digits[0]}.{digits[1:] or 0}e+15"
    return mantissa + ("" if "." in mantissa else ".0") + (f"e{int(exponent):+}" if mark else "")


def quote(text: str, mark: str, unicode_escapes: bool = False) -> str:
    def escaped(character: str) -> str:
        if character in _ESCAPES or character == mark:
            return _ESCAPES.get(character, "\\" + mark)
        if character.isprintable():
            return character
        code = ord(character)
        return (
            f"\\x{code:X}\\"
            if not unicode_escapes
            else f"\\u{code:04X}"
            if code <= 0xFFFF
            else f"\\U{code:08X}"
        )

    is_plain = text.isprintable() and mark not in text and "\\" not in text
    return mark + (text if is_plain else "".join(map(escaped, text))) + mark


def atom_text(atom: str, unicode_escapes: bool = False) -> str:
    """The atom, in quotes if it needs them."""
    if _WORD.fullmatch(atom):
        bare = not is_variable_name(atom)
    elif _SYMBOL.fullmatch(atom):
        bare = atom != "." and not atom.startswith("/*") and atom.isprintable()
    else:
        bare = atom in (NIL, "{}", "!", ";")
    return atom if bare else quote(atom, "'", unicode_escapes)


def spells_variable(text: str) -> bool:
    return bool(_WORD.fullmatch(text)) and is_variable_name(text)


def variable_name(number: int) -> str:
    return chr(ord("A") + number % 26) + (integer_text(number // 26) if number >= 26 else "")


@lru_cache(maxsize=4096)
def would_fuse(last: str, first: str) -> bool:
    """Whether two tokens that meet at these characters need a space between them."""
    if _SYMBOL.match(last):
        return bool(_SYMBOL.match(first))
    if _WORD.fullmatch("a" + last):
        return bool(_WORD.fullmatch("a" + first)) or (first == "'" and last.isdigit())
    return last == first == "'"
