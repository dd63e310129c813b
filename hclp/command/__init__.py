"""The `hclp` command."""

from __future__ import annotations

import atexit
import errno
import gc
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import TYPE_CHECKING

from hclp import Error, Halted
from hclp.command import standard_streams
from hclp.command.arguments import parse
from hclp.command.status import ERROR, STOPPED, complain, reason
from hclp.faults import fault_text

if TYPE_CHECKING:
    from hclp.command.progress import Working


@contextmanager
def _progress() -> Iterator[Working]:
    if not sys.stderr.isatty():
        yield lambda query: nullcontext()
        return
    from hclp.command.progress import ProgressLine

    line = ProgressLine()
    with line.installed():
        yield line.working


def _dispatch(given: Namespace, working: Working) -> int:
    if given.command == "run":
        from hclp.command.run import run

        return run(given, working)
    if given.command == "test":
        from hclp.command.test import test

        return test(given.paths, given.update, given.options, working)
    if given.command == "examples":
        from hclp.command.examples import examples

        return examples(given.names, given.all, given.to, given.force)
    if given.version:
        from importlib.metadata import version

        print("hclp", version("hclp"))
        return 0
    # By name, because the REPL is a package built on this one.
    options = {**given.options, "digits": given.digits, "full": given.full, "format": given.format}
    status: int = import_module("hclp_repl").repl(given.files, options, given.argv, working)
    return status


def _status_of(given: Namespace) -> int:
    try:
        with _progress() as working:
            return _dispatch(given, working)
    except Halted as halt:
        return halt.status
    except Error as error:
        complain(str(error))
        return ERROR


def _report_unraisable(event: sys.UnraisableHookArgs) -> None:
    """Ctrl-C or the alarm that lands in a finaliser is lost, which is no reason for a traceback."""
    if issubclass(event.exc_type, Exception):
        sys.__unraisablehook__(event)


def main(arguments: Sequence[str] | None = None) -> int:
    standard_streams.prepare()
    # Terms are many and seldom cyclic; the default threshold rescans a deep proof again and again.
    gc.set_threshold(100_000, 20, 20)
    # The collections at exit would scan all that was loaded; open files are closed by their finalisers.
    atexit.register(gc.freeze)
    sys.unraisablehook = _report_unraisable
    given, status = None, 0
    try:
        given = parse(sys.argv[1:] if arguments is None else arguments)
        status = _status_of(given)
        sys.stdout.flush()
    except KeyboardInterrupt:
        complain("% interrupted")
        status = STOPPED
    except BrokenPipeError:
        # The reader has had enough. But tests that were cut short are not known to pass.
        status = status or (ERROR if given and given.command == "test" else 0)
    except OSError as fault:
        is_full = fault.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        complain(f"error: cannot write the output: {reason(fault)}" if is_full else f"error: {fault}")
        status = ERROR
    except Exception as fault:
        # Python's own status for it would be that of a goal with no answer.
        complain(f"error: {fault_text(fault)}")
        status = ERROR
    finally:
        standard_streams.discard_unwritable()
    return status
