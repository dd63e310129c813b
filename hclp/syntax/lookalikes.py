"""Names that look like others: pasted text may spell an accent or a pair of letters in its own way."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

from hclp.syntax.tokens import tokenize

_LIGATURE = re.compile("[\ufb00-\ufb06]")


def _as_typed(text: str) -> str:
    plain = _LIGATURE.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text)
    return unicodedata.normalize("NFC", plain)


def lookalikes(text: str) -> Iterator[tuple[int, str]]:
    """The offset of each name or quoted text that a keyboard would spell otherwise, and that spelling."""
    if text.isascii() or _as_typed(text) == text:
        return
    seen = set()
    for token in tokenize(text):
        written = text[token.start : token.end]
        if written not in seen and _as_typed(written) != written:
            seen.add(written)
            yield token.start, _as_typed(written)
