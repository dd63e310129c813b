"""The `hclp` command."""

from __future__ import annotations

import argparse
import codecs
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from hclp import Error, Halted
from hclp.command.status import ERROR, STOPPED, complain

_USAGE = """\
hclp [FILE...]                start the REPL
       hclp run FILE... -g GOAL      print the best answers of a goal
       hclp test PATH...             check the %%?- queries in files"""


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, found {text}")
    return int(text)


def _parser(command: str | None) -> argparse.ArgumentParser:
    if command == "run":
        parser = argparse.ArgumentParser(prog="hclp run", description="Print the best answers of a goal.")
        parser.add_argument("files", nargs="*", metavar="FILE")
        parser.add_argument("-g", "--goal", help="the query; by default, the files' %%?- queries")
        parser.add_argument(
            "-n", type=_count, default=10, dest="most", metavar="N", help="print at most N answers (10)"
        )
        parser.add_argument("--all", action="store_const", const=None, dest="most", help="print every answer")
        parser.add_argument("--trace", action="store_true", help="show how the hierarchies are compared")
        parser.add_argument(
            "--stats", action="store_true", help="show the nodes, checks and time of the search"
        )
    elif command == "test":
        parser = argparse.ArgumentParser(
            prog="hclp test", description="Check each %?- query against its %@ lines."
        )
        parser.add_argument("paths", nargs="+", metavar="PATH", help="a file, or a folder of .hclp files")
        parser.add_argument("--update", action="store_true", help="rewrite the %%@ lines that are wrong")
    else:
        parser = argparse.ArgumentParser(
            prog="hclp", usage=_USAGE, description="Hierarchical constraint logic programming."
        )
        parser.add_argument("files", nargs="*", metavar="FILE")
        parser.add_argument("--version", action="store_true", help="show the version and exit")
    parser.add_argument("--comparator", metavar="NAME", help="how answers are compared (unsatisfied_weight)")
    parser.add_argument("--solver", metavar="NAME", help="auto, or houria for the planner alone")
    parser.add_argument("--search", metavar="NAME", help="the search for preferences (auto)")
    parser.add_argument(
        "--consistency", metavar="NAME", help="arc, forward_checking or none, for that search"
    )
    parser.add_argument("--preferred", metavar="NAME", help="pareto or extreme, for criteria (pareto)")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="stop each query after this long")
    return parser


def _dispatch(arguments: list[str]) -> int:
    command = arguments.pop(0) if arguments[:1] in (["run"], ["test"]) else None
    given = _parser(command).parse_intermixed_args(arguments)
    options = {
        name: getattr(given, name)
        for name in ("comparator", "solver", "search", "consistency", "preferred", "time_limit")
    }
    if command == "run":
        from hclp.command.run import run

        return run(
            given.files,
            given.goal,
            given.most,
            given.stats,
            {**options, "trace": _trace if given.trace else None},
        )
    if command == "test":
        from hclp.command.test import test

        return test(given.paths, given.update, options)
    if given.version:
        from importlib.metadata import version

        print("hclp", version("hclp"))
        return 0
    # By name, because the REPL is a package built on this one.
    status: int = import_module("hclp_repl").repl(given.files, options)
    return status


def _trace(line: str) -> None:
    print("%", line)


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A locale that knows only ASCII is seldom meant, and would mangle the atoms of an answer.
            is_ascii = codecs.lookup(stream.encoding).name == "ascii"
            stream.reconfigure(encoding="utf-8" if is_ascii else None, errors="backslashreplace")
    # Terms are many and seldom cyclic; the default threshold rescans a deep proof again and again.
    gc.set_threshold(100_000, 20, 20)
    try:
        try:
            status = _dispatch(list(sys.argv[1:] if arguments is None else arguments))
        except Halted as halt:
            status = halt.status
        except Error as error:
            complain(str(error))
            status = ERROR
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return STOPPED
    except OSError as fault:
        # Python would otherwise complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(fault, BrokenPipeError):
            return 0
        print(f"error: {fault}", file=sys.stderr)
        return ERROR
    return status
