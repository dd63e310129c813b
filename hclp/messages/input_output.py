"""The errors and warnings of streams, reading and writing."""

from __future__ import annotations

from collections.abc import Callable

from hclp.engine.terms import Term
from hclp.library.streams.sinks import LONGEST_TEXT
from hclp.syntax.writer import MOST_TOKENS

_MISUSES = {
    "stream": "it is open for {}",
    "text_stream": "it holds text, not bytes; open it with type(binary)",
    "binary_stream": "it holds bytes, not text",
    "past_end_of_stream": "its end has been read already",
}
_FORMAT_ARGUMENTS = {
    **dict.fromkeys("dDIrR", "an integer"),
    **dict.fromkeys("ct", "a character code"),
    "a": "an atom, a number or a string",
    "s": "a string or a list of codes",
}
_CHOICES = {
    "stream_or_alias": "a stream or its alias",
    "io_mode": "read, write, append or update",
    "output_sink": "atom(A), string(S), codes(Codes) or chars(Chars)",
    "eof_action": "eof_code, error or reset",
    "encoding": "an encoding such as utf8, iso_latin_1, ascii, octet or utf16le",
    "double_quotes": "string, codes, chars or atom",
    "operator_priority": "a priority from 0 to 1200",
    "operator_specifier": "xfx, xfy, yfx, fy, fx, xf or yf",
}


def sentence(formal: Term, text: Callable[[Term], str]) -> str | None:
    """The wording of `formal`, if it is of this subject. `text` writes a term."""
    match formal:
        case ("existence_error", "stream", stream):
            return f"the stream {text(stream)} is not open"
        case ("permission_error", "input" | "output" as direction, str(kind), stream) if kind in _MISUSES:
            verb, other = ("read", "writing") if direction == "input" else ("write to", "reading")
            return f"cannot {verb} the stream {text(stream)}: {_MISUSES[kind].format(other)}"
        case ("permission_error", "open", "source_sink", ("alias", alias)):
            return f"the alias {text(alias)} already names an open stream"
        case ("permission_error", "open", "source_sink", path):
            return f"cannot open {text(path)}"
        case ("io_error", str(action), stream):
            return f"could not {action} the stream {text(stream)}"
        case ("uninstantiation_error", found):
            return f"expected an unbound variable, found {text(found)}"
        case ("resource_error", "text_length"):
            return f"an atom or a string may have at most {LONGEST_TEXT:,} characters (resource error)"
        case ("resource_error", "written_size"):
            return f"a term of more than {MOST_TOKENS:,} tokens cannot be written (resource error)"
        case ("resource_error", "max_files"):
            return "too many files are open; close/1 those that are finished with (resource error)"
        case ("existence_error", "format_character", str(letter)):
            return "bad format: " + ("it ends in ~" if letter == "\0" else f"~{letter} is not a directive")
        case ("format_argument_type", str(letter), found) if letter in _FORMAT_ARGUMENTS:
            return f"bad format: ~{letter} takes {_FORMAT_ARGUMENTS[letter]}, found {text(found)}"
        case ("representation_error", "character_code" | "in_character_code" | "character"):
            return "there is no such character (representation error)"
        case ("domain_error", "flag_value", ("+", flag, value)):
            return f"the flag {text(flag)} cannot be {text(value)} (domain error)"
        case ("domain_error", str(kind), found) if kind in _CHOICES:
            return f"expected {_CHOICES[kind]}, found {text(found)} (domain error)"
    return None
