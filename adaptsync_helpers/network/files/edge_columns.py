"""Where the edges of an edge list start, and which columns hold what."""

import re
from typing import NamedTuple

from .links import DEFAULT_WEIGHT, quoted
from .matrix_text import describe_shape
from .numerals import is_number
from .options import Options
from .table import PREAMBLE_ROWS, Row, Table, split, usual_width

# What the two ends are called. All but the first pair are also plausible names of nodes.
_SOURCE = "(source|from|src)(node)?(id|name)?"
_ENDS = {
    _SOURCE: "(target|to|dst|dest|tgt)(node)?(id|name)?",
    "sender": "receiver",
    "origin": "destination",
    "pre": "post",
    "presynaptic": "postsynaptic",
    "start": "end",
    "tail": "head",
    "u": "v",
    "i": "j",
    "node1": "node2",
    "nodea": "nodeb",
    "id1": "id2",
    "vertex1": "vertex2",
}
WEIGHT_NAMES = ("weight", "weights", "value", "strength", "w")
_NOT_WEIGHTS = ("", "id", "edgeid", "index", "key", "label", "time", "timestamp", "date", "year")


class Columns(NamedTuple):
    skipped: list[Row]
    header: list[str] | None
    body: list[Row]
    source: int
    target: int


def plain(name: str) -> str:
    """A column name without case, punctuation or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name.casefold())


def find_named_columns(table: Table, options: Options) -> Columns | None:
    """A header that says which column is the source and which the target."""
    if options.header is False:
        return None
    rows = table.rows
    for top, (_, cells) in enumerate(rows[:PREAMBLE_ROWS]):
        if sum(map(is_number, cells)) or not (ends := _end_columns(cells)):
            continue
        body = [row for row in rows[top + 1 :] if row.cells != cells]
        # A title such as "Links from A to B" is no header.
        if body and table.separator == " " and len(cells) > usual_width(body):
            continue
        if (
            len(cells) == 2
            and not options.header
            and not re.fullmatch(_SOURCE, plain(cells[ends[0]]))
        ):
            others = (row for row in rows if row.cells != cells)
            if not body or any(cell in cells for row in others for cell in row.cells):
                return None
        return Columns(rows[:top], cells, body, *ends)
    # numpy's savetxt and SNAP write the header as a comment.
    above = [text for line, text in table.comments.items() if line < rows[0].line]
    cells = split(above[-1].lstrip("#%/ "), table.separator) if above else []
    if len(cells) == usual_width(rows) and (ends := _end_columns(cells)):
        return Columns([], cells, rows, *ends)
    return None


def find_unnamed_columns(table: Table, options: Options) -> Columns:
    """Take the first two columns, and tell titles and a header from edges by their content."""
    rows, width = table.rows, usual_width(table.rows)
    if width < 2:
        raise ValueError(
            f"Line {rows[-1].line}, {quoted(' '.join(rows[-1].cells))}, is neither an edge nor a "
            "matrix row. Separate the cells with commas, semicolons, tabs or spaces."
        )
    top = 0
    if options.header:
        top = 1 + next(i for i, row in enumerate(rows) if len(row.cells) == width)
    else:
        while top < min(PREAMBLE_ROWS, len(rows) - 1) and _is_above_data(rows, top, width, options):
            top += 1
    if options.header is None:
        _refuse_counts_row(rows[top], rows[top + 1 :])
    candidates = [row for row in reversed(rows[:top]) if len(row.cells) == width]
    if not candidates or options.header is False:
        return Columns(rows[:top], None, rows[top:], 0, 1)
    # Rows of units or group names have fewer words than the header.
    line, header = max(candidates, key=lambda row: sum(bool(plain(cell)) for cell in row.cells))
    skipped = [row for row in rows[:top] if row.line != line]
    not_nodes = ("", "id", "index", *WEIGHT_NAMES, plain(str(options.weight)))
    nodes = [i for i, name in enumerate(header) if plain(name) not in not_nodes]
    return Columns(skipped, header, rows[top:], *(nodes[:2] if len(nodes) > 1 else (0, 1)))


def find_weight_column(columns: Columns, weight: str | int | None, konect: bool) -> int | None:
    width = len(columns.header) if columns.header else usual_width(columns.body)
    others = [i for i in range(width) if i not in (columns.source, columns.target)]
    if weight is None:
        return None
    if isinstance(weight, int):
        if weight - 1 not in others:
            raise ValueError(
                f"weight={weight} must be one of the columns {[i + 1 for i in others]}."
            )
        return weight - 1
    if columns.header is None:
        if width > 3 and not konect:
            raise ValueError(
                f"This is neither a square matrix nor a plain edge list: "
                f"{describe_shape(columns.body)}. If the rows are edges, pass the column of the "
                "weights, as in weight=3, or weight=None."
            )
        return 2 if others else None

    names = {plain(columns.header[i]): i for i in reversed(others)}
    for name in WEIGHT_NAMES if weight == DEFAULT_WEIGHT else [plain(weight)]:
        if name in names:
            return names[name]
    if weight != DEFAULT_WEIGHT:
        raise ValueError(
            f"No column is called {quoted(weight)}; the header has {columns.header[:20]}. "
            "Pass one of those as weight=, or weight=None."
        )
    numeric = [
        i
        for i in others
        if plain(columns.header[i]) not in _NOT_WEIGHTS
        and any(is_number(row.cells[i]) for row in columns.body[:100] if i < len(row.cells))
    ]
    if len(numeric) > 1:
        raise ValueError(
            f"Any of the columns {[columns.header[i] for i in numeric[:8]]} could be the weight. "
            "Pass one as weight=, or weight=None. If this is meant as a matrix, it is not square: "
            f"{describe_shape(columns.body)}."
        )
    return numeric[0] if numeric else None


def _end_columns(cells: list[str]) -> tuple[int, int] | None:
    names = [plain(cell) for cell in cells]
    for pair in _ENDS.items():
        found = [[i for i, name in enumerate(names) if re.fullmatch(end, name)] for end in pair]
        if all(found):
            return found[0][0], found[1][0]
    return None


def _refuse_counts_row(first: Row, below: list[Row]) -> None:
    """Some edge lists open with their numbers of nodes and edges."""
    if len(first.cells) != 2 or first.cells[1] != str(len(below)):
        return
    if first.cells[0] == str(len({end for row in below for end in row.cells[:2]})):
        raise ValueError(
            f"Line {first.line} could be an edge, or the numbers of nodes and edges. Start it with "
            "# to skip it, or pass header=False to keep it."
        )


def _is_above_data(rows: list[Row], top: int, width: int, options: Options) -> bool:
    """Whether a row is a title or header. One that names a node of the network never is."""
    line, cells = rows[top]
    ends, below = cells[:2], rows[top + 1 :]
    if len(cells) < 2:
        return True
    if all(map(is_number, ends)):
        return False
    names_a_node = any(end in row.cells[:2] for row in below for end in ends if end)
    if names_a_node and len(cells) <= width + 1:
        return False
    if len(cells) != width:
        return True
    if options.header is False or any(map(is_number, cells[2:])):
        return False
    if any(map(is_number, rows[-1].cells[2:])) or all(map(is_number, rows[-1].cells[:2])):
        return True
    raise ValueError(
        f"Line {line}, {quoted(' '.join(cells))}, could be a header or an edge that touches no "
        "other. Pass header=True or header=False."
    )
