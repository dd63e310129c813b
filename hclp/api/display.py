"""How a report shows itself in a notebook."""

from __future__ import annotations

from typing import Any


class Displayed:
    """IPython shows its `str`, and not the `repr` of all its fields."""

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        printer.text(str(self).rstrip())

    def _repr_html_(self) -> str:
        from hclp.api.tables.writing import preformatted

        return preformatted(str(self))
