"""MatrixMarket and MATLAB files, through scipy."""

import io
import re

import scipy.io
from scipy import sparse

from .links import Reading, check_node_count, counted, parsing, quoted

# A compressed .mat file can be a thousand times smaller than its matrix.
_MAX_DENSE_NODES = 10_000
_NUMERIC_CLASS = re.compile(r"double|single|logical|sparse|u?int\d+")
_NUMBERS_IN = {"pattern": 0, "complex": 2}
_REAL = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"


def read_matrix_market(text: str) -> Reading:
    banner, *lines = text.strip().split("\n")
    kind = banner.lower().split()[1:5]
    lines = [line for line in map(str.strip, lines) if line and not line.startswith("%")]
    if len(kind) < 4 or not lines or not re.fullmatch(r"\d+\s+\d+(\s+\d+)?", lines[0]):
        raise ValueError(
            "A MatrixMarket file starts with a line such as '%%MatrixMarket matrix coordinate real "
            "general', then one with its size. Export it again."
        )
    _, storage, field, symmetry = kind
    rows, columns, *entries = map(int, lines[0].split())
    check_node_count(max(rows, columns))
    expected = rows * columns if symmetry == "general" else rows * (rows + 1) // 2
    if len(lines) - 1 != (expected := entries[0] if entries else expected):
        raise ValueError(
            f"The file announces {expected:,} entries but has {len(lines) - 1:,}. Export it again."
        )
    # scipy ignores the rest of a line, and would read the weight 1,5 as 1.
    parts = [r"\d+"] * 2 * (storage == "coordinate") + [_REAL] * _NUMBERS_IN.get(field, 1)
    entry = re.compile(r"\s+".join(parts))
    if wrong := next((line for line in lines[1:] if not entry.fullmatch(line)), None):
        raise ValueError(
            f"The line {quoted(wrong)} is not an entry of a '{storage} {field}' matrix. Use plain "
            "numbers with decimal points, or correct the first line of the file."
        )
    field = "real" if field == "integer" else field
    clean = "\n".join([f"%%MatrixMarket matrix {storage} {field} {symmetry}", *lines, ""])
    with parsing("MatrixMarket"):
        matrix = sparse.coo_array(scipy.io.mmread(io.BytesIO(clean.encode()), spmatrix=False))
    notes = ["MatrixMarket"]
    listed = matrix if symmetry == "general" else sparse.tril(matrix)
    if repeats := listed.nnz - listed.tocsr().nnz:
        notes.append(f"{counted(repeats, 'repeated edge')} added")
    return Reading(matrix, None, notes)


def read_matlab(data: bytes, variable: str | None) -> Reading:
    if data[124:128] in (b"\0\2IM", b"\2\0MI"):
        raise ValueError(
            "This is a version 7.3 .mat file. Save it again in MATLAB with save('net.mat', 'A', "
            "'-v7'), or load the matrix with h5py and pass it to Network()."
        )
    with parsing("MATLAB data"):
        contents = scipy.io.whosmat(io.BytesIO(data))
    square = {
        name: shape[0]
        for name, shape, kind in contents
        if _NUMERIC_CLASS.fullmatch(kind) and len(shape) == 2 and shape[0] == shape[1] > 1
    }
    kinds = {name: kind for name, _, kind in contents}
    if variable is None and len(square) > 1:
        raise ValueError(f"The file has the square matrices {list(square)}. Pass one as variable=.")
    if variable is None:
        # The SuiteSparse collection keeps its matrix in Problem.A.
        variable = next(iter(square), "Problem" if kinds.get("Problem") == "struct" else None)
    if variable is None or (variable not in square and kinds.get(variable) != "struct"):
        found = ", ".join(f"{name} ({kind}, {shape})" for name, shape, kind in contents[:20])
        raise ValueError(
            f"Found no square matrix{f' called {variable!r}' if variable else ''} among: {found}. "
            "Pass a matrix, or a struct with the field A, as variable=."
        )
    size = square.get(variable, 0)
    check_node_count(size)
    # MATLAB lists a sparse logical matrix as logical.
    if size > _MAX_DENSE_NODES and kinds[variable] not in ("sparse", "logical"):
        raise ValueError(
            f"A dense matrix may have {_MAX_DENSE_NODES:,} nodes, not {size:,}. Save sparse(A)."
        )
    with parsing("MATLAB data with a matrix on its own or in the field A"):
        matrix = scipy.io.loadmat(io.BytesIO(data), variable_names=[variable])[variable]
        if variable not in square:
            matrix, variable = matrix["A"].item(), f"{variable}.A"
        if sparse.issparse(matrix):
            matrix.tocsc().check_format(full_check=True)
    return Reading(matrix, None, [f"MATLAB variable {quoted(variable)}"])
