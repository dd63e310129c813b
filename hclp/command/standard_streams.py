"""Standard input, output and error that work under any locale, and when they are closed or full."""

from __future__ import annotations

import codecs
import io
import os
import sys
from contextlib import suppress

_LENIENT = "hclp.lenient"


def _lenient(fault: UnicodeError) -> tuple[str | bytes, int]:
    """Read a stray byte as Windows-1252. Write a file's name as its bytes, and anything else as an escape."""
    if isinstance(fault, UnicodeDecodeError):
        return fault.object[fault.start : fault.end].decode("cp1252", "replace"), fault.end
    assert isinstance(fault, UnicodeEncodeError)
    if not fault.encoding.startswith(("utf-16", "utf-32")):
        with suppress(UnicodeError):
            return codecs.lookup_error("surrogateescape")(fault)
    return codecs.backslashreplace_errors(fault)


def prepare() -> None:
    codecs.register_error(_LENIENT, _lenient)
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8", errors=_LENIENT))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            # A locale that knows only ASCII is seldom meant, and would mangle the atoms of an answer.
            is_ascii = codecs.lookup(stream.encoding).name == "ascii"
            stream.reconfigure(encoding="utf-8" if is_ascii else None, errors=_LENIENT)


def as_text(argument: str) -> str:
    """An argument as it was typed, even if the locale could not decode it."""
    try:
        argument.encode()
    except UnicodeEncodeError:
        return os.fsencode(argument).decode("utf-8", _LENIENT)
    return argument


def discard_unwritable() -> None:
    """Python would otherwise complain, and change the exit status, when it flushes at exit."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
