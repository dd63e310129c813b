"""The error of a command that cannot be carried out."""

import difflib
from collections.abc import Iterable

from hclp import Error


class Refusal(Error):
    def __init__(self, reason: str) -> None:
        super().__init__(f"error: {reason}")


def unknown(kind: str, name: str, known: Iterable[str], otherwise: str) -> Refusal:
    near = difflib.get_close_matches(name, list(known), 1)
    return Refusal(f"unknown {kind} {name}; {f'did you mean {near[0]}?' if near else otherwise}")
