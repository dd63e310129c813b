"""The commands that start with a colon."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

import hclp
from hclp import Halted

from .consoles import Wish
from .entries import bare_goal
from .refusal import Refusal, unknown
from .session import Asked, Session, source_file
from .settings import CHOICES

if TYPE_CHECKING:
    from .live import LiveHierarchy

TRACES = ("calls", "hierarchies", "off")
_HIERARCHIES_SHOWN = 10
_ALIASES = {"?": "help", "h": "help", "q": "quit", "exit": "quit", "halt": "quit", "options": "set"}
_KEYS = """
A query ends with a full stop. [file]. loads a file, make. loads the files that
have changed, and [user]. takes clauses as you type them. help. lists the
subjects of the predicate reference. Tab completes, Up and Ctrl-R recall, and
Ctrl-C stops a query.
"""
_LIVE = """
The live hierarchy keeps a best solution while its constraints change. One is
written as in a program, or as weak stay(X), which prefers that X keep its value.
"""


class Argument(Enum):
    NONE = auto()
    GOAL = auto()
    FILE = auto()
    SETTING = auto()
    TOPIC = auto()


class Command(NamedTuple):
    """`forms` pairs each way to call it with what that does."""

    action: Callable[[Session, str], None]
    argument: Argument
    forms: dict[str, str]
    is_live: bool = False

    @property
    def summary(self) -> str:
        return next(iter(self.forms.values()))


def carry_out(session: Session, entry: str) -> None:
    match = re.fullmatch(r":(\?|\w+)\s*(.*)", entry, re.DOTALL)
    assert match is not None
    name, text = _ALIASES.get(match[1], match[1]), match[2]
    command = _command(name)
    # A full stop is not needed, and is a habit.
    is_prolog = command.argument is Argument.GOAL
    text = bare_goal(session.program, text) if is_prolog else re.sub(r"(?:(?<=[\w'\")])|^|\s+)\.$", "", text)
    is_needed = all(" " in form for form in command.forms)
    if (text and command.argument is Argument.NONE) or (not text and is_needed):
        raise Refusal(f"expected {' or '.join(command.forms)}")
    command.action(session, text)


def _command(name: str) -> Command:
    if name not in COMMANDS:
        raise unknown("command", f":{name}", (f":{each}" for each in COMMANDS), ":help lists the commands")
    return COMMANDS[name]


def _listing(commands: list[Command]) -> str:
    return "".join(f"  {form:24}{does}\n" for command in commands for form, does in command.forms.items())


def _help(session: Session, topic: str) -> None:
    if not topic:
        plain, live = ([each for each in COMMANDS.values() if each.is_live is kind] for kind in (False, True))
        print(_listing(plain) + _KEYS + _LIVE + "\n" + _listing(live), end="")
        return
    name = topic.removeprefix(":")
    is_command = name in COMMANDS
    if is_command:
        print(_listing([COMMANDS[name]]) + _LIVE * COMMANDS[name].is_live, end="")
    if not is_command or (name == topic and any(name == each for each, _ in session.program.predicates())):
        # The topic is not read as Prolog, so that an operator needs no quotes.
        match = re.fullmatch(r"(.+?)(//?)(\d{1,3})", topic)
        name = re.sub(r"^'(.+)'$", r"\1", match[1] if match else topic)
        term = hclp.Compound(match[2], (name, int(match[3]))) if match else name
        list(session.program.query("system:help(Topic)", Topic=term))


def _is_about_live(session: Session) -> bool:
    return session.live is not None and session.subject is session.live


def _asked(session: Session) -> Asked:
    if session.subject is None:
        raise Refusal("this is about the last query, and there is none that ran without an error")
    if isinstance(session.subject, Asked):
        return session.subject
    session.remark("this is about the first answer of the same constraints as a query:")
    live = session.subject
    try:
        return session.answer(live.goal(), "off", only_first=True)
    finally:
        session.subject = live


def _why(session: Session, text: str) -> None:
    alternative = re.fullmatch(r"not\b\s*(.+)", text, re.DOTALL)
    if text and alternative is None:
        raise Refusal("expected :why, or :why not GOAL")
    asked = _asked(session)
    if asked.answer is None and asked.query.stopped:
        raise Refusal("the last query was stopped before it had an answer, so there is nothing to explain")
    if alternative is None:
        session.explain(asked)
    elif asked.answer is None:
        raise Refusal("the last query has no answer to compare with; :why says what rules them all out")
    else:
        with session.working(None):
            why = asked.answer.why_not(alternative[1], **session.settings.effort)
            report = why.report(digits=session.settings.digits)
        session.show(report)


def _hierarchies(session: Session, goal: str) -> None:
    if not goal:
        goal = _live(session).goal() if _is_about_live(session) else _asked(session).goal
    hierarchies = session.program.hierarchies(goal, time_limit=session.settings.options.get("time_limit"))
    shown, wish, page = 0, Wish.NEXT, max(_HIERARCHIES_SHOWN, session.settings.answers)
    while True:
        with session.working(None):
            hierarchy = next(hierarchies, None)
        if hierarchy is None:
            break
        if shown and not shown % page and wish is not Wish.ALL:
            wish = session.console.ask()
            if wish is Wish.STOP:
                session.remark(f"stopped after {shown} hierarchies; there are more")
                return
        session.show("".join(f"% {line}\n" for line in str(hierarchy).splitlines()))
        shown += 1
    if not shown:
        session.remark("no derivation succeeds, so there is no hierarchy")


def _trace(session: Session, text: str) -> None:
    if text in ("", "on", *TRACES):
        toggled = "calls" if text == "on" or session.trace == "off" else "off"
        session.trace = text if text in TRACES else toggled
        session.remark(
            "tracing is off" if session.trace == "off" else f"tracing {session.trace}; :trace off ends it"
        )
    else:
        session.answer(text, "calls")


def _setting(name: str) -> str:
    name = name.replace("-", "_")
    if name not in CHOICES:
        raise unknown("option", name, CHOICES, ":set lists the options")
    return name


def _set(session: Session, text: str) -> None:
    settings, parts = session.settings, re.findall(r"[^\s=()]+", text)
    if len(parts) > 2:
        raise Refusal("expected :set OPTION VALUE")
    names = [_setting(parts[0])] if parts else list(CHOICES)
    if len(parts) == 2:
        settings.set(names[0], parts[1])
    session.show("".join(map(settings.line, names)))
    if len(parts) == 1 and CHOICES[names[0]]:
        session.remark("one of " + ", ".join(CHOICES[names[0]]))


def _unset(session: Session, name: str) -> None:
    session.settings.unset(_setting(name))
    session.show(session.settings.line(_setting(name)))


def _path(text: str) -> str:
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    return os.path.expanduser(text[1:-1] if is_quoted else text)


def _load(session: Session, text: str) -> None:
    path = source_file(_path(text))
    session.load(path)
    session.remark(f"loaded {path}")


def _graph(session: Session, text: str) -> None:
    drawn = _live(session).answer if _is_about_live(session) else _asked(session).answer
    if drawn is None:
        raise Refusal("the last query has no answer to draw")
    with session.working(None):
        hclp.draw_graph(drawn).save(_path(text))
    session.remark(f"wrote {text}")


def _plot(session: Session, text: str) -> None:
    asked = _asked(session)
    if asked.answer is None:
        raise Refusal("the last query has no answer to draw")
    if asked.front and not asked.is_exhausted:
        query = session.program.query(asked.goal, **session.settings.options, catch_ctrl_c=True)
        with session.working(query):
            asked.front = list(query) or asked.front
        session.show(query.report() if query.stopped else "")
    with session.working(None):
        hclp.draw_front(asked.front or [asked.answer]).save(_path(text))
    session.remark(f"wrote {text}")


def _quit(session: Session, text: str) -> None:
    raise Halted(0)


def _live(session: Session, *, may_be_empty: bool = False) -> LiveHierarchy:
    if session.live is None:
        from .live import LiveHierarchy

        session.live = LiveHierarchy(session.program, session.settings)
    if session.live.is_empty and not may_be_empty:
        raise Refusal("the live hierarchy is empty; start one with :add, as in :add required Y = 2 * X")
    return session.live


def _change(session: Session, live: LiveHierarchy, change: Callable[[], str]) -> None:
    with session.working(None):
        report = change()
    session.subject = None if live.is_empty else live
    session.show(report)


def _start(session: Session, goal: str) -> None:
    from .live import LiveHierarchy

    with session.working(None):
        session.live = live = LiveHierarchy(session.program, session.settings, goal)
    _change(session, live, live.report)


def _add(session: Session, text: str) -> None:
    live = _live(session, may_be_empty=True)
    _change(session, live, lambda: live.add(text))


def _remove(session: Session, text: str) -> None:
    if not re.fullmatch(r"\d{1,9}(?:[\s,]+\d{1,9})*", text):
        raise Refusal(f"expected the numbers of constraints, which :plan shows, found {text}")
    live = _live(session)
    _change(session, live, lambda: live.remove(list(map(int, re.findall(r"\d+", text)))))


def _edit(session: Session, text: str) -> None:
    live = _live(session)
    numbered = re.fullmatch(r"(\d{1,9})(?:\s+(.+))?", text, re.DOTALL)
    if numbered is None:
        _change(session, live, lambda: live.edit(text))
    elif numbered[2]:
        _change(session, live, lambda: live.replace(int(numbered[1]), numbered[2]))
    elif not session.console.offer(f":edit {text} {live.text_of(int(text))}"):
        raise Refusal(f"expected the new constraint too, as in :edit {text} {live.text_of(int(text))}")


def _plan(session: Session, text: str) -> None:
    live = _live(session)
    _change(session, live, live.report)


def _solve(session: Session, text: str) -> None:
    session.answer(_live(session).goal())


def _clear(session: Session, text: str) -> None:
    if _is_about_live(session):
        session.subject = None
    session.live = None
    session.remark("the live hierarchy is empty")


COMMANDS = {
    "why": Command(
        _why,
        Argument.GOAL,
        {
            ":why": "explain the last answer, or why there was none",
            ":why not GOAL": "say what GOAL would cost",
        },
    ),
    "hierarchies": Command(
        _hierarchies,
        Argument.GOAL,
        {":hierarchies": "show the hierarchies of the last query", ":hierarchies GOAL": "show those of GOAL"},
    ),
    "trace": Command(
        _trace,
        Argument.GOAL,
        {
            ":trace": "turn the tracing of calls on or off",
            ":trace hierarchies": "trace how hierarchies are compared, until :trace off",
            ":trace GOAL": "trace the calls of one query",
        },
    ),
    "set": Command(_set, Argument.SETTING, {":set": "show the options", ":set OPTION VALUE": "set one"}),
    "unset": Command(
        _unset, Argument.SETTING, {":unset OPTION": "go back to the program's choice or the default"}
    ),
    "graph": Command(_graph, Argument.FILE, {":graph FILE": "save the last solution graph as .svg or .dot"}),
    "plot": Command(_plot, Argument.FILE, {":plot FILE": "save the last trade-offs as .svg, .png or .pdf"}),
    "load": Command(_load, Argument.FILE, {":load FILE": "load a file, whose name needs no quotes"}),
    "help": Command(
        _help,
        Argument.TOPIC,
        {":help": "list the commands", ":help NAME": "describe a predicate, label, option or command"},
    ),
    "quit": Command(_quit, Argument.NONE, {":quit": "leave, as halt. and Ctrl-D do"}),
    "live": Command(_start, Argument.GOAL, {":live GOAL": "start a live hierarchy from a goal"}, True),
    "add": Command(_add, Argument.GOAL, {":add CONSTRAINT, ...": "add to the live hierarchy"}, True),
    "remove": Command(
        _remove, Argument.GOAL, {":remove N ...": "remove the constraints with these numbers"}, True
    ),
    "edit": Command(
        _edit,
        Argument.GOAL,
        {
            ":edit X = VALUE, ...": "drag variables, and hold them until the next drag",
            ":edit N CONSTRAINT": "replace constraint N; :edit N brings it up to edit",
        },
        True,
    ),
    "plan": Command(_plan, Argument.NONE, {":plan": "show the live constraints and values"}, True),
    "solve": Command(_solve, Argument.NONE, {":solve": "give all the live hierarchy's best answers"}, True),
    "clear": Command(_clear, Argument.NONE, {":clear": "empty the live hierarchy"}, True),
}
