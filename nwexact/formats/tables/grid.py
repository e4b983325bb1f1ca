"""A sheet as a reader found it, and the table that it holds."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from nwexact.formats.tables.header import SAMPLE_ROWS
from nwexact.formats.vocabulary.cells import Merged, Row, text_of
from nwexact.formats.vocabulary.headings import role_of
from nwexact.shop.limits import MOST_JOBS
from nwexact.shop.units import clipped

__all__ = ["MOST_ROWS", "SAMPLE_ROWS", "Grid", "Sheet"]

MOST_ROWS = MOST_JOBS + 100  # with room for titles and totals


@dataclass
class Sheet:
    """Rows as a reader found them. `header` is known for some sources; `semicolons` hints at a decimal comma."""

    place: str
    rows: Iterable[Row]
    header: bool | None = None
    semicolons: bool = False
    notes: list[str] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)
    lists: dict[str, list[Any]] = field(default_factory=dict)  # beside the table, each with a value per job


@dataclass
class Grid:
    """Rows of equal length. `headings` is None where the table has no header."""

    place: str
    headings: list[Any] | None
    rows: list[Row]
    semicolons: bool
    notes: list[str]
    units: dict[int, str] = field(default_factory=dict)  # by column, as a row of units or an upper heading has them
    unit: str | None = None  # that a title gives for the whole table
    lists: dict[str, list[Any]] = field(default_factory=dict)  # as in `Sheet`

    @property
    def width(self) -> int:
        return len(self.rows[0].cells)

    def column(self, index: int) -> list[Any]:
        return [row.cells[index] for row in self.rows]

    def name_of(self, index: int) -> str:
        return text_of(self.headings[index]) if self.headings and self.headings[index] is not None else str(index + 1)

    def role_of(self, index: int) -> str | None:
        return role_of(self.headings[index]) if self.headings else None

    def first_with(self, *roles: str) -> int | None:
        return next((index for role in roles for index in range(self.width) if self.role_of(index) == role), None)

    def where(self, row: Row, column: int, label: str = "") -> str:
        job = f" ({clipped(label)})" if label else ""
        return f"{self.place}, row {row.number}{job}, column {clipped(self.name_of(column))}"
