"""Numbers that are too long to read, rounded for printing."""

from __future__ import annotations

import re

from hclp.exceptions import ConversionError
from hclp.values import unexpected

MOST_DIGITS = 9999
_QUOTED = r"""(?<!\w)'(?:[^'\\\n]|\\.|'')*'|"(?:[^"\\\n]|\\.|"")*" """.strip()
_FRACTION = r"(?:(?<![^\s(\[{,])-)?(?<![\w.])\d+(?:r\d+|\.\d+(?:e[-+]?\d+)?)(?![\w]|\.\w)"


def rounded(text: str, digits: int | None, *, as_decimals: bool = False) -> str:
    """With each number that has more decimal places rounded, half to even, and marked as in ``~0.33``.

    With `as_decimals`, so is a rational that has no more.
    """
    if digits is None:
        return text
    if type(digits) is not int:
        raise unexpected("a number of digits", digits)
    if not 0 <= digits <= MOST_DIGITS:
        raise ConversionError(f"expected a number of digits from 0 to {MOST_DIGITS}, found {digits}")
    import gmpy2

    def shortened(match: re.Match[str]) -> str:
        if match[0][0] in "'\"":
            return match[0]
        value = gmpy2.mpq(match[0].replace("r", "/")) * 10**digits
        if value.denominator == 1 and not (as_decimals and "r" in match[0]):
            return match[0]
        figures = str(abs(round(value))).zfill(digits + 1)
        whole = len(figures) - digits
        return f"~{'-' * (round(value) < 0)}{figures[:whole]}{'.' * bool(digits)}{figures[whole:]}"

    return re.sub(f"{_QUOTED}|{_FRACTION}", shortened, text)
