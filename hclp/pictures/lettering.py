"""Any text as lines that can be shown, and the room that they need in a fixed-width font."""

from __future__ import annotations

import re
import unicodedata

# Persian and the Indic scripts spell words with the two joiners.
_KEPT = "\xa0\u200c\u200d"
_ESCAPES = {"\n": "\\n", "\t": "\\t", "\r": "\\r"}
_WORD = re.compile(r"[^ ,]*,? *")


def visible(text: str) -> str:
    """`text`, with an escape for each character that has no shape or that XML cannot hold."""
    return "".join(
        char if char.isprintable() or char in _KEPT else _ESCAPES.get(char, f"\\x{ord(char):X}\\")
        for char in text
    )


def columns(text: str) -> int:
    """A generous width: a script that a fixed-width font may lack is given two columns a letter."""
    return sum(0 if unicodedata.combining(char) else 1 if char < "\u0530" else 2 for char in text)


def wrapped(text: str, width: int, most_lines: int) -> list[str]:
    """Lines of at most `width` columns, broken at spaces and commas if possible. The rest becomes dots."""
    lines = [""]
    for word in _WORD.findall(visible(text[: 2 * width * most_lines])):
        for piece in [word] if columns(word.rstrip()) <= width else word:
            if columns(lines[-1] + piece.rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    lines = [line.rstrip() for line in lines]
    if len(lines) > most_lines or len(text) > 2 * width * most_lines:
        lines = lines[:most_lines]
        while columns(lines[-1]) > width - 3:
            lines[-1] = lines[-1][:-1]
        lines[-1] += "..."
    return lines
