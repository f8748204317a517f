"""What every reader produces: a matrix, node names, and notes on how the input was understood."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

MAX_NODES = 1_000_000
DEFAULT_WEIGHT = "weight"


class Reading(NamedTuple):
    """An adjacency matrix, not yet validated, in which [i, j] is the link from j to i."""

    matrix: Any
    names: Sequence[str] | None
    notes: list[str]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: object) -> str:
    """A value for a message, cut short."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def check_node_count(count: int) -> None:
    if count > MAX_NODES:
        raise ValueError(
            f"This network has {count:,} nodes, and the limit is {MAX_NODES:,}. Study a part of it."
        )


@contextlib.contextmanager
def parsing(format_name: str) -> Iterator[None]:
    """Around a library's reader, which may raise anything on a damaged file."""
    try:
        yield
    except Exception as error:
        raise ValueError(f"This is not valid {format_name} ({error}). Save it again.") from None


def square(adjacency: Any) -> sparse.coo_array:
    if isinstance(adjacency, str | bytes | os.PathLike):
        raise ValueError("Network() takes a matrix or a graph. For a file, use Network.read(path).")
    if not sparse.issparse(adjacency):
        try:
            adjacency = np.asarray(adjacency)
            if adjacency.dtype.kind != "c":
                adjacency = adjacency.astype(float, copy=False)
        except (TypeError, ValueError):
            raise ValueError(
                "The adjacency matrix must be square and hold only numbers: give N rows of N "
                "weights, a scipy.sparse matrix or a networkx graph."
            ) from None
    shape = adjacency.shape
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(
            f"The adjacency matrix must be square, but its shape is {shape}. Give one row and one "
            "column for each node; for a list of edges, pass networkx.Graph(edges)."
        )
    if shape[0] < 2:
        raise ValueError(f"A network needs at least 2 nodes, not {shape[0]}. See Network.pair().")
    check_node_count(shape[0])
    if adjacency.dtype.kind == "c":
        raise ValueError("The adjacency matrix is complex. Pass its real part or absolute value.")
    return sparse.coo_array(adjacency, dtype=float, copy=True)


def from_edges(
    names: Sequence[str],
    sources: Sequence[int],
    targets: Sequence[int],
    weights: Sequence[float],
    directed: bool,
) -> Reading:
    """Add up edges; an undirected edge is a link each way, and an undirected loop is one link."""
    size = len(names)
    check_node_count(size)
    source, target = np.array(sources, dtype=np.int64), np.array(targets, dtype=np.int64)
    weight = np.array(weights, dtype=float)
    # Checked before adding, or a repeated edge could hide a negative one.
    check_weights(weight, source, target, names)
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    matrix = sparse.csr_array((weight, (target, source)), shape=(size, size))
    repeats = len(weight) - matrix.nnz
    if not directed:
        matrix = matrix + sparse.tril(matrix, k=-1).T
    return Reading(matrix, names, [f"{counted(repeats, 'repeated edge')} added"] if repeats else [])


def check_weights(
    weights: np.ndarray, sources: np.ndarray, targets: np.ndarray, names: Sequence[str]
) -> None:
    wrong = np.flatnonzero(~np.isfinite(weights) | (weights < 0))
    if len(wrong) == 0:
        return
    weight, j, i = weights[wrong[0]], sources[wrong[0]], targets[wrong[0]]
    link = f"The link from node {quoted(names[j])} to node {quoted(names[i])}, A[{i}, {j}],"
    if not np.isfinite(weight):
        raise ValueError(f"{link} is {weight}. Weights must be finite; use 0 for no link.")
    raise ValueError(
        f"{link} is negative ({weight:g}). The theory needs weights of 0 or more: remove negative "
        "links or take absolute values. For a Laplacian L, pass diag(L) - L."
    )


def from_graph(graph: Any, weight: str | None, directed: bool | None = None) -> Reading:
    """Convert a networkx graph, whose edge u -> v is A[v, u]."""
    index = {node: i for i, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    attributes = sorted({str(key) for _, _, data in edges for key in data})
    if weight not in (None, DEFAULT_WEIGHT, *attributes):
        raise ValueError(
            f"No edge has the attribute {quoted(weight)}; they have {attributes[:20]}. "
            "Pass one of those as weight=, or weight=None to give every edge weight 1."
        )
    weights = []
    for u, v, data in edges:
        value = data.get(weight, 1.0)
        try:
            if isinstance(value, np.complexfloating):
                raise TypeError
            weights.append(float(value))
        except (TypeError, ValueError, OverflowError):
            raise ValueError(
                f"The edge from {quoted(u)} to {quoted(v)} has the weight {quoted(value)}, which "
                "is not a real number. Correct it, or pass weight=None to ignore weights."
            ) from None
    sources, targets = ([index[edge[end]] for edge in edges] for end in (0, 1))
    directed = graph.is_directed() if directed is None else directed
    reading = from_edges([str(node) for node in graph], sources, targets, weights, directed)
    if weight in attributes:
        reading.notes.append(f"weights from the edge attribute {quoted(weight)}")
        if missing := sum(weight not in data for _, _, data in edges):
            reading.notes.append(f"weight 1 for {counted(missing, 'edge')} without it")
    elif attributes:
        reading.notes.append(f"edge attributes not used: {', '.join(map(quoted, attributes[:8]))}")
    return reading
