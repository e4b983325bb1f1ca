"""The statements of a data file for OPL, AMPL or MiniZinc, as scalars, lists and matrices."""

import re
from dataclasses import dataclass, field

from nwexact.errors import InputError
from nwexact.shop.units import NUMBER

COMMENT = re.compile(r"""("[^"\n]*"|'[^'\n]*')|/\*.*?(?:\*/|\Z)|(?://|%|(?<!\])#(?!\[))[^\n]*""", re.DOTALL)
WORD = re.compile(r""""[^"\n]*"|'[^'\n]*'|:=|:|[^\s,:\[\]{}|()]+""")
AMPL = re.compile(r"(param|set)\b\s*:?\s*(\w+)(.*)", re.DOTALL)
ASSIGNMENT = re.compile(r"([^=]*)=(.*)", re.DOTALL)
RESHAPED = re.compile(r"array2d\s*\(([^,]+),([^,]+),\s*\[(.*)\]\s*\)", re.DOTALL)
STATEMENT_END = re.compile(r";|(?<=[\d\]])[ \t]*\n(?=\s*[A-Za-z_]\w*\s*=)")  # a forgotten semicolon does no harm
ROW = re.compile(r"\[([^\[\]]*)\]")
UNNAMED_SET = re.compile(r"anon_enum\s*\(\s*(\w+)\s*\)")
PAIR = re.compile(r"<\s*(\d+)[\s,]+([^\s,<>]+)\s*>")
KEYED_ROW = re.compile(rf'("[^"\n]*"|\w+)\s*:\s*{ROW.pattern}')


@dataclass
class Matrix:
    """`rows` is empty for an array that is no plain table, such as one with three indices."""

    rows: list[list[str]]
    row_names: list[str] | None = None
    column_names: list[str] | None = None


@dataclass
class Vector:
    """AMPL gives each value with its label, and may leave out those that have the `default`."""

    values: list[str]
    labels: list[str] | None = None
    default: str | None = None


@dataclass
class Data:
    sizes: dict[str, int] = field(default_factory=dict)  # whole numbers, and the sizes of sets
    sets: dict[str, list[str]] = field(default_factory=dict)
    lists: dict[str, Vector] = field(default_factory=dict)
    matrices: dict[str, Matrix] = field(default_factory=dict)

    def size_of(self, text: str) -> int | None:
        """The value of `5` or `n`, or the size of a range such as `1..n`."""
        ends = [end.strip() for end in text.split("..")]
        values = [int(end) if re.fullmatch(r"[0-9]{1,9}", end) else self.sizes.get(end) for end in ends]
        known = [value for value in values if value is not None]
        if len(known) < len(ends):
            return None
        return known[0] if len(known) == 1 else known[1] - known[0] + 1

    def size_of_index(self, text: str) -> int | None:
        """A set such as JOBS may be declared only in the model, with the data giving n_jobs."""
        count = re.compile(rf"(n|nb|num)_?{re.escape(text.strip().rstrip('sS'))}s?", re.IGNORECASE)
        return self.size_of(text) or next((size for name, size in self.sizes.items() if count.fullmatch(name)), None)

    def add_set(self, name: str, members: list[str]) -> None:
        self.sets[name], self.sizes[name] = members, len(members)


def is_route(row: list[str]) -> bool:
    """Whether a row names each machine once, counting from 0 or from 1."""
    return any(set(row) == {str(first + at) for at in range(len(row))} for first in (0, 1))


def without_comments(text: str) -> str:
    return COMMENT.sub(lambda match: match[1] or " ", text)


def _words(text: str) -> list[str]:
    return [word.strip("\"'") for word in WORD.findall(text)]


