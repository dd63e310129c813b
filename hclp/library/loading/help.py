"""The texts that help/0,1 and apropos/1 print. `help.pl` loads this module."""

from __future__ import annotations

import difflib
import re
import shutil
import textwrap
from itertools import takewhile

from hclp.engine.arithmetic import FUNCTIONS
from hclp.engine.builtins import deterministic
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import Place, String, Term, deref, is_compound
from hclp.library import reference
from hclp.library.arguments import atomic_text, integer, is_unbound
from hclp.library.environment import Environment
from hclp.library.loading.sources import read_file
from hclp.library.reference import Entry, Page

_WIDEST = 100
_MOST_MENTIONS = 2
_INDENT = "    "


def _width() -> int:
    return max(40, min(shutil.get_terminal_size().columns - 1, _WIDEST))


def _wrapped(text: str, indent: str = "") -> str:
    lines = textwrap.wrap(text, _width() - len(indent), break_long_words=False, break_on_hyphens=False)
    return "".join(f"{indent}{line}\n" for line in lines)


def _in_full(entry: Entry) -> str:
    return "".join(call.text + "\n" for call in entry.calls) + _wrapped(entry.description, _INDENT)


def _in_brief(entries: list[Entry] | tuple[Entry, ...]) -> str:
    """A line for each: its names, and as much of its description as fits."""
    lines = []
    for entry in entries:
        arities: dict[str, list[str]] = {}
        for call in entry.calls:
            stem = call.name if call.arity is None else call.indicator.rstrip("0123456789")
            arities.setdefault(stem, []).append(call.indicator[len(stem) :])
        names = " ".join(stem + ",".join(filter(None, each)) for stem, each in arities.items())
        if len(names) > 26:
            lines.append(_wrapped(names))
            names = ""
        lines.append(f"{names:28}{textwrap.shorten(entry.description, _width() - 28, placeholder=' ...')}\n")
    return "".join(lines)


def _page(page: Page) -> str:
    notes = "".join(_wrapped(note, _INDENT) for note in page.notes)
    return f"{page.title}\n{notes}\n{_in_brief(page.entries)}"


@deterministic("$help_overview")
def overview(machine: Machine, text: Term) -> bool:
    usage = _wrapped(
        "help(Name) describes a predicate, a label or an option, and apropos(Text) searches the "
        "descriptions. help(Subject) lists the predicates of one of these:"
    )
    subjects = "".join(f"{_INDENT}{page.subject:24}{page.title}\n" for page in reference.pages().values())
    return machine.unify(text, String(f"{usage}\n{subjects}"))


@deterministic("$help_on")
def help_on(machine: Machine, topic: Term, text: Term) -> bool:
    name, arity = _name_and_arity(topic)
    sections = _own_definitions(machine, name, arity)
    sections += map(_in_full, reference.entries_on(name, arity))
    if arity is None and name in reference.pages():
        sections.append(_page(reference.pages()[name]))
    if not sections and name in machine.shared(Environment).operators.levels:
        sections = [f"{name} Constraint\n{_INDENT}A soft constraint at a level that levels/1 declared.\n"]
    if not sections and any(name == each for each, _ in FUNCTIONS):
        notes = [note for note in reference.pages()["arithmetic"].notes if name in re.split(r"[\s,.]+", note)]
        listing = "".join(_wrapped(note[2:], _INDENT) for note in notes if note.startswith("- "))
        sections = [f"{name}\n{_INDENT}An arithmetic function; help(arithmetic) has them all.\n{listing}"]
    return machine.unify(text, String("\n".join(sections) or _nothing_on(name, arity)))


@deterministic("$apropos")
def apropos(machine: Machine, word: Term, text: Term) -> bool:
    wanted = atomic_text(word)
    found = _in_brief(reference.entries_mentioning(wanted))
    return machine.unify(text, String(found or f"Nothing in the reference mentions {wanted}.\n"))


def _name_and_arity(topic: Term) -> tuple[str, int | None]:
    topic = deref(topic)
    if is_compound(topic, "/", 2) or is_compound(topic, "//", 2):
        hidden = 2 * (topic[0] == "//")
        return atomic_text(topic[1]), None if is_unbound(topic[2]) else integer(topic[2]) + hidden
    if is_compound(topic, "library", 1):
        return atomic_text(topic[1]), None
    if type(topic) is tuple:
        return str(topic[0]), len(topic) - 1
    return atomic_text(topic), None


def _own_definitions(machine: Machine, name: str, arity: int | None) -> list[str]:
    sections = []
    user = machine.database.user
    for (own_name, own_arity), predicate in (*user.predicates.items(), *user.imports.items()):
        if own_name == name and arity in (None, own_arity) and predicate.defined:
            place = next((clause.place for clause in predicate.clauses), None)
            where = "" if place is None else f", at {place}"
            comment = "" if place is None else _comment_above(place)
            sections.append(f"{name}/{own_arity}\n{_INDENT}Defined by the program{where}.\n{comment}")
    return sections


def _comment_above(place: Place) -> str:
    try:
        earlier = read_file(place.file).text.split("\n")[: place.line - 1]
    except PrologError:
        return ""
    comment = takewhile(lambda line: line[:1] == "%" and line[1:2] not in ("?", "@"), reversed(earlier))
    return "".join(f"{_INDENT}{line.lstrip('%! ')}\n" for line in reversed(list(comment)))


def _nothing_on(name: str, arity: int | None) -> str:
    calls = [call for entry in reference.entries() for call in entry.calls]
    near = [call.indicator for call in calls if call.name == name] or difflib.get_close_matches(
        name, {*(call.name for call in calls), *reference.pages()}, cutoff=0.7
    )
    word = re.compile(rf"(?<![\w-]){re.escape(name)}(?![\w-])")
    mentions = [entry for entry in reference.entries() if word.search(entry.description)]
    if arity is None and 0 < len(mentions) <= _MOST_MENTIONS:
        return f"{name} has no entry of its own, but is mentioned here.\n\n" + "\n".join(
            map(_in_full, mentions)
        )
    advice = f"Did you mean {' or '.join(near)}?" if near else "apropos(Text) searches the reference."
    return _wrapped(f"There is no help on {name}{'' if arity is None else f'/{arity}'}. {advice}")
