"""Files, folders and their names."""

from __future__ import annotations

import atexit
import fnmatch
import glob
import os
import posixpath
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from itertools import count

from hclp.engine.builtins import deterministic
from hclp.engine.errors import domain_error, existence_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, Term, deref, make_list
from hclp.library.arguments import atom, atomic_text, is_unbound, text
from hclp.library.environment import Environment
from hclp.library.options import OptionList
from hclp.library.streams.opening import file_error, name_of_path, open_file, path_of
from hclp.library.streams.table import Streams

_ACCESS = {"read": os.R_OK, "execute": os.X_OK, "search": os.X_OK, "exist": os.F_OK}
_temporaries = count(1)


def _declare_test(name: str, holds: Callable[[str], bool]) -> None:
    deterministic(name, effect=True)(lambda machine, path: holds(path_of(machine, path)))


_declare_test("exists_file", os.path.isfile)
_declare_test("exists_directory", os.path.isdir)
_declare_test("is_absolute_file_name", os.path.isabs)


def _declare_inquiry(name: str, function: Callable[[str], Term]) -> None:
    @deterministic(name, effect=True, makes_atoms=True)
    def inquire(machine: Machine, path: Term, result: Term) -> bool:
        try:
            return machine.unify(result, function(path_of(machine, path)))
        except OSError as fault:
            raise file_error(fault, "access", "file", path) from None


def _matching(pattern: str) -> Term:
    return make_list(sorted(map(name_of_path, glob.glob(pattern))) if glob.has_magic(pattern) else [pattern])


_declare_inquiry("size_file", os.path.getsize)
_declare_inquiry("time_file", os.path.getmtime)
_declare_inquiry(
    "directory_files", lambda path: make_list([".", "..", *sorted(map(name_of_path, os.listdir(path)))])
)
_declare_inquiry("expand_file_name", _matching)


def _declare_change(name: str, arity: int, action: str, kind: str, function: Callable[..., object]) -> None:
    @deterministic(name, arity, effect=True)
    def change(machine: Machine, *names: Term) -> bool:
        paths = [path_of(machine, each) for each in names]
        try:
            if not machine.shared(Streams).is_muted:
                function(*paths)
        except OSError as fault:
            raise file_error(fault, action, kind, names[0]) from None
        return True


_declare_change("delete_file", 1, "delete", "file", os.remove)
_declare_change("rename_file", 2, "rename", "file", os.replace)
_declare_change("copy_file", 2, "copy", "file", shutil.copy)
_declare_change("make_directory", 1, "create", "directory", os.mkdir)
_declare_change(
    "make_directory_path", 1, "create", "directory", lambda path: os.makedirs(path, exist_ok=True)
)
_declare_change("delete_directory", 1, "delete", "directory", os.rmdir)


def _may(path: str, mode: str) -> bool:
    if mode in ("write", "append"):
        return os.access(path if os.path.exists(path) else os.path.dirname(path) or ".", os.W_OK)
    if mode != "none" and mode not in _ACCESS:
        raise domain_error("io_mode", mode)
    return mode == "none" or os.access(path, _ACCESS[mode])


@deterministic("access_file", effect=True)
def access_file(machine: Machine, path: Term, mode: Term) -> bool:
    return _may(path_of(machine, path), atom(mode))


@deterministic("same_file", effect=True)
def same_file(machine: Machine, one: Term, other: Term) -> bool:
    return os.path.realpath(path_of(machine, one)) == os.path.realpath(path_of(machine, other))


@deterministic("wildcard_match")
def wildcard_match(machine: Machine, pattern: Term, name: Term) -> bool:
    return fnmatch.fnmatchcase(text(name), text(pattern))


@deterministic("getenv", makes_atoms=True)
def getenv(machine: Machine, name: Term, value: Term) -> bool:
    return text(name) in os.environ and machine.unify(value, name_of_path(os.environ[text(name)]))


def _absolute(path: str) -> str:
    try:
        return name_of_path(os.path.abspath(path))
    except OSError as fault:
        raise file_error(fault, "access", "directory", ".") from None


@deterministic("working_directory", effect=True, makes_atoms=True)
def working_directory(machine: Machine, old: Term, new: Term) -> bool:
    if not machine.unify(old, _absolute(".").rstrip("/") + "/"):
        return False
    try:
        os.chdir(path_of(machine, new) or ".")
    except OSError as fault:
        raise file_error(fault, "enter", "directory", new) from None
    return True


