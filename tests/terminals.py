"""The command in a real pseudo-terminal. Every wait is for output, so a busy machine only makes it slower."""

import io
import os

import pexpect

from tests.asking import COMMAND

UP, TAB, CTRL_C, CTRL_D, CTRL_R = "\x1b[A", "\t", "\x03", "\x04", "\x12"


def spawn(folder, *arguments, **environment):
    """`logfile_read` gathers all that has been shown."""
    settings = {"TERM": "xterm", "NO_COLOR": "", "HCLP_HISTORY": str(folder / "history"), **environment}
    child = pexpect.spawn(
        COMMAND[0],
        [*COMMAND[1:], *arguments],
        cwd=folder,
        env={**os.environ, **settings},
        encoding="utf-8",
        timeout=60,
        dimensions=(40, 120),
    )
    child.logfile_read, child.delaybeforesend = io.StringIO(), None
    return child


def converse(child, *steps):
    """Each step is what to type, and then the texts to wait for."""
    for typed, *shown in steps:
        child.send(typed)
        for text in shown:
            child.expect_exact(text)


def exit_status(child):
    child.expect(pexpect.EOF)
    return child.wait()


def screen_lines(child):
    """What is left in view, on a terminal that knows only the carriage return and the line feed."""
    lines = []
    for written in child.logfile_read.getvalue().split("\n"):
        line = ""
        for stretch in written.split("\r"):
            line = stretch + line[len(stretch) :]
        lines.append(line.rstrip())
    return lines
