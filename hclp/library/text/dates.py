"""Time stamps, which count seconds from 1970 in UTC, and the dates that they stand for.

A date is ``date(Y, M, D)`` or ``date(Y, M, D, H, Min, S, Offset, Zone, Dst)``; Offset is in seconds west.
"""

from __future__ import annotations

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta, timezone

from hclp.engine.builtins import deterministic
from hclp.engine.errors import representation_error
from hclp.engine.machine import Machine
from hclp.engine.terms import String, Term, deref, is_compound, is_number
from hclp.library.arguments import integer, is_unbound, text, wrong

_DIRECTIVE = re.compile(r"%(?:[0-9]?f|:z|[-_0^]?.)", re.DOTALL)


@contextmanager
def _within_the_calendar() -> Iterator[None]:
    try:
        yield
    except (ValueError, OverflowError, OSError):
        raise representation_error("time") from None


def _zone(offset: Term) -> timezone | None:
    """None is the local zone."""
    offset = deref(offset)
    if is_unbound(offset) or offset == "local":
        return None
    return UTC if offset == "UTC" else timezone(timedelta(seconds=-integer(offset)))


def _moment(term: Term) -> datetime:
    """A stamp or a date. A field that is too large carries into the next."""
    term = deref(term)
    if is_number(term):
        return datetime.fromtimestamp(float(term), UTC).astimezone()
    if is_compound(term, "date", 3):
        term = (*term, 0, 0, 0, "local", "-", "-")
    if not is_compound(term, "date", 9):
        raise wrong("time", term)
    year, month, day, hour, minute = map(integer, term[1:6])
    second = deref(term[6])
    if not is_number(second):
        raise wrong("number", second)
    zone = _zone("UTC" if deref(term[8]) == "UTC" and is_unbound(term[7]) else term[7])
    first = datetime(year + (month - 1) // 12, (month - 1) % 12 + 1, 1, tzinfo=zone)
    moment = first + timedelta(days=day - 1, hours=hour, minutes=minute, seconds=float(second))
    return moment if zone else moment.astimezone()


@deterministic("get_time", effect=True)
def get_time(machine: Machine, stamp: Term) -> bool:
    return machine.unify(stamp, time.time())


@deterministic("date_time_stamp")
def date_time_stamp(machine: Machine, date: Term, stamp: Term) -> bool:
    with _within_the_calendar():
        return machine.unify(stamp, _moment(date).timestamp())


@deterministic("stamp_date_time", makes_atoms=True)
def stamp_date_time(machine: Machine, stamp: Term, date: Term, offset: Term) -> bool:
    if not is_number(deref(stamp)):
        raise wrong("float", stamp)
    with _within_the_calendar():
        zone = _zone(offset)
        moment = _moment(stamp).astimezone(zone)
        is_summer = time.localtime(moment.timestamp()).tm_isdst > 0
    if zone is None:
        names = (moment.tzname(), "true" if is_summer else "false")
    else:
        names = ("UTC" if deref(offset) == "UTC" else "-", "-")
    west = -int((moment.utcoffset() or timedelta()).total_seconds())
    fields = (*moment.timetuple()[:5], moment.second + moment.microsecond / 1e6, west, *names)
    return machine.unify(date, ("date", *fields)) and (
        not is_unbound(offset) or machine.unify(offset, "local")
    )


@deterministic("$time_text")
def time_text(machine: Machine, layout: Term, when: Term, result: Term) -> bool:
    def field(match: re.Match[str]) -> str:
        directive = match[0]
        if directive.endswith("f"):
            return f"{moment.microsecond:06}000"[: int(directive[1:-1] or 6)]
        if directive == "%:z":
            return "{}{}{}:{}{}".format(*moment.strftime("%z"))
        if directive == "%s":
            return str(int(moment.timestamp()))
        return moment.strftime("%c" if directive == "%+" else directive)

    with _within_the_calendar():
        moment = _moment(when)
        return machine.unify(result, String(_DIRECTIVE.sub(field, text(layout))))


@deterministic("parse_time")
def parse_time(machine: Machine, written: Term, stamp: Term) -> bool:
    try:
        moment = datetime.fromisoformat(text(written))
    except ValueError:
        return False
    with _within_the_calendar():
        return machine.unify(stamp, moment.timestamp())
