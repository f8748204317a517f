import gzip
import io

import networkx as nx
import numpy as np
import pytest
import scipy.io
from scipy import sparse

from adaptsync_helpers.network import Network
from adaptsync_helpers.network.files import reader

A = np.array([[0, 0, 4], [1.5, 0, 0], [0, 2, 0]])
BANNER = b"%%MatrixMarket matrix coordinate real general\n"


def rows(net):
    return net.adjacency.toarray().tolist()


def matlab(variables, **options):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, **options)
    return file.getvalue()


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_graph_files_match_their_graph(write, kind, tmp_path):
    graph = kind()
    graph.add_weighted_edges_from([("Zoé", "b", 1.5), ("b", "c", 2.0), ("b", "c", 1e-7)])
    write(graph, tmp_path / "graph")
    net = Network.read(tmp_path / "graph")
    assert (net.names, rows(net)) == (("Zoé", "b", "c"), rows(Network(graph)))


def test_gml_with_repeated_arcs_bare_exponents_and_missing_labels():
    net = Network.read(
        """Creator "x" graph [ directed 1 node [ id 5 label "é 1e5" ] node [ id 6 ]
        edge [ source 5 target 6 value 1 ] edge [ source 5 target 6 value 5e-1 ] ]""".encode()
    )
    assert (net.names, rows(net)) == (("é 1e5", "6"), [[0, 0], [1.5, 0]])
    assert "1 repeated edge" in net.summary and "'value'" in net.summary


def test_graphml_default_weights_in_utf16():
    text = """<?xml version="1.0" encoding="UTF-16"?><graphml>
        <key id="w" for="edge" attr.name="Weight" attr.type="double"><default>3</default></key>
        <graph edgedefault="directed"><node id="a"/><node id="b"/><edge source="a" target="b"/>
        <edge source="b" target="a"><data key="w">2</data></edge></graph></graphml>"""
    assert rows(Network.read(text.encode("utf-16"))) == [[0, 2], [3, 0]]


@pytest.mark.parametrize("matrix", [A, A + A.T])
@pytest.mark.parametrize("store", [np.array, sparse.csc_array])
def test_matrix_market_and_matlab(matrix, store, tmp_path):
    scipy.io.mmwrite(tmp_path / "a.mtx", store(matrix))
    assert rows(Network.read(tmp_path / "a.mtx")) == matrix.tolist()
    assert rows(Network.read(matlab({"A": store(matrix), "n": 3}))) == matrix.tolist()
    assert rows(Network.read(matlab({"Problem": {"A": store(matrix)}}))) == matrix.tolist()
    assert rows(Network.read(matlab({"A": store(matrix)}, format="4"), name="a.mat")) == (
        matrix.tolist()
    )


def test_matlab_variable_and_weight_options():
    data = matlab({"A": A, "B": A.T})
    with pytest.raises(ValueError, match="variable="):
        Network.read(data)
    assert rows(Network.read(data, variable="B", weight=None)) == (A.T > 0).tolist()


def test_paths_bytes_and_open_files_agree(tmp_path):
    path = tmp_path / "pair.txt"
    path.write_bytes(b"a b 2\nb c 1")
    with path.open("rb") as file:
        nets = [Network.read(file), Network.read(str(path))]
    nets.append(Network.read(memoryview(path.read_bytes()), name="pair.txt"))
    assert len({net.summary for net in nets}) == 1


@pytest.mark.parametrize(
    ("data", "name", "message"),
    [
        (b"PK\x03\x04", "a.XLSX", "as CSV"),
        (gzip.compress(b"a b"), None, "Unpack"),
        (b"\x93NUMPY", None, "numpy.load"),
        (b"*Vertices 2\n*Arcs\n1 2", "a.net", "read_pajek"),
        (b"digraph G {\n a -> b\n}", None, "read_dot"),
        (b'{"nodes": []}', None, "JSON"),
        (bytes(range(256)), None, "its own library"),
        (b"MATLAB 7.3".ljust(124) + b"\0\2IM", None, "-v7"),
        (matlab({"A": A})[:-20], None, "Save"),
        (matlab({"A": A[:2]}), None, "no square matrix"),
        (b"<graphml><graph>", None, "not valid GraphML"),
        (b"graph [ node [", None, "not valid GML"),
        (BANNER + b"2 2 1\n1 2 1,5", None, "decimal points"),
        (BANNER + b"2 2 2\n1 2 1", None, "announces 2"),
        (BANNER + b"2 2 1\n1 3 1", None, "not valid MatrixMarket"),
        (BANNER + b"9000000000 9000000000 1\n1 2 1", None, "limit is 1,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_and_damaged_files_get_advice(data, name, message):
    with pytest.raises(ValueError, match=message):
        Network.read(data, name=name)


def test_an_oversized_file_is_refused(monkeypatch):
    monkeypatch.setattr(reader, "_MAX_BYTES", 10)
    with pytest.raises(ValueError, match="larger than the limit"):
        Network.read(b"a b\nb c\nc d\n")


def test_a_mistyped_option_is_refused():
    with pytest.raises(ValueError, match="layout= must be one of"):
        Network.read(b"a b", layout="edge")
