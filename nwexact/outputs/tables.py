"""One table, in every form that it is printed or saved in."""

import csv
import io
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from rich.cells import cell_len

from nwexact.outputs.escaping import for_csv, for_html, for_latex, for_markdown, one_line


class Figure(NamedTuple):
    """A number and how people see it. A CSV file gets the number."""

    number: float | None
    text: str


Cell: TypeAlias = str | int | float | Figure


def figure(number: float | None, form: str = ".3f") -> Figure:
    return Figure(number, "-" if number is None else format(number, form))


def csv_text(rows: Iterable[Sequence[Cell]]) -> str:
    def plain(cell: Cell) -> object:
        return cell.number if isinstance(cell, Figure) else for_csv(cell) if isinstance(cell, str) else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(plain, row) for row in rows)
    return text.getvalue()


@dataclass
class Table:
    name: str  # for its file
    title: str
    columns: list[str]
    rows: list[list[Cell]]
    notes: list[str] = field(default_factory=list)

    def texts(self, escape: Callable[[str], str]) -> list[list[str]]:
        """The headings, and then each row."""
        rows: list[Sequence[Cell]] = [self.columns, *self.rows]
        return [[escape(cell.text if isinstance(cell, Figure) else str(cell)) for cell in row] for row in rows]

    def _numeric(self) -> list[bool]:
        return [any(not isinstance(row[column], str) for row in self.rows) for column in range(len(self.columns))]

    def text(self) -> str:
        """Aligned for a terminal. Nothing is cut or wrapped, so it survives a pipe."""
        rows = self.texts(one_line)
        widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
        rows.insert(1, ["-" * width for width in widths])
        lines = []
        for row in rows if self.rows else []:
            cells = zip(row, widths, self._numeric(), strict=True)
            padded = ((cell, " " * (width - cell_len(cell)), right) for cell, width, right in cells)
            lines.append("  ".join(pad + cell if right else cell + pad for cell, pad, right in padded).rstrip())
        return "\n".join([self.title, *lines, *self.notes]) + "\n"

    def csv(self) -> str:
        return csv_text([self.columns, *self.rows])

    def markdown(self) -> str:
        rows = self.texts(for_markdown)
        rows.insert(1, ["--:" if right else "---" for right in self._numeric()])
        grid = "\n".join(f"| {' | '.join(row)} |" for row in rows if self.rows)
        return (
            "\n\n".join(filter(None, [f"## {for_markdown(self.title)}", grid, *map(for_markdown, self.notes)])) + "\n"
        )

    def latex(self) -> str:
        header, *rows = (" & ".join(row) + r" \\" for row in self.texts(for_latex))
        columns = "".join("r" if right else "l" for right in self._numeric())
        grid = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}"]
        notes = [rf"\par\smallskip {for_latex(note)}" for note in self.notes]
        opening = [r"\begin{table}", r"\centering", rf"\caption{{{for_latex(self.title)}}}"]
        return "\n".join([*opening, *(grid if rows else []), *notes, r"\end{table}"]) + "\n"

    def html(self, late: Container[int] = ()) -> str:
        """The rows at the indexes in `late` get that class."""
        header, *rows = self.texts(for_html)
        marks = [' class="late"' * (index in late) for index in range(len(rows))]
        body = "".join(
            f"<tr{mark}><td>{'</td><td>'.join(row)}</td></tr>\n" for mark, row in zip(marks, rows, strict=True)
        )
        return (
            f"<table>\n<thead><tr><th>{'</th><th>'.join(header)}</th></tr></thead>\n<tbody>\n{body}</tbody>\n</table>\n"
        )
