"""Fetch a file's bytes, recognize its format by content, and apply the direction options."""

import os
import re
from pathlib import Path, PurePath
from typing import BinaryIO

import numpy as np
from scipy import sparse

from .decoding import decode
from .edge_columns import find_named_columns, find_unnamed_columns
from .edge_list import is_konect, read_edges
from .graph_formats import read_gml, read_graphml
from .links import DEFAULT_WEIGHT, Reading, square
from .matrix_formats import read_matlab, read_matrix_market
from .matrix_text import read_matrix
from .options import Options
from .other_formats import refuse_other_binary, refuse_other_text
from .table import read_table

_MAX_BYTES = 50_000_000

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO


def file_name(source: Source) -> str:
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return PurePath(path).name if isinstance(path, str | os.PathLike) else "the data"


def read_file(source: Source, name: str, options: Options) -> Reading:
    data = _bytes_of(source)
    is_matlab = data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI")
    # Version 4 .mat files have no signature, and text files also get that suffix.
    if is_matlab or (name.lower().endswith(".mat") and b"\0\0" in data[:20]):
        reading = _apply_to_matrix(read_matlab(data, options.variable), options)
    else:
        refuse_other_binary(data, name)
        text, encoding_note = decode(data, options.encoding)
        reading = _read_text(text, options)
        reading.notes.insert(1, encoding_note)
    if options.transpose:
        reading.notes.append("then every link reversed")
        return reading._replace(matrix=reading.matrix.T)
    return reading


def _bytes_of(source: Source) -> bytes:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if path.is_dir():
            raise ValueError("This is a folder. Give the path of a file in it.")
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    elif isinstance(source, bytes | bytearray | memoryview):
        data = bytes(source[: _MAX_BYTES + 1])
    elif not hasattr(source, "read"):
        raise ValueError("Give a path, bytes or a binary file. For a matrix, use Network(matrix).")
    elif not isinstance(data := source.read(_MAX_BYTES + 1), bytes):
        raise ValueError("The file is open in text mode. Open it with 'rb', or give its path.")
    if len(data) > _MAX_BYTES:
        raise ValueError(
            f"The file is larger than the limit of {_MAX_BYTES // 10**6} MB. Load it yourself and "
            "pass a scipy.sparse matrix to Network()."
        )
    return data


def _read_text(text: str, options: Options) -> Reading:
    start = text[:20_000]
    if re.match(r"\s*%+MatrixMarket", start, re.IGNORECASE):
        return _apply_to_matrix(read_matrix_market(text), options)
    if re.search(r"<graphml\b", start):
        return read_graphml(text, options)
    if re.search(r'(?m)^([^#%\n]*")?[ \t]*graph\s*\[', start):
        return read_gml(text, options)
    refuse_other_text(start)

    table = read_table(text, options.weight)
    columns = find_named_columns(table, options)
    # A matrix may have nodes called u and v; its header then repeats its first column.
    named_rows = columns and all(row.cells[0] in (columns.header or ()) for row in columns.body)
    may_be_matrix = (columns is None or named_rows) and not is_konect(table)
    try_matrix = may_be_matrix if options.layout is None else options.layout == "matrix"
    if try_matrix and (reading := read_matrix(table, options)):
        return _apply_to_matrix(reading, options)
    return read_edges(table, columns or find_unnamed_columns(table, options), options)


def _apply_to_matrix(reading: Reading, options: Options) -> Reading:
    """Apply `directed` and `weight`, and say which way the matrix is read."""
    if options.weight not in (None, DEFAULT_WEIGHT):
        raise ValueError(
            "A matrix has no weight column. Leave out weight=, or pass layout='edges'."
        )
    matrix, notes = square(reading.matrix).tocsr(), reading.notes
    matrix.eliminate_zeros()
    if options.weight is None:
        matrix.data[np.isfinite(matrix.data)] = 1.0
        notes.append("weights ignored")
    if (matrix != matrix.T).nnz == 0:
        return Reading(matrix, reading.names, notes)
    upper, lower = sparse.triu(matrix, k=1), sparse.tril(matrix, k=-1)
    triangular = not (upper.nnz and lower.nnz)
    if options.directed is not False:
        hint = "" if options.transpose else " (transpose=True reverses that)"
        notes.append(f"row i, column j is the link from j to i{hint}")
        if triangular and options.directed is None:
            notes.append("only one triangle is filled (directed=False mirrors it)")
    elif triangular:
        matrix = matrix + upper.T + lower.T
        notes.append("one triangle mirrored")
    else:
        raise ValueError(
            "directed=False needs a symmetric or triangular matrix. Leave it out, or symmetrize "
            "afterwards with Network(net.adjacency + net.adjacency.T)."
        )
    return Reading(matrix, reading.names, notes)