def _from_entries(entries: list[tuple[str, str, str]], default: str, place: str) -> Matrix:
    """A matrix from (row, column, value). Names that are numbers are put in order."""
    values = {(row, column): value for row, column, value in entries if value != "."}
    if len({entry[:2] for entry in entries}) < len(entries):
        raise InputError(f"{place} gives a time twice. Check that each row has a label and a value for each column.")
    rows, columns = (list(dict.fromkeys(entry[axis] for entry in entries)) for axis in (0, 1))
    for names in (rows, columns):
        if all(re.fullmatch(r"[0-9]{1,18}", name) for name in names):
            names.sort(key=int)
    if len(rows) * len(columns) > len(entries) and not default:
        row, column = next((row, column) for row in rows for column in columns if (row, column) not in values)
        raise InputError(f"{place} has no value for [{row[:40]}, {column[:40]}]. Add it.")
    return Matrix([[values.get((row, column), default) for column in columns] for row in rows], rows, columns)


def _table_entries(body: str, place: str) -> list[tuple[str, str, str]]:
    """The entries of `: 1 2 := a 4 7 b 6 2`, which may go on with `: 3 4 := ...`."""
    entries = []
    for heading, block in re.findall(r":([^:]*):=([^:]*)", body):
        columns, words = _words(heading), _words(block)
        step, widths = len(columns) + 1, [len(_words(line)) for line in block.splitlines() if line.strip()]
        if len(words) % step or (step in widths and any(width % step for width in widths)):
            raise InputError(f"{place}: not every row has a label and {len(columns)} values. Complete the rows.")
        for at in range(0, len(words), step):
            entries += [(words[at], *pair) for pair in zip(columns, words[at + 1 : at + step], strict=True)]
    return [(column, row, value) for row, column, value in entries] if "(tr)" in body else entries


def _listed_entries(body: str) -> list[tuple[str, str, str]]:
    """The entries of `a 1 4  a 2 7`, `[a,1] 4` or `[a,*] 1 4 2 7`; none if the parameter has one index."""
    entries = []
    for first, second, rest in re.findall(r"\[\s*([^,\]]+?)\s*,\s*([^,\]]+?)\s*\]([^\[]*)", body):
        first, second, words = first.strip("\"'"), second.strip("\"'"), _words(rest)
        pairs = zip(words[::2], words[1::2], strict=False) if "*" in (first, second) else [("", " ".join(words))]
        entries += [(key if first == "*" else first, key if second == "*" else second, value) for key, value in pairs]
    if "[" in body or len(words := _words(body)) % 3:
        return entries
    entries = list(zip(words[::3], words[1::3], words[2::3], strict=True))
    is_grid = len(set(words[::3])) * len(set(words[1::3])) == len(entries) > 2
    in_threes = len(entries) > 1 and all(len(_words(line)) in (0, 3) for line in body.splitlines())
    return entries if is_grid or in_threes else []


def _add_ampl(data: Data, kind: str, name: str, rest: str, place: str) -> None:
    heading, assigned, body = rest.partition(":=")
    if not assigned:
        heading, assigned, body = rest.partition("=")
    default = re.search(r"default\s+([^\s:]+)", heading)
    if not assigned or "{" in heading:  # a declaration in a model
        return
    if (size := data.size_of(body)) is not None and (kind == "param" or ".." in body):
        data.sizes[name] = size
    elif kind == "set":
        data.add_set(name, _words(body))
    elif re.search(r"\[[^\],]*,[^\],]*,", rest) or _has_three_indices(body, heading):
        data.matrices[name] = Matrix([])
    elif entries := _table_entries(rest, place) if ":" in heading else _listed_entries(body):
        data.matrices[name] = _from_entries(entries, default[1] if default else "", place)
    elif len(words := _words(body)) > 1:
        data.lists[name] = Vector(words[1::2], words[::2], default[1] if default else None)


def _has_three_indices(body: str, heading: str) -> bool:
    """Whether each line is three labels and a value, rather than two pairs of a label and a value."""
    rows = [words for line in body.splitlines() if (words := _words(line))]
    return ":" not in heading and {len(row) for row in rows} == {4} and len({row[0] for row in rows}) < len(rows)


