"""MatrixMarket and MATLAB files, through scipy."""

import io
import re

import numpy as np
import scipy.io
from scipy import sparse

from .links import Reading, check_node_count, counted, quoted

# A compressed .mat file can be a thousand times smaller than its matrix.
_MAX_DENSE_NODES = 10_000
_NUMERIC_CLASS = re.compile(r"double|single|logical|sparse|u?int\d+")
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
    if field == "complex":
        raise ValueError("The matrix is complex. Save its real part or absolute value.")
    if rows != columns:
        raise ValueError(f"The matrix must be square, but it is {rows} by {columns}.")
    expected = rows * rows if symmetry == "general" else rows * (rows + 1) // 2
    if len(lines) - 1 != (expected := entries[0] if entries else expected):
        raise ValueError(
            f"The file announces {expected:,} entries but has {len(lines) - 1:,}. Export it again."
        )
    # scipy ignores the rest of a line, and would read the weight 1,5 as 1.
    parts = [r"\d+"] * 2 * (storage == "coordinate") + [_REAL] * (field != "pattern")
    entry = re.compile(r"\s+".join(parts))
    if wrong := next((line for line in lines[1:] if not entry.fullmatch(line)), None):
        raise ValueError(
            f"The line {quoted(wrong)} is not an entry of a '{storage} {field}' matrix. Use plain "
            "numbers with decimal points, or correct the first line of the file."
        )
    field = "real" if field == "integer" else field
    clean = "\n".join([f"%%MatrixMarket matrix {storage} {field} {symmetry}", *lines, ""])
    try:
        matrix = sparse.coo_array(scipy.io.mmread(io.BytesIO(clean.encode()), spmatrix=False))
    except (ValueError, OverflowError) as error:
        raise ValueError(f"This is not valid MatrixMarket ({error}). Export it again.") from None
    notes = ["MatrixMarket"]
    listed = matrix if symmetry == "general" else sparse.tril(matrix)
    if repeats := listed.nnz - listed.tocsr().nnz:
        notes.append(f"{counted(repeats, 'repeated edge')} added")
    return Reading(matrix, None, notes)


def read_matlab(data: bytes, variable: str | None) -> Reading:
    try:
        contents = scipy.io.whosmat(io.BytesIO(data))
    except NotImplementedError:
        raise ValueError(
            "This is a version 7.3 .mat file. Save it again in MATLAB with save('net.mat', 'A', "
            "'-v7'), or load the matrix with h5py and pass it to Network()."
        ) from None
    except Exception as error:  # scipy raises many kinds on a damaged file
        raise ValueError(f"This is not a valid .mat file ({error}). Save it again.") from None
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
    try:
        matrix = scipy.io.loadmat(io.BytesIO(data), variable_names=[variable])[variable]
        if variable not in square:
            matrix, variable = matrix["A"].item(), f"{variable}.A"
        if sparse.issparse(matrix):
            matrix.tocsc().check_format(full_check=True)
        else:
            matrix = np.asarray(matrix)
    except Exception as error:
        raise ValueError(
            f"No matrix could be read from {variable!r} ({error}). Save the matrix on its own."
        ) from None
    return Reading(matrix, None, [f"MATLAB variable {quoted(variable)}"])
