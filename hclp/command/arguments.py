"""The command line."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from typing import Any, NoReturn

from hclp.api.rounding import MOST_DIGITS
from hclp.command.standard_streams import as_text
from hclp.model.options import NAMES

_USAGE = """\
hclp [FILE...]                start the REPL
       hclp run FILE... -g GOAL      print the best answers of a goal
       hclp test PATH...             check the %%?- queries in files
       hclp examples [NAME...]       list the example programs, or copy them out"""

_OPTIONS = {
    "comparator": "how answers are compared (unsatisfied_weight)",
    "solver": "auto, or houria for the planner alone",
    "preferred": "pareto or extreme, for criteria (pareto)",
    "search": "the search for preferences (auto)",
    "consistency": "arc, forward_checking or none, for that search",
    "differ": "values or given_up: how the answers of --top must differ (values)",
}


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """Besides the flags, the result has `command`, the query's `options`, and `argv` for the program."""
    words = list(arguments)
    if words[:1] == ["help"] and not os.path.exists("help"):
        words = [*words[1:2], "--help"]
    command = words.pop(0) if words and words[0] in _PARSERS else None
    passed_on: list[str] = []
    if command is None and words and _is_script(words[0]):
        words, passed_on = words[:1], words[1:]
    elif command in (None, "run") and "--" in words:
        words, passed_on = words[: words.index("--")], words[words.index("--") + 1 :]
    parser = _PARSERS[command]()
    if command is None and any(word in ("-g", "--goal") for word in words):
        parser.error("-g is a flag of hclp run")
    if (
        command is None
        and words
        and words[0].isalpha()
        and not any(os.path.exists(words[0] + end) for end in ("", ".hclp", ".pl"))
    ):
        from difflib import get_close_matches

        for meant in get_close_matches(words[0], [name for name in _PARSERS if name], n=1):
            parser.error(f"{words[0]} is neither a command nor a file; did you mean {meant}?")
    given = parser.parse_intermixed_args(words)
    given.command = command
    _gather_options(given)
    given.argv = [as_text(word) for word in [*(getattr(given, "files", [])[:1] or ["hclp"]), *passed_on]]
    return given


def _gather_options(given: argparse.Namespace) -> None:
    given.options = {name: getattr(given, name, None) for name in NAMES}
    if getattr(given, "most", None) == 0:
        given.most = given.top or 10


class _MagicParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def parse_magic(words: Sequence[str]) -> argparse.Namespace:
    """What follows ``%%hclp``. Raises ValueError, since a notebook must not exit."""
    parser = _with_display(_with_answers(_MagicParser(add_help=False, allow_abbrev=False)))
    parser.add_argument("program", nargs="?", default="program")
    given = parser.parse_args(words)
    if not given.program.isidentifier():
        parser.error(f"expected the name of a Python variable, found {given.program}")
    _gather_options(given)
    return given


def _is_script(path: str) -> bool:
    """Whether the system would hand `path` to this command, with the script's own arguments after it."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK | os.X_OK)):
        return False
    with open(path, "rb") as file:
        first_line = file.readline(200)
    return first_line.startswith(b"#!") and first_line.rstrip().endswith(b"hclp")


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, found {text}")
    return int(text)


def _digits(text: str) -> int:
    if not text.isdecimal() or len(text) > 9 or int(text) > MOST_DIGITS:
        raise argparse.ArgumentTypeError(f"expected a whole number from 0 to {MOST_DIGITS}, found {text}")
    return int(text)


def _new_parser(**settings: Any) -> argparse.ArgumentParser:
    # An abbreviation that works today could become ambiguous with the next flag.
    return argparse.ArgumentParser(allow_abbrev=False, **settings)


def _with_options(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    options = parser.add_argument_group("options of each query")
    for name, meaning in _OPTIONS.items():
        options.add_argument(f"--{name}", metavar="NAME", help=meaning)
    options.add_argument("--time-limit", type=float, metavar="SECONDS", help="stop after this long")
    options.add_argument("--workers", type=_count, metavar="N", help="let the solvers use N cores freely")
    options.add_argument("--top", type=_count, metavar="N", help="give the N best answers, best first")
    options.add_argument(
        "--point", action="store_const", const="true", help="give one valuation from each set"
    )
    return parser


def _with_display(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    parser.add_argument(
        "--digits", type=_digits, metavar="N", help="round what is printed to N decimal places"
    )
    parser.add_argument("--full", action="store_true", help="list every wish given up, however many")
    return _with_options(parser)


def _with_answers(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    flag = parser.add_argument
    flag(
        "-n",
        type=_count,
        default=0,
        dest="most",
        metavar="N",
        help="print at most N answers (10, or all of --top)",
    )
    flag("--all", action="store_const", const=None, dest="most", help="print every answer")
    flag(
        "--explain", action="store_true", help="say why constraints were given up, or why there is no answer"
    )
    return parser


def _repl() -> argparse.ArgumentParser:
    parser = _new_parser(
        prog="hclp",
        usage=_USAGE,
        description="Hierarchical constraint logic programming.",
        epilog="hclp run --help lists the flags of hclp run, and likewise for the other commands.",
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="a program to load")
    parser.add_argument(
        "--format", choices=("text", "table", "csv"), default="text", help="how answers are printed (text)"
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    return _with_display(parser)


def _run() -> argparse.ArgumentParser:
    parser = _new_parser(
        prog="hclp run",
        usage="hclp run [FILE...] [-g GOAL] [FLAG...] [-- ARGUMENT...]",
        description="Print the best answers of a goal. Arguments after -- go to the program's argv flag.",
        epilog="Exit status: 0 answers, 1 none, 2 error, 3 stopped by a limit.",
    )
    flag = parser.add_argument
    flag("files", nargs="*", metavar="FILE", help="a program to load")
    flag(
        "-g",
        "--goal",
        action="append",
        type=as_text,
        dest="goals",
        metavar="GOAL",
        help="a query; by default, the files' %%?- queries",
    )
    _with_answers(parser)
    flag(
        "--format",
        choices=("text", "table", "csv", "json"),
        default="text",
        help="how answers are printed (text)",
    )
    flag("--graph", metavar="FILE", help="write the first answer's solution graph, as .svg or .dot")
    flag("--plot", metavar="FILE", help="plot the trade-offs between the criteria")
    flag("--trace", action="store_true", help="show how the hierarchies are compared")
    flag("--stats", action="store_true", help="show which solvers were chosen, and their effort")
    return _with_display(parser)


def _test() -> argparse.ArgumentParser:
    parser = _new_parser(prog="hclp test", description="Check each %?- query against its %@ lines.")
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a file, or a folder of .hclp files")
    parser.add_argument("--update", action="store_true", help="rewrite the %%@ lines that are wrong")
    return _with_options(parser)


def _examples() -> argparse.ArgumentParser:
    parser = _new_parser(prog="hclp examples", description="List the example programs, or copy them out.")
    parser.add_argument("names", nargs="*", metavar="NAME", help="an example to copy")
    parser.add_argument("--all", action="store_true", help="copy every example")
    parser.add_argument("--to", metavar="FOLDER", help="where to copy (here); alone, it copies every example")
    parser.add_argument("--force", action="store_true", help="replace files that differ from the examples")
    return parser


_PARSERS = {None: _repl, "run": _run, "test": _test, "examples": _examples}
