"""Source files: finding them, reading them, and remembering which have been loaded."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from functools import partial
from itertools import islice

from hclp.engine.errors import error, existence_error
from hclp.engine.machine import Machine, Proof
from hclp.engine.modules import Module
from hclp.engine.terms import Place, String, Term, deref, is_compound, new_var
from hclp.library.arguments import atomic_text
from hclp.library.environment import Environment
from hclp.syntax.source import Source, encoding_of

_EXTENSIONS = ("", ".hclp", ".pl")
LARGEST_FILE = 1 << 28
_BLOCK = 1 << 18
# Accented letters and curly quotes, whose bytes no word has in Windows-1252.
_UTF_8_SIGNS = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x90-\xa6]")


def read_bytes(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            is_too_large = os.fstat(file.fileno()).st_size > LARGEST_FILE
            # In blocks, since a device or a pipe has no size to look at first.
            data = b"".join(
                islice(
                    iter(partial(file.read, _BLOCK), b""), 0 if is_too_large else LARGEST_FILE // _BLOCK + 1
                )
            )
    except FileNotFoundError:
        raise existence_error("source_sink", path) from None
    except (OSError, ValueError) as fault:
        reason = fault.strerror if isinstance(fault, OSError) else None
        raise error(("unreadable_file", path, String(reason or str(fault)))) from None
    if is_too_large or len(data) > LARGEST_FILE:
        raise error(("unreadable_file", path, String(f"it is larger than {LARGEST_FILE >> 20} MiB")))
    return data


def read_file(path: str) -> Source:
    data = read_bytes(path)
    encoding = encoding_of(data)
    try:
        # Reading part of a file as UTF-8 and part as Windows-1252 would be a guess; it is an error.
        is_mixed = not encoding.startswith("utf") and _UTF_8_SIGNS.search(data)
        return Source(data.decode(encoding := "utf-8" if is_mixed else encoding), path)
    except UnicodeDecodeError as fault:
        line = Source(data[: fault.start].decode(encoding, "replace"), path).text.count("\n") + 1
        raise error(("mixed_encoding", String(encoding.upper())), Place(path, line)) from None


def source_path(machine: Machine, name: Term) -> str:
    """The file that a program means by `name`, which is relative to the file being loaded."""
    loading = machine.shared(Environment).loading
    folder = os.path.dirname(loading[-1].files[-1]) if loading and loading[-1].files else ""
    paths = [os.path.join(folder, os.path.expanduser(each)) for each in _searched(machine, deref(name))]
    files = (path + extension for path in paths for extension in _EXTENSIONS)
    return next(filter(os.path.isfile, files), paths[0])


def _searched(machine: Machine, name: Term) -> list[str]:
    """``Alias(Name)`` is looked for in each folder that the program's file_search_path/2 gives."""
    if type(name) is not tuple or len(name) != 2:
        return [spelled(name)]
    folder, folders = new_var(), []
    if machine.database.user.own(("file_search_path", 2)):
        proof = Proof(machine, ("file_search_path", str(name[0]), folder))
        while proof.advance():
            folders += _searched(machine, deref(folder))
    if not folders:
        raise existence_error("file_search_path", str(name[0]))
    return [os.path.join(each, spelled(name[1])) for each in folders]


def spelled(name: Term) -> str:
    name = deref(name)
    return f"{spelled(name[1])}/{atomic_text(name[2])}" if is_compound(name, "/", 2) else atomic_text(name)


def _stamp(path: str) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size


@dataclass
class LoadedFile:
    """It was loaded `into` a module, which took `imports`. `stamps` covers every file that it read."""

    path: str
    into: Module
    imports: Term
    stamps: dict[str, tuple[int, int] | None] = field(default_factory=dict)

    def has_changed(self) -> bool:
        return any(_stamp(path) != stamp for path, stamp in self.stamps.items())


class Sources:
    """`files` is keyed by a file's real path; a text that came from Python has a key of another kind."""

    def __init__(self, machine: Machine) -> None:
        self.files: dict[str, LoadedFile] = {}

    def begin(self, key: str, path: str, into: Module, imports: Term) -> None:
        self.files[key] = LoadedFile(path, into, imports)
        if os.path.isabs(key):
            self.depend(key, key)

    def depend(self, key: str, path: str) -> None:
        self.files[key].stamps[os.path.realpath(path)] = _stamp(path)
