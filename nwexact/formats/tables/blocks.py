"""Other blocks of cells on a sheet: notes are left out, and a second table is refused."""

import itertools
from typing import Any

from nwexact.errors import InputError
from nwexact.formats.tables.header import SAMPLE_ROWS, counts_up, is_comment, is_date_row, usual
from nwexact.formats.vocabulary.cells import Faulty, Row, is_time, is_word, text_of
from nwexact.formats.vocabulary.headings import may_be_total, plain, role_of
from nwexact.shop.units import shown

NOTE_WIDTH = 2  # a label and its value


def _two_tables(place: str, where: str, or_else: str = "") -> InputError:
    return InputError(
        f"{place} seems to hold two tables or more: {where}. Give each a sheet or file of its own; "
        f"--setups and --changeovers read those.{or_else}"
    )


def _text(row: Row) -> str:
    return shown(" ".join(map(text_of, row.filled)))


def _has_run_of_times(row: Row) -> bool:
    return not is_comment(row) and any(is_time(a) and is_time(b) for a, b in itertools.pairwise(row.cells))


def _cut(rows: list[Row], columns: range) -> list[Row]:
    parts = (row._replace(cells=row.cells[columns.start : columns.stop]) for row in rows)
    return [part for part in parts if part.filled]


def _column_blocks(rows: list[Row]) -> list[range]:
    """The runs of columns between empty ones."""
    used = {index for row in rows[:SAMPLE_ROWS] for index, cell in enumerate(row.cells) if cell is not None}
    starts, ends = sorted(i for i in used if i - 1 not in used), sorted(i for i in used if i + 1 not in used)
    return [range(start, end + 1) for start, end in zip(starts, ends, strict=True)]


def _is_labelled(block: list[Row]) -> bool:
    return 2 * sum(is_word(row.cells[0]) for row in block) > len(block)


def _is_notes(block: list[Row], main: list[Row], place: str) -> bool:
    """Whether a block stands by itself. Columns that go on after an empty one have the main block's rows."""
    times = usual(row.n_times for row in main if row.n_times)
    body = [row.number for row in main if row.n_times >= times and not any(map(may_be_total, row.cells[:1]))]
    header = next((row for row in reversed(main) if body and row.number < body[0] and not row.n_times), None)
    own = {row.number: row for row in block}
    beside = own.get(header.number) if header else None
    is_headed = beside is not None and not beside.n_times
    covers, labelled = all(number in own for number in body), _is_labelled(block)
    is_table = labelled and sum(map(_has_run_of_times, block)) > 1
    repeats_corner = beside and header and is_headed and plain(beside.at(0)) == plain(header.at(0))
    has_jobs = labelled and any(row.n_times for row in block) and (repeats_corner or role_of(block[0].at(0)) == "from")
    if has_jobs or (is_table and not covers):
        raise _two_tables(place, f"one beside the other starts in row {block[0].number}, with {_text(block[0])}")
    if header is None or (header.n_times and covers):
        return labelled and not covers
    if beside and is_headed:
        are_values = len(beside.filled) == NOTE_WIDTH and role_of(beside.filled[1]) == "doubtful"
        return labelled and any(row.n_times for row in block) and (not covers or are_values)
    return labelled or not covers


def without_side_blocks(rows: list[Row], place: str, notes: list[str]) -> list[Row]:
    """The rows, with the cells of any block of notes beside the table emptied."""
    if len(spans := _column_blocks(rows)) < 2:
        return rows
    blocks = {span: _cut(rows[:SAMPLE_ROWS], span) for span in spans}
    timed = [span for span in spans if any(row.n_times for row in blocks[span])]
    if not timed:
        return rows
    main = max(timed, key=lambda span: sum(row.n_times for row in blocks[span]))
    if role_of(blocks[timed[0]][0].at(0)) == "job":
        main = timed[0]
    dropped: set[int] = set()
    for span, block in blocks.items():
        may_be_notes = span.start > main.start or (
            span.start < main.start and span in timed and _is_labelled(blocks[main])
        )
        if may_be_notes and _is_notes(block, blocks[main], place):
            if not dropped:
                notes.append(f"Left out the notes beside the table, from row {block[0].number}: {_text(block[0])}.")
            dropped.update(span)
    if not dropped:
        return rows
    cleared = (row._replace(cells=[None if i in dropped else cell for i, cell in enumerate(row.cells)]) for row in rows)
    return [row for row in cleared if row.filled]


