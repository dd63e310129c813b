"""Dates and times in constraints. They are atoms as ISO 8601 writes them, and they count in days."""

from __future__ import annotations

import re
from functools import lru_cache

from hclp.stores.rationals import Rational, rational

_ISO = re.compile(
    r"(?:(?P<date>\d{4}-\d\d-\d\d)(?:$|[T ](?=\d)))?(?:\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:\d\d)?)?",
    re.A,
)
_MICROSECONDS_A_DAY = 86_400_000_000


@lru_cache(4096)
def days_of(atom: str) -> Rational | None:
    """The days from a fixed midnight to a date, or from midnight to a time. None for any other atom."""
    if not atom or (parts := _ISO.fullmatch(atom)) is None:
        return None
    from datetime import UTC, datetime, timedelta

    try:
        moment = datetime.fromisoformat(atom if parts["date"] else f"0001-01-01T{atom}")
    except ValueError:
        return None
    since = moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.min.replace(tzinfo=UTC)
    return rational(since // timedelta(microseconds=1)) / _MICROSECONDS_A_DAY


def is_date(atom: str) -> bool:
    """With or without a time, but not a time alone."""
    return atom[4:5] == "-" and days_of(atom) is not None
