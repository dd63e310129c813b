"""A catalogue's bytes as text with plain line ends."""

from __future__ import annotations

import re

from hclp.catalogues.format import Unclear
from hclp.syntax.source import encoding_of

ARCHIVE, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\ud800-\udfff]")
_ACCENTED = re.compile("[a-z][À-ÿ]|[À-ÿ][a-z]")
_WORD = re.compile(r"[^\t\n ,;|\"]+")
_SMALL, _CAPITAL = "a-zß-öø-ÿœšž", "A-ZÀ-ÖØ-ÞŒŠŽ"
_LETTER = f"[{_SMALL}{_CAPITAL}]"
# What Western text does not have, but other code pages do when they are read as Windows-1252.
_GARBLED = re.compile(
    "[\x80-\x9f¤¦¨¬¯\xb8ƒ\u02c6\u02dc‡\u201a]"
    "|[À-ÿ]{4}|^[À-ÖØ-öø-ÿ]{3}$"
    f"|[{_SMALL}][À-ÖØ-ÞŒŠŽŸ]|[A-Z][ŒŠŽŸ][{_SMALL}]"
    f"|{_LETTER}[¡-©«¬¯±-³¶¹»-¿„†‰\u2039\u203a”]{_LETTER}"
    "|[Â-ß][¡-¿€-™]"
)


def decoded(data: bytes, encoding: str | None) -> str:
    if data.startswith((ARCHIVE, _OLD_WORKBOOK)):
        raise Unclear(1, "workbook" if data.startswith(ARCHIVE) else "other_workbook")
    chosen = encoding or _likely_encoding(data)
    try:
        text = _with_plain_line_ends(data.decode(chosen))
    except UnicodeError as fault:
        before = data[: getattr(fault, "start", 0)].decode(chosen, "replace")
        raise Unclear(_with_plain_line_ends(before).count("\n") + 1, "not_in_encoding", chosen) from None
    # DOS ended a file with Ctrl-Z.
    text = text.removeprefix("\ufeff").rstrip("\x1a")
    if control := _CONTROL.search(text):
        raise Unclear(text.count("\n", 0, control.start()) + 1, "control_character", ord(control[0]))
    if encoding is None and not chosen.startswith("utf"):
        _check_western(text)
    return text


def _likely_encoding(data: bytes) -> str:
    """UTF-8 with a few stray bytes is still UTF-8, so that the error is at one of those."""
    encoding = encoding_of(data)
    if encoding.startswith("utf"):
        return encoding
    text = data.decode("utf-8", "replace")
    strays, others = text.count("\ufffd"), len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if 2 * strays <= others and _ACCENTED.search(text) else encoding


def _with_plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _check_western(text: str) -> None:
    for number, line in enumerate(text.split("\n"), 1):
        for word in () if line.isascii() else _WORD.findall(line):
            if _GARBLED.search(word):
                raise Unclear(number, "unknown_code_page", word)
