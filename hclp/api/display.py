"""How a report shows itself at Python's prompt and in a notebook."""

from __future__ import annotations

from typing import Any


class Displayed:
    """It is shown by its `str`, and not by all its fields."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}\n{str(self).rstrip()}>"

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        printer.text(str(self).rstrip())

    def _repr_html_(self) -> str:
        from hclp.api.tables.writing import preformatted

        return preformatted(str(self))
