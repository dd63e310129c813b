"""What `:set` sets: the options of each query, and how answers are shown."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from hclp import OPTIONS, Program

from .refusal import Refusal

CHOICES: Mapping[str, tuple[str, ...]] = {
    **OPTIONS,
    "answers": ("all",),
    "format": ("text", "table", "csv"),
    "digits": (),
    "full": ("on", "off"),
    "explain": ("on", "off"),
}
_MEANINGS = {
    "comparator": "how answers are compared",
    "solver": "houria is the planner alone",
    "preferred": "which trade-offs are answers",
    "search": "the search for preferences",
    "consistency": "how much that search propagates",
    "time_limit": "seconds for each query or load",
    "workers": "how many cores may search",
    "top": "how many of the best answers to give",
    "differ": "how those must differ",
    "point": "whether to give one valuation from each set",
    "format": "how answers are printed",
    "digits": "decimal places to round to",
    "full": "whether to list every wish given up",
    "answers": "how many to show at a time",
    "explain": "whether to explain every answer",
}


class Settings:
    """`options` holds those that have been set; the program, and then the defaults, decide the rest."""

    def __init__(self, program: Program, options: Mapping[str, Any], answers: int) -> None:
        self._program = program
        self.options = {
            name: value for name, value in options.items() if value is not None and name in OPTIONS
        }
        self._check(self.options)
        self._usual_answers = answers
        self.answers: float = answers
        self.digits: int | None = options.get("digits")
        self.format: str = options.get("format") or "text"
        self.full, self.explain = bool(options.get("full")), False

    @property
    def effort(self) -> dict[str, Any]:
        """What bounds an explanation."""
        limit = {name: value for name, value in self.options.items() if name == "time_limit"}
        return {"catch_ctrl_c": True, **limit}

    def _check(self, options: Mapping[str, Any]) -> None:
        self._program.query("true", **options)

    def set(self, name: str, value: str) -> None:
        if name == "answers":
            if value != "all" and not (value.isdecimal() and len(value) < 10 and int(value)):
                raise Refusal(f"expected a whole number of at least 1, or all, found {value}")
            self.answers = math.inf if value == "all" else int(value)
        elif name == "digits":
            if not (value.isdecimal() and len(value) < 5):
                raise Refusal(f"expected a whole number from 0 to 9999, found {value}")
            self.digits = int(value)
        elif name == "format":
            if value not in CHOICES[name]:
                raise Refusal(f"expected text, table or csv, found {value}")
            self.format = value
        elif name in ("full", "explain"):
            if value not in CHOICES[name]:
                raise Refusal(f"expected on or off, found {value}")
            setattr(self, name, value == "on")
        else:
            chosen = {name: value if OPTIONS[name] else _number(value)}
            self._check(chosen)
            self.options |= chosen

    def unset(self, name: str) -> None:
        self.options.pop(name, None)
        if name == "answers":
            self.answers = self._usual_answers
        elif name == "digits":
            self.digits = None
        elif name == "format":
            self.format = "text"
        elif name in ("full", "explain"):
            setattr(self, name, False)

    def value(self, name: str) -> str:
        """The value in effect."""
        if name == "answers":
            return "all" if self.answers == math.inf else str(self.answers)
        if name == "format":
            return self.format
        if name == "digits":
            return "none" if self.digits is None else str(self.digits)
        if name in ("full", "explain"):
            return "on" if getattr(self, name) else "off"
        value = self.options.get(name) or self._program.options.get(name)
        return f"{value:g}" if isinstance(value, float) else str(value or "none")

    def line(self, name: str) -> str:
        return f"% {name:13}{self.value(name):21}{_MEANINGS[name]}\n"


def _number(text: str) -> float | str:
    try:
        return int(text) if text.isdecimal() and len(text) < 10 else float(text)
    except ValueError:
        return text