def _row_blocks(rows: list[Row]) -> list[list[Row]]:
    """The runs of rows between empty ones or comments."""
    runs = itertools.groupby(enumerate(rows), key=lambda pair: pair[1].position - pair[0])
    return [[row for _, row in run] for _, run in runs]


def notes_below(data: list[Row], width: int) -> list[Row]:
    """A last block of labels and values, set apart from a table that is clearly wider."""
    blocks = _row_blocks(data)
    if len(blocks) < 2 or len(blocks[-2]) < 2:
        return []

    def is_note(row: Row) -> bool:
        if len(row.filled) > NOTE_WIDTH or not is_word(row.filled[0]):
            return False
        has_fault = any(isinstance(cell, Faulty) for cell in row.cells)
        return text_of(row.filled[0]).endswith(":") or (width >= 2 * NOTE_WIDTH and not has_fault)

    return blocks[-1] if all(map(is_note, blocks[-1])) else []


def _names(block: list[Row]) -> list[list[Any]]:
    return [[cell for cell in row.cells if is_word(cell)] for row in block]


def _check_above(above: list[Row], header: Row | None, place: str) -> None:
    timed = [row for row in above if _has_run_of_times(row)]
    headings = set(map(plain, header.filled)) if header else set()
    headed = any(len(row.filled) > 1 and set(map(plain, row.filled)) <= headings for row in above)
    has_corner = any(
        len(row.filled) > 1 and role_of(row.filled[0]) in ("job", "from") and not row.n_times for row in above
    )
    if len(timed) > 1 or (timed and (headed or has_corner)):
        raise _two_tables(place, f"one starts in row {timed[0].number}, and another after row {above[-1].number}")


def _check_headers(header: Row | None, data: list[Row], place: str) -> None:
    """A header in the data is a row of words after a gap or a title, or one that starts as headers do."""
    corner = plain(header.filled[0]) if header else None
    for before, row, after in zip(data, data[1:], data[2:], strict=False):
        is_apart = row.position > before.position + 1 or len(before.filled) == 1
        if not is_apart and is_time(row.filled[-1]):
            continue
        has_corner = role_of(row.filled[0]) in ("job", "from", "machine")
        if row.n_times:  # as in "Job,1,2,3"
            is_header = is_apart and has_corner and (counts_up(row.filled[1:], 1) or counts_up(row.filled[1:], 0))
        else:
            is_header = sum(map(is_word, row.cells)) > 1 and (is_apart or has_corner or plain(row.filled[0]) == corner)
        if is_header and after.n_times and not is_date_row(row):
            raise _two_tables(place, f"another starts in row {row.number}, with {_text(row)}")


def check_one_table(above: list[Row], header: Row | None, data: list[Row], place: str, notes: list[str]) -> None:
    """Refuse rows that would be merged with another table's, or dropped as its title."""
    _check_above(above, header, place)
    _check_headers(header, data, place)
    if len(blocks := _row_blocks(data)) < 2 or (
        header and {"machine", "step", "to"} & set(map(role_of, header.filled))
    ):
        return
    first, second = ([row for row in block if row.n_times] for block in blocks[:2])
    if len(first) < 2 or len(second) < 2:
        return
    names = _names(first)
    is_bare = header is None and not any(names)
    repeats = (any(names) or is_bare) and names == _names(second)
    is_titled = is_bare and second[0] is not blocks[1][0]
    if repeats or is_titled or (is_bare and len(first[0].filled) != len(second[0].filled)):
        where = f"another starts in row {blocks[1][0].number}"
        raise _two_tables(place, where, " If they are one table, remove the rows between them.")
    if is_bare:
        notes.append(f"Read on past the gap before row {second[0].number}. If another table starts there, move it.")
