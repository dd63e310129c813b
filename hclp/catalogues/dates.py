"""Dates and times as people write them, in the one form that constraints compare: that of ISO 8601."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, time
from typing import NamedTuple

from hclp.catalogues.format import Unclear

DAY_FIRST, MONTH_FIRST = "dmy", "mdy"

_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:size]: n for n, name in enumerate(_NAMES.split(), 1) for size in (3, 4, len(name))}
_TIME = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.(?P<part>\d{1,6}))?)?(?: ?(?P<half>[ap]m))?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DATES = (
    r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
    rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<next>\d\d?)(?P=mark) ?{_YEAR}",
    rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- ](?P<month>[a-z]+)\.?,?[- ]{_YEAR}",
    r"(?P<month>[a-z]+)\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})",
)
_FORMS = [
    re.compile(form, re.I | re.A)
    for form in (*(f"{_WEEKDAY}{d}(?:(?:T|,? ){_TIME})?" for d in _DATES), _TIME)
]
# As in spreadsheets, 29 is 2029 and 30 is 1930.
_FIRST_SHORT_YEAR = 1930


class Dated(NamedTuple):
    """What a cell is if the day comes first, and if the month does; None where it cannot be that.

    One that `is_sure` can hardly be anything but a date, as ``1.2.10`` and ``3:20`` can.
    """

    dmy: str | None
    mdy: str | None
    is_sure: bool


def iso_text(moment: date | time) -> str:
    """Without what is zero at its end, so that a date at midnight is the date."""
    if not isinstance(moment, datetime | time):
        return moment.isoformat()
    text = moment.isoformat(timespec="auto" if moment.second or moment.microsecond else "minutes")
    return text.removesuffix("T00:00")


def dated(cell: str) -> Dated | None:
    found = next(filter(None, (form.fullmatch(cell) for form in _FORMS)), None)
    if found is None:
        return None
    parts = found.groupdict()
    if "first" in parts:
        orders = [(parts["first"], parts["next"]), (parts["next"], parts["first"])]
    else:
        orders = [(parts.get("day", ""), parts.get("month", ""))] * 2
    dmy, mdy = (_reading(parts, day, month.lower()) for day, month in orders)
    is_sure = len(parts.get("year", "")) == 4 or parts.get("mark") == "/" or orders[0][1].isalpha()
    return Dated(dmy, mdy, is_sure or bool(parts["half"])) if dmy or mdy else None


def _reading(parts: dict[str, str], day: str, month: str) -> str | None:
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    if parts["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (parts["half"].lower() == "pm")
    try:
        clock = time(hour, minute, second, int((parts["part"] or "").ljust(6, "0")))
        if not day:
            return iso_text(clock)
        year = int(parts["year"])
        year = year if len(parts["year"]) == 4 else _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100
        return iso_text(datetime.combine(date(year, _MONTHS.get(month) or int(month), int(day)), clock))
    except ValueError:
        return None


def column_of_dates(
    cells: Iterable[str], name: str | int, kind: str | None, line_of: Callable[[str], int]
) -> dict[str, str]:
    """The ISO form of each of the distinct `cells`; or nothing, if no `kind` is given and they are no dates.

    A column has one order of day and month, so one cell such as 25/03/2025 settles the others.
    """
    dates: dict[str, Dated] = {}
    others: list[str] = []
    for cell in cells:
        if (own := dated(cell) if any(map(str.isdigit, cell)) else None) is None:
            others.append(cell)
        else:
            dates[cell] = own
    if kind is None and sum(own.is_sure for own in dates.values()) <= len(others):
        return {}
    if others:
        raise Unclear(line_of(others[0]), "text_among_dates", others[0], name)
    against = {
        order: next((cell for cell, own in dates.items() if getattr(own, order) is None), None)
        for order in ([kind] if kind in (DAY_FIRST, MONTH_FIRST) else [DAY_FIRST, MONTH_FIRST])
    }
    orders = [order for order, cell in against.items() if cell is None]
    if not orders:
        cell = max(filter(None, against.values()), key=line_of)
        raise Unclear(line_of(cell), "other_date_order", cell, name)
    for cell, own in dates.items() if len(orders) > 1 else ():
        if own.dmy != own.mdy:
            raise Unclear(line_of(cell), "ambiguous_date", cell, name, own.dmy, own.mdy)
    return {cell: getattr(own, orders[0]) for cell, own in dates.items()}
