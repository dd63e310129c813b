"""Which tables some answers make: one with a row for each, or a grid for each list of rows in them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hclp.api.given_up import GivenUp
from hclp.api.tables.grids import Cell, Grid, Record, grid_of, grid_of_records, items_of, joined
from hclp.api.tables.writing import as_html, as_text, preformatted

_OF_A_WISH = ("level", "name", "weight", "text", "instance", "origin", "file", "line")


class Shown(NamedTuple):
    """An answer: its line, its `comments`, and the `cells` of its variables and of what qualifies them."""

    text: str
    cells: Record
    comments: list[str]

    @property
    def grids(self) -> dict[str, Grid]:
        return {name: grid for name, cell in self.cells.items() if (grid := grid_of(name, cell))}


def comments(answers: Sequence[Shown]) -> str:
    """Those of several answers say whose they are."""
    return "".join(
        f"% {f'answer {number}: ' * (len(answers) > 1)}{line}\n"
        for number, answer in enumerate(answers, 1)
        for line in answer.comments
    )


def _number(number: int, is_wanted: bool) -> Record:
    return {"answer": Cell(number)} if is_wanted else {}


def _blocks(answers: Sequence[Shown]) -> Iterator[Grid | str]:
    """Tables, and the lines between them."""
    grids = [answer.grids for answer in answers]
    if not any(grids) and all(answer.cells for answer in answers):
        is_numbered = len(answers) > 1 and any(answer.comments for answer in answers)
        yield grid_of_records([_number(n, is_numbered) | own.cells for n, own in enumerate(answers, 1)])
        yield comments(answers)
        return
    for number, (answer, own) in enumerate(zip(answers, grids, strict=True), 1):
        if len(answers) > 1 and answer.cells:
            yield "\n" * (number > 1) + f"% answer {number}\n"
        plain = {name: cell for name, cell in answer.cells.items() if name not in own}
        if plain or not own:
            yield grid_of_records([plain]) if plain else answer.text + "\n"
        for position, (name, grid) in enumerate(own.items()):
            yield "\n" * bool(plain or position) + ("" if grid.is_labelled else f"% {name}\n")
            yield grid
        yield comments([answer])


def text_of(answers: Sequence[Shown], digits: int | None) -> str:
    return "".join(each if isinstance(each, str) else as_text(each, digits) for each in _blocks(answers))


def html_of(answers: Sequence[Shown], digits: int | None) -> str:
    blocks = _blocks(answers) if answers else ["% no answers"]
    return "".join(preformatted(b.strip()) if isinstance(b, str) else as_html(b, digits) for b in blocks)


def one_table(answers: Sequence[Shown]) -> Grid:
    """If just one variable holds rows, each of them is a row here, beside the values of the others."""
    grids = [answer.grids for answer in answers]
    if len({name for own in grids for name in own}) != 1:
        return grid_of_records([answer.cells for answer in answers])
    records: list[Record] = []
    for number, (answer, own) in enumerate(zip(answers, grids, strict=True), 1):
        plain = _number(number, len(answers) > 1) | {n: c for n, c in answer.cells.items() if n not in own}
        records += [joined(plain, record) for grid in own.values() for record in grid.records] or [plain]
    return grid_of_records(records)


def of_variable(name: str, cell: Cell) -> Grid:
    """A list that holds no rows is one column, and any other value one cell."""
    items = items_of(cell.term)
    column = [cell] if items is None else [cell._replace(term=item) for item in items]
    return grid_of(name, cell) or Grid([name], [[each] for each in column])


def of_wishes(wishes: Sequence[GivenUp]) -> Grid:
    rows = ([getattr(wish, field) for field in _OF_A_WISH] for wish in wishes)
    return Grid(list(_OF_A_WISH), [[Cell("" if value is None else value) for value in row] for row in rows])
