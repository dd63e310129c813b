"""What Tab offers, which depends on where the cursor is."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from hclp import OPTIONS, Program

from .commands import COMMANDS, TRACES, Argument
from .entries import words
from .settings import CHOICES

_PROGRAMS = (".hclp", ".pl")
# The predicates whose first argument is a file, and the files to offer; () is all.
_FILE_ARGUMENTS = {
    **dict.fromkeys(("consult", "ensure_loaded", "include", "use_module", "load_files"), _PROGRAMS),
    **dict.fromkeys(("open", "see", "tell", "exists_file", "load_csv", "load_table"), ()),
}
_PLAIN_ATOM = re.compile(r"[a-z]\w*")


class _Bracket(NamedTuple):
    """One that is still open. `name` is the atom before a parenthesis; `commas` counts those inside."""

    text: str
    name: str
    position: int
    commas: int = 0


class Completions(Completer):
    def __init__(self, program: Program) -> None:
        self._program = program

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterable[Completion]:
        text = document.text_before_cursor.lstrip()
        if re.fullmatch(r":[a-z]*", text):
            return _starting(text[1:], {name: command.summary for name, command in COMMANDS.items()})
        if called := re.fullmatch(r":([a-z]+)\s+(.*)", text, re.DOTALL):
            return self._in_command(called[1], called[2])
        return self._in_goal(text)

    def _in_command(self, name: str, text: str) -> Iterable[Completion]:
        argument = COMMANDS[name].argument if name in COMMANDS else None
        *earlier, word = re.split(r"\s+", text)
        if argument is Argument.FILE:
            return _files(text, _PROGRAMS if name == "load" else ())
        if argument is Argument.SETTING:
            offered = CHOICES.get(earlier[0], ()) if len(earlier) == 1 else () if earlier else CHOICES
            return _starting(word, dict.fromkeys(offered, ""))
        if argument is Argument.TOPIC:
            topics = {**{f":{each}": "command" for each in COMMANDS}, **dict.fromkeys(OPTIONS, "option")}
            return _starting(text, {**topics, **dict.fromkeys(OPTIONS["comparator"], ""), **self._names()})
        if argument is not Argument.GOAL:
            return ()
        if name == "why" and not earlier:
            return _starting(word, {"not": "what an alternative would cost"})
        keywords = _starting(word, dict.fromkeys(TRACES, "")) if name == "trace" and not earlier else ()
        return [*keywords, *self._in_goal(text)]

    def _in_goal(self, text: str) -> Iterable[Completion]:
        tokens = self._program.tokens(text)
        last = tokens[-1] if tokens and tokens[-1].end == len(text) else None
        brackets = self._open_brackets(text)
        endings = _file_endings(brackets)
        if endings is not None and (path := re.search(r"""(?:^|[(\[,])\s*(['"][^'"]*|[\w./~-]*)$""", text)):
            found = list(_quoted_files(path[1], endings))
            if found or not path[1][:1].isalpha():
                return found
        word = re.split(r"\W", text)[-1]
        if not word[:1].isalpha() and word[:1] not in ("_", ""):
            return ()
        if last is not None and last.kind in ("comment", "error", "quoted", "string", "number"):
            return ()
        if brackets and brackets[-1].name in OPTIONS:
            return _starting(word, dict.fromkeys(OPTIONS[brackets[-1].name], ""))
        if len(brackets) > 1 and (brackets[-2].name, brackets[-2].commas, brackets[-1].text) == (
            "best",
            1,
            "[",
        ):
            return _starting(word, {f"{name}(": "option" for name in OPTIONS})
        if word[:1].isupper() or word[:1] == "_":
            names = (text[token.start : token.end] for token in tokens[:-1] if token.kind == "variable")
            return _starting(word, dict.fromkeys(names, ""))
        return _starting(word, self._names()) if word else ()

    def _names(self) -> dict[str, str]:
        """The program's own predicates, the levels, and then the library, each with a note."""
        names: dict[str, str] = {}
        for is_library in (False, True):
            arities: dict[str, list[str]] = {}
            for name, arity in self._program.predicates(library=is_library):
                if _PLAIN_ATOM.fullmatch(name) and name not in names:
                    arities.setdefault(name, []).append(str(arity))
            names |= {name: "/" + ",".join(each) for name, each in arities.items()}
            names |= dict.fromkeys(self._program.levels, "level")
        return {**names, "weight": "", "read_only": "/1"}

    def _open_brackets(self, text: str) -> list[_Bracket]:
        brackets: list[_Bracket] = []
        previous, position = "", 0
        for token in words(self._program, text):
            word = text[token.start : token.end]
            if word in ("(", "[", "{"):
                brackets.append(_Bracket(word, previous if word == "(" else "", position))
            elif word in (")", "]", "}") and brackets:
                brackets.pop()
            elif word == "," and brackets:
                brackets[-1] = brackets[-1]._replace(commas=brackets[-1].commas + 1)
            previous, position = word, 0 if word in ("?-", ".") else position + 1
        return brackets


def _starting(word: str, offered: Mapping[str, str]) -> list[Completion]:
    return [
        Completion(name, -len(word), display_meta=note)
        for name, note in offered.items()
        if name.startswith(word)
    ]


def _file_endings(brackets: list[_Bracket]) -> tuple[str, ...] | None:
    """None unless a file's name goes here."""
    if brackets and brackets[-1].text == "[":
        if brackets[-1].position == 0:
            return _PROGRAMS
        brackets = brackets[:-1]
    if not brackets or brackets[-1].commas:
        return None
    return _FILE_ARGUMENTS.get(brackets[-1].name)


def _paths(typed: str, endings: tuple[str, ...]) -> Iterator[str]:
    """Those that continue `typed`. A folder ends with a slash."""
    start = os.path.basename(typed)
    folder = typed.removesuffix(start)
    try:
        place = os.path.expanduser(folder)
        names = sorted(os.listdir(place or "."))
    except (OSError, ValueError):
        return
    for name in names:
        if name.startswith(start) and name.isprintable() and (start or not name.startswith((".", "__"))):
            if os.path.isdir(os.path.join(place, name)):
                yield f"{folder}{name}/"
            elif name.endswith(endings or ""):
                yield folder + name


def _completion(text: str, typed: str, path: str) -> Completion:
    return Completion(text, -len(typed), display=path[path.rstrip("/").rfind("/") + 1 :])


def _files(typed: str, endings: tuple[str, ...]) -> list[Completion]:
    return [_completion(path, typed, path) for path in _paths(typed, endings)]


def _quoted_files(typed: str, endings: tuple[str, ...]) -> Iterator[Completion]:
    """As Prolog text: in quotes, unless the loader would find the file from plain atoms."""
    quote = typed[0] if typed.startswith(("'", '"')) else ""
    paths = list(_paths(typed[len(quote) :], endings))
    for path in paths:
        stem = os.path.splitext(path)[0]
        is_alone = sum(os.path.splitext(other)[0] == stem for other in paths) == 1
        is_plain = all(map(_PLAIN_ATOM.fullmatch, stem.rstrip("/").split("/"))) and len(stem) >= len(typed)
        if endings and not quote and is_alone and is_plain and (stem == path or not path.endswith("/")):
            yield _completion(stem, typed, path)
        else:
            mark = quote or "'"
            escaped = path.replace("\\", "\\\\").replace(mark, "\\" + mark)
            yield _completion(mark + escaped + ("" if path.endswith("/") else mark), typed, path)
