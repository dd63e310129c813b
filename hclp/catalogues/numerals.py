"""Numbers as a spreadsheet shows them: ``-1,234.50``, ``1.234,5 €``, ``12%``, ``(300)``, ``1.2E+05``."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

from hclp.engine.terms import Number

POINT, COMMA = "point", "comma"

_LONGEST = 1000
# A float prints as any decimal of this many digits that it was read from.
_SAFE_DIGITS = 15
_SPACES = " \xa0\u2009\u202f"
_GAP = f"[{_SPACES}]*+"
_SIGN = "[-+\u2212\u2013]"
# Codes that are also the start of a model's name or a version, such as PHP and TOP, are left out.
_CODES = (
    "AED|ARS|AUD|BGN|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|ISK|JPY|KES|KRW|MXN|MYR|"
    "NGN|NOK|NZD|PKR|PLN|RMB|RON|RSD|RUB|SAR|SEK|SGD|THB|TRY|TWD|UAH|USD|VND|ZAR"
)
_WORDS = "[Kk]r|Fr|Rs|Rp|zł|Kč|Ft|lei|[Ee]uros?|\u043b\u0432|\u0440\u0443\u0431|\u0433\u0440\u043d"
_CURRENCY = f"(?:[A-Z]{{0,2}}[$]|[£¥\u20a0-\u20bf￥฿円元원]|{_CODES}|(?:{_WORDS})[.]?+)"
_DRESSED = re.compile(
    rf"(?P<sign>{_SIGN})?(?:(?P<before>{_CURRENCY}){_GAP})?(?P<open>\()?(?P<inner_sign>{_SIGN})?"
    rf"(?:(?P<inner>{_CURRENCY}){_GAP})?(?P<digits>[0-9.,](?:[0-9.,'\u2019{_SPACES}]*[0-9])?)"
    rf"(?:[eE](?P<exponent>[-+]?[0-9]{{1,3}})|[.,][-\u2013]{{1,2}})?"
    rf"(?:{_GAP}(?P<after>%|{_CURRENCY}))?(?P<close>\))?"
)
_WITH_WORD = re.compile(r"([^\W\d_]++\.?+)? *+(-?[0-9](?:.*[0-9])?) *+([^\W\d_]++\.?)?")
# Leading zeros, a telephone number, or a part number that would pass for a power of ten.
_CODE = re.compile(r"0[0-9][0-9 .,]*|\+[0-9][0-9 ]{7,}|[0-9]+E[0-9]+")


def _digits_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    mark = f"[{grouping}'\u2019{_SPACES}]"
    thousands = rf"[1-9][0-9]{{0,2}}(?P<mark>{mark})[0-9]{{3}}(?:(?P=mark)[0-9]{{3}})*"
    lakhs = "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if grouping == "," else ""
    return re.compile(rf"(?P<whole>[0-9]*|{thousands}{lakhs})(?:[{decimal}](?P<fraction>[0-9]+))?")


_DIGITS = {POINT: _digits_pattern(".", ","), COMMA: _digits_pattern(",", ".")}
_NOT_A_DIGIT = re.compile("[^0-9]")
# Most cells: few enough digits for a float, and not three after the mark, which could be thousands.
_COMMON = re.compile(r"-?[0-9]{1,9}(?:([.,])(?:[0-9]{1,2}|[0-9]{4,6}))?")


class Numeral(NamedTuple):
    """Its value if the decimal mark is a `point`, and if it is a `comma`; None where it cannot be that."""

    point: Number | None
    comma: Number | None
    unit: str = ""
    is_bracketed: bool = False

    def under(self, decimal: str) -> Number | None:
        return self.point if decimal == POINT else self.comma


def is_code(cell: str) -> bool:
    return _CODE.fullmatch(cell) is not None


def with_any_unit(cell: str) -> Numeral | None:
    """The number in a cell such as ``7 kg`` or ``XAF 10.50``, with the word as its unit."""
    parts = _WITH_WORD.fullmatch(cell) if len(cell) <= _LONGEST else None
    if parts is None or bool(parts[1]) == bool(parts[3]) or (numeral := numeral_of(parts[2])) is None:
        return None
    return None if numeral.unit else numeral._replace(unit=parts[1] or parts[3])


def is_numeral(cell: str) -> bool:
    return numeral_of(cell) is not None


def numeral_of(cell: str) -> Numeral | None:
    if common := _COMMON.fullmatch(cell):
        if common[1] is None:
            return Numeral(int(cell), int(cell))
        nearest = float(cell.replace(",", "."))
        value = int(nearest) if nearest.is_integer() else nearest
        return Numeral(value, None) if common[1] == "." else Numeral(None, value)
    parts = _DRESSED.fullmatch(cell) if len(cell) <= _LONGEST else None
    if parts is None or bool(parts["open"]) != bool(parts["close"]):
        return None
    signs = [sign for sign in parts.group("sign", "open", "inner_sign") if sign]
    units = [unit.rstrip(".") for unit in parts.group("before", "inner", "after") if unit]
    if len(signs) > 1 or len(units) > 1:
        return None
    sign, exponent = 1 if signs in ([], ["+"]) else -1, int(parts["exponent"] or 0) - 2 * (units == ["%"])
    point, comma = (_value(_DIGITS[mark].fullmatch(parts["digits"]), sign, exponent) for mark in _DIGITS)
    return None if point is None and comma is None else Numeral(point, comma, "".join(units), signs == ["("])


def _value(digits: re.Match[str] | None, sign: int, exponent: int) -> Number | None:
    """An integer if it is one, else a float if one prints as exactly this, else a rational."""
    if digits is None:
        return None
    fraction = digits["fraction"] or ""
    significand = sign * int(_NOT_A_DIGIT.sub("", digits["whole"]) + fraction)
    places = len(fraction) - exponent
    if places <= 0:
        return int(significand * 10**-places)
    scale: int = 10**places
    if significand % scale == 0:
        return significand // scale
    if places <= _SAFE_DIGITS and abs(significand) < 10**_SAFE_DIGITS:
        return significand / scale
    from hclp.stores.rationals import number

    return number(Fraction(significand, scale))
