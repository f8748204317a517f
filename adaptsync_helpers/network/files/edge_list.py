"""Edge lists as text: a source, a target and perhaps a weight in each row."""

import re
import unicodedata

from .edge_columns import Columns, find_weight_column, plain
from .links import Reading, check_node_count, from_edges, quoted
from .numerals import is_number, parse_weights, whole_number
from .options import Options
from .table import Row, Table, skipped_note, usual_width


def is_konect(table: Table) -> bool:
    """KONECT's files open with "% sym" or "% asym", and may have a fourth column of times."""
    return bool(re.match(r"%\s*a?sym\b", table.comments.get(1, "")))


def read_edges(table: Table, columns: Columns, options: Options) -> Reading:
    if not columns.body:
        raise ValueError("The file has a header but no edges below it.")
    columns = _align_header(columns)
    header, body = columns.header, columns.body
    notes = ["an edge list", *table.notes, *skipped_note(columns.skipped)]
    notes.append(f"header {quoted(', '.join(header))}" if header else "no header")
    weight_column = find_weight_column(columns, options.weight, is_konect(table))
    _check_rows(columns, weight_column)

    ends = [[row.cells[i] for row in body] for i in (columns.source, columns.target)]
    names, index = _number_nodes(ends[0], ends[1], options, notes)
    sources, targets = ([index[cell] for cell in column] for column in ends)
    _check_hidden_edges(table, names)

    if weight_column is None:
        weights = [1.0] * len(body)
    else:
        cells = [row.cells[weight_column] for row in body]
        weights = parse_weights(cells, lambda i: body[i].line, options.decimal, notes).tolist()
        label = quoted(header[weight_column]) if header else weight_column + 1
        notes.append(f"weights from column {label}")

    directed = options.directed
    if directed is None:
        directed = _declared_direction(table, columns)
    if directed is None:
        directed = _lists_both_ways(sources, targets, body, names)
        if not directed:
            notes.append("direction not stated, so pass directed=True if the edges are one-way")
    if directed:
        notes.append(f"each row is a link from column {columns.source + 1} to {columns.target + 1}")
    else:
        notes.append("each row links both ways")
    reading = from_edges(names, sources, targets, weights, directed)
    return Reading(reading.matrix, names, notes + reading.notes)


def _align_header(columns: Columns) -> Columns:
    """R writes row numbers in a first column that its header leaves out."""
    header, body = columns.header, columns.body
    if header and all(
        len(row.cells) == len(header) + 1 and row.cells[0] == str(number)
        for number, row in enumerate(body, start=1)
    ):
        return columns._replace(body=[Row(row.line, row.cells[1:]) for row in body])
    return columns


def _check_rows(columns: Columns, weight_column: int | None) -> None:
    width = len(columns.header) if columns.header else usual_width(columns.body)
    needed = {columns.source: "source", columns.target: "target"}
    if weight_column is not None:
        needed[weight_column] = "weight"
    for line, cells in columns.body:
        if len(cells) > width:
            raise ValueError(
                f"Line {line} has {len(cells)} cells where {width} are expected. Put quotes around "
                "a name or number that contains the separator, or start the line with # to skip it."
            )
        for column, role in needed.items():
            if column >= len(cells) or not cells[column]:
                raise ValueError(
                    f"Line {line}, {quoted(' '.join(cells))}, has no {role}. Fill it in, or start "
                    "the line with # to skip it."
                )


def _number_nodes(
    sources: list[str], targets: list[str], options: Options, notes: list[str]
) -> tuple[list[str], dict[str, int]]:
    """Node names, and each cell's node: numbers in ascending order, names as first met."""
    cells = list(dict.fromkeys(end for edge in zip(sources, targets, strict=True) for end in edge))
    check_node_count(len(cells))
    numbers = {cell: number for cell in cells if (number := whole_number(cell)) is not None}
    if len(numbers) == len(cells):
        ordered = sorted(set(numbers.values()))
        if ordered[-1] - ordered[0] >= len(ordered):
            notes.append("node numbers that no edge mentions left out")
        place = {number: i for i, number in enumerate(ordered)}
        return [str(number) for number in ordered], {c: place[n] for c, n in numbers.items()}

    if options.layout is None:
        _check_names(sources, targets, cells)
    return cells, {cell: i for i, cell in enumerate(cells)}


def _check_names(sources: list[str], targets: list[str], names: list[str]) -> None:
    """Stop at names that suggest a misplaced column or a typing slip."""
    remedy = "or pass layout='edges' to take the names as they stand."
    for column in (sources, targets):
        if all(map(is_number, column)) and (odd := [c for c in column if whole_number(c) is None]):
            raise ValueError(
                f"{quoted(odd[0])} looks like a weight, but stands where an edge list has a node, "
                f"and the table is not a square matrix. Check the columns, {remedy}"
            )
    first_spelling: dict[str, str] = {}
    for name in names:
        key = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        if (other := first_spelling.setdefault(key, name)) != name:
            raise ValueError(
                f"{quoted(other)} and {quoted(name)} could be one node or two. "
                f"Spell them alike, {remedy}"
            )


def _check_hidden_edges(table: Table, names: list[str]) -> None:
    """With names such as #chaos, some "comments" are edges."""
    for mark in {name[0] for name in names} & {"#", "%"}:
        for line, text in table.comments.items():
            if text[0] == mark and text[1:2].strip():
                raise ValueError(
                    f"Line {line} could be a comment or an edge, since some node names start with "
                    f"{mark}. Put those names in double quotes, and write comments as '{mark} ...'."
                )


def _declared_direction(table: Table, columns: Columns) -> bool | None:
    """The direction in Gephi's Type column, or in a comment such as KONECT's or SNAP's."""
    header = [plain(name) for name in columns.header or []]
    if "type" in header:
        column = header.index("type")
        kinds = {row.cells[column].casefold() for row in columns.body if column < len(row.cells)}
        if {"directed", "undirected"} <= kinds:
            raise ValueError(
                "The Type column mixes directed and undirected edges. List each undirected edge "
                "both ways, and pass directed=True."
            )
        if kinds in ({"directed"}, {"undirected"}):
            return kinds == {"directed"}
    titles = [" ".join(row.cells) for row in columns.skipped]
    for text in [*table.comments.values(), *titles]:
        # "directed: false" and the like state nothing that this could read safely.
        if re.search(r"directed\W*(false|no|0)\b", text, re.IGNORECASE):
            continue
        if word := re.match(r"\W*(?:an? )?(asym|sym|directed|undirected)\b", text, re.IGNORECASE):
            return word[1].casefold() in ("asym", "directed")
    return None


def _lists_both_ways(
    sources: list[int], targets: list[int], body: list[Row], names: list[str]
) -> bool:
    """True if every edge is also listed in reverse, False if none is."""
    edges = {edge for edge in zip(sources, targets, strict=True) if edge[0] != edge[1]}
    mutual = {(u, v) for u, v in edges if (v, u) in edges}
    if mutual and len(mutual) < len(edges):
        row, u, v = next(e for e in zip(body, sources, targets, strict=True) if e[1:] in mutual)
        raise ValueError(
            f"The edge {quoted(names[u])}, {quoted(names[v])} on line {row.line} is also listed in "
            "reverse, but others are not. Pass directed=True if each row is a one-way link, or "
            "directed=False to link both ways and add the repeats."
        )
    return bool(mutual)
