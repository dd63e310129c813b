"""The errors and warnings of explanations and calls between Python and Prolog."""

from __future__ import annotations

from collections.abc import Callable

from hclp.engine.terms import Term


def sentence(formal: Term, text: Callable[[Term], str]) -> str | None:
    """The wording of `formal`, if it is of this subject. `text` writes a term."""
    return None