def _add_columns(data: Data, statement: str, place: str) -> None:
    """`param: a b := ...` gives several parameters at once, and `param: p := ...` one."""
    heading, _, body = statement.partition(":=")
    names = _words(heading.rpartition(":")[2])
    if len(names) == 1:
        _add_ampl(data, "param", names[0], f":={body}", f"{place}, {names[0][:40]}")
    else:
        words, step = _words(body), len(names) + 1
        data.lists |= {name: Vector(words[at::step], words[::step]) for at, name in enumerate(names, start=1)}


def _routes_and_times(value: str) -> tuple[Matrix, Matrix] | None:
    """From OPL's rows of `<machine, time>`."""
    rows = [PAIR.findall(row) for row in ROW.findall(value)] if "<" in value else []
    routes = [[machine for machine, _ in row] for row in rows]
    if not rows or sum(map(len, rows)) != value.count("<") or not all(map(is_route, routes)):
        return None
    return Matrix(routes), Matrix([[time for _, time in row] for row in rows])


def _add_assignment(data: Data, name: str, value: str) -> None:
    if reshaped := RESHAPED.fullmatch(value):
        words, height, width = _words(reshaped[3]), data.size_of_index(reshaped[1]), data.size_of_index(reshaped[2])
        width = width or (len(words) // height if height else None)
        fits = width and (not height or height * width == len(words))
        data.matrices[name] = Matrix(
            [words[at : at + width] for at in range(0, len(words), width)] if width and fits else []
        )
    elif value.startswith("#[") and (keyed := KEYED_ROW.findall(value)) and value.count("[") == len(keyed) + 1:
        data.matrices[name] = Matrix([_words(row) for _, row in keyed], [key.strip('"') for key, _ in keyed])
    elif routed := _routes_and_times(value):
        data.matrices[f"{name} machines"], data.matrices[name] = routed
    elif re.match(r"array\dd|\[\s*\[\s*\[|#\[|.*<", value, re.DOTALL) and not value.startswith("array1d"):
        data.matrices[name] = Matrix([])
    elif re.match(r"\[\s*\|", value):
        data.matrices[name] = Matrix([words for row in value.split("|") if (words := _words(row))])
    elif re.match(r"\[\s*\[", value):
        data.matrices[name] = Matrix([_words(row) for row in ROW.findall(value)])
    elif value.startswith("{"):
        data.add_set(name, _words(value))
    elif value.startswith(("[", "array1d")):
        data.lists[name] = Vector(_words(value[value.find("[") :]))
    elif unnamed := UNNAMED_SET.fullmatch(value):
        _add_assignment(data, name, unnamed[1])
    elif (size := data.size_of(value.removesuffix(".0") if NUMBER.fullmatch(value) else value)) is not None:
        data.sizes[name] = size


def _check_new(data: Data, name: str, place: str) -> None:
    if name in data.matrices:
        raise InputError(f"{place} sets {name[:40]} twice. Keep one instance in each file.")


def data_in(text: str, place: str) -> Data:
    data = Data()
    *statements, last = (statement.strip() for statement in STATEMENT_END.split(without_comments(text)))
    if last.count("[") != last.count("]") or re.match(r"param\b", last):
        raise InputError(f"{place} is cut short: its last statement has no end. Complete it, and close it with ;")
    for statement in (*statements, last):
        if re.match(r"param\s*:", statement):
            _add_columns(data, statement, place)
        elif (ampl := AMPL.fullmatch(statement)) and ampl[2] != "of":
            _check_new(data, ampl[2], place)
            _add_ampl(data, ampl[1], ampl[2], ampl[3], f"{place}, {ampl[2][:40]}")
        elif (assignment := ASSIGNMENT.fullmatch(statement)) and (
            names := re.findall(r"\w+", ROW.sub("", assignment[1]))
        ):
            _check_new(data, names[-1], place)
            _add_assignment(data, names[-1], assignment[2].strip())
    return data
