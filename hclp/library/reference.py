"""The predicate reference: the Markdown pages of the library, read as entries that can be looked up.

Each row of a table is an entry. Under the heading ``Call`` its first cell shows predicates; under any
other, it shows words that are not predicates, such as labels and options.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from hclp.library.autoload import files_by_name

_CODE = re.compile(r"``\s?(.+?)\s?``|`([^`]+)`")
_CALL = re.compile(r"('.+?'|.+?)(?:\((.*)\))?(//)?")
_REFERS_BACK = re.compile(r"The same(?:,| with| for| but|\.)")
_LINK = re.compile(r"\[([^\[\]`]+)\]\([^()\s]+\.md(?:#[\w-]+)?\)")


@dataclass(frozen=True)
class Call:
    """`arity` counts a grammar rule's two hidden arguments, and is None for a word that is no predicate."""

    text: str
    name: str
    arity: int | None
    is_grammar_rule: bool = False

    @property
    def indicator(self) -> str:
        if self.arity is None:
            return self.name
        return f"{self.name}//{self.arity - 2}" if self.is_grammar_rule else f"{self.name}/{self.arity}"


@dataclass(frozen=True)
class Entry:
    calls: tuple[Call, ...]
    description: str
    subject: str


@dataclass(frozen=True)
class Page:
    """`notes` are its paragraphs and the items of its lists."""

    subject: str
    title: str
    notes: tuple[str, ...]
    entries: tuple[Entry, ...]


@cache
def pages() -> dict[str, Page]:
    """By subject, which is the name of the file."""
    texts = {name[:-3]: files(__package__).joinpath(path) for name, path in files_by_name(".md").items()}
    return {subject: read_page(subject, file.read_text("utf-8")) for subject, file in texts.items()}


def entries() -> list[Entry]:
    return [entry for page in pages().values() for entry in page.entries]


def entries_on(name: str, arity: int | None = None) -> list[Entry]:
    """With each comes the row above it, if it cannot be read without."""
    every, found = entries(), set()
    for position, entry in enumerate(every):
        if any(call.name == name and arity in (None, call.arity) for call in entry.calls):
            found.add(position)
            while _REFERS_BACK.match(every[position].description):
                found.add(position := position - 1)
    return [every[position] for position in sorted(found)]


def entries_mentioning(text: str) -> list[Entry]:
    """Those with `text` in a name come first."""
    wanted = text.casefold()
    named = [entry for entry in entries() if any(wanted in call.name.casefold() for call in entry.calls)]
    described = [entry for entry in entries() if wanted in entry.description.casefold()]
    return list(dict.fromkeys(named + described))


def read_page(subject: str, text: str) -> Page:
    title, *blocks = re.split(r"\n\s*\n", re.sub(r"(?s)```.*?```", "", text).strip())
    notes = [note for block in blocks if block[0] not in "|#" for note in re.split(r"\n(?=- )", block)]
    found = [entry for block in blocks if block[0] == "|" for entry in _table(subject, block)]
    return Page(subject, title.lstrip("# "), tuple(map(_plain, notes)), tuple(found))


def _table(subject: str, block: str) -> Iterator[Entry]:
    heading, _, *rows = (
        [cell.strip().replace("\\|", "|") for cell in re.split(r"(?<!\\)\|", line.strip())[1:-1]]
        for line in block.splitlines()
    )
    for first, *rest in rows:
        texts = [match[1] or match[2] for match in _CODE.finditer(first)]
        if texts and rest:
            calls = map(_predicate if heading[0] == "Call" else _word, texts)
            yield Entry(tuple(calls), _plain(" ".join(rest)), subject)


def _predicate(text: str) -> Call:
    match = _CALL.fullmatch(text)
    assert match is not None
    name, arguments, slashes = match.groups()
    if len(name) > 2 and name[0] == name[-1] == "'":
        name = name[1:-1]
    depth, arity = 0, int(arguments is not None)
    for character in arguments or "":
        depth += (character in "([{") - (character in ")]}")
        arity += character == "," and not depth
    return Call(text, name, arity + 2 * bool(slashes), bool(slashes))


def _word(text: str) -> Call:
    """``abs(X)`` and ``weak Constraint`` are known by their first word, ``X + Y`` by its operator."""
    words = [word for word in text.split() if not word[0].isupper()] or [text]
    return Call(text, re.sub(r"(?<=.)(\(.*|/\d+)", "", words[0]), None)


def _plain(markdown: str) -> str:
    return _CODE.sub(lambda match: match[1] or match[2], _LINK.sub(r"\1", " ".join(markdown.split())))