@deterministic("absolute_file_name", 2, 3, effect=True, makes_atoms=True)
def absolute_file_name(machine: Machine, name: Term, absolute: Term, given: Term = NIL) -> bool:
    known = ("extensions", "file_type", "access", "file_errors", "relative_to")
    options, loading = OptionList(machine, given, "file_option", known), machine.shared(Environment).loading
    is_in_file = given != NIL and loading and loading[-1].files
    base = path_of(machine, options.value("relative_to", loading[-1].files[-1] if is_in_file else "."))
    path = _absolute(
        os.path.join(os.path.dirname(base) if os.path.isfile(base) else base, path_of(machine, name))
    )
    kind, mode = options.typed("file_type", str, "txt"), options.typed("access", str, "none")
    extensions = list(map(text, proper_list(options.value("extensions", NIL))))
    extensions += ["hclp", "pl"] if kind in ("prolog", "source") else []
    for candidate in [*(_with_extension(path, each) for each in extensions), path]:
        if _may(path_of(machine, candidate), mode) and (
            mode == "none" or os.path.isdir(candidate) == (kind == "directory")
        ):
            return machine.unify(absolute, candidate)
    if options.choice("file_errors", ("error", "fail"), "error") == "error":
        raise existence_error("source_sink", name)
    return False


@cache
def _temporary_folder() -> str:
    """One that only this user can enter, so that a name in it is safe to open later."""
    folder = tempfile.mkdtemp(prefix="hclp_")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _temporary_name(base: str) -> str:
    try:
        return os.path.join(_temporary_folder(), f"{base.replace('/', '_')}_{next(_temporaries)}")
    except OSError as fault:
        raise file_error(fault, "create", "file", base) from None


@deterministic("tmp_file", effect=True, makes_atoms=True)
def tmp_file(machine: Machine, base: Term, name: Term) -> bool:
    return machine.unify(name, _temporary_name(text(base)))


@deterministic("tmp_file_stream", 3, effect=True, makes_atoms=True)
def tmp_file_stream(machine: Machine, *arguments: Term) -> bool:
    """The arguments are ``Name, Stream, Options``, or in an older form ``Encoding, Name, Stream``."""
    name, stream, given = arguments
    if not is_unbound(name):
        form, name, stream = arguments
        given = make_list([("type", form) if deref(form) == "binary" else ("encoding", form)])
    extension = text(OptionList(machine, given, "file_option", ("extension",)).value("extension", ""))
    path = _with_extension(_temporary_name("stream"), extension)
    return machine.unify(stream, open_file(machine, path, "write", given).term) and machine.unify(name, path)


def _trimmed(path: Term) -> str:
    return text(path).rstrip("/") or text(path)[:1]


@deterministic("file_base_name", makes_atoms=True)
def file_base_name(machine: Machine, path: Term, base: Term) -> bool:
    return machine.unify(base, posixpath.basename(_trimmed(path)) or _trimmed(path))


@deterministic("file_directory_name", makes_atoms=True)
def file_directory_name(machine: Machine, path: Term, folder: Term) -> bool:
    return machine.unify(folder, posixpath.dirname(_trimmed(path)) or ".")


def _with_extension(base: str, extension: str) -> str:
    ending = "." + extension.removeprefix(".")
    return base if not extension or base.endswith(ending) else base + ending


@deterministic("file_name_extension", 3, makes_atoms=True)
def file_name_extension(machine: Machine, base: Term, extension: Term, name: Term) -> bool:
    if is_unbound(name):
        return machine.unify(name, _with_extension(atomic_text(base), atomic_text(extension)))
    stem, dot, ending = text(name).rpartition(".")
    stem, ending = (stem, ending) if dot and "/" not in ending else (text(name), "")
    fits = machine.unify(extension, ending) or (
        not is_unbound(extension) and text(extension).removeprefix(".") == ending
    )
    return fits and (machine.unify(base, stem) or text(base) == stem)


@deterministic("directory_file_path", makes_atoms=True)
def directory_file_path(machine: Machine, folder: Term, name: Term, path: Term) -> bool:
    if is_unbound(folder) or is_unbound(name):
        return file_directory_name(machine, path, folder) and file_base_name(machine, path, name)
    return machine.unify(
        path, text(name) if text(folder) == "." else posixpath.join(text(folder), text(name))
    )
