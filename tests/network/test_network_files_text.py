import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from adaptsync_helpers.network import Network

EDGES = "Zoé,Bo,1.5\nBo,Cy,2\nCy,Di,0.25\nDi,Zoé,4\n"
HEADED = "source,target,weight\n" + EDGES
NAMES = ("Zoé", "Bo", "Cy", "Di")
A = [[0, 0, 0, 4], [1.5, 0, 0, 0], [0, 2, 0, 0], [0, 0, 0.25, 0]]
MATRIX = "0,0,0,4\n1.5,0,0,0\n0,2,0,0\n0,0,0.25,0\n"


def read(text, **options):
    return Network.read(text.encode(), **options)


def rows(net):
    return net.adjacency.toarray().tolist()


def prefixed(labels, text):
    return "".join(f"{a},{line}\n" for a, line in zip(labels, text.splitlines(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        EDGES,
        HEADED,
        HEADED.replace("\n", "\r"),
        HEADED.replace(",", "\t"),
        HEADED.replace(",", "   "),
        HEADED.replace(",", " | "),
        HEADED.replace(",", " , "),
        HEADED.replace(",", ",\t"),
        HEADED.replace(",", ";").replace(".", ","),
        EDGES.replace(",", " ").replace(".", ","),
        HEADED.replace("1.5", '"1,5"').replace("0.25", '"0,25"'),
        HEADED.replace("\n", ",\n\n,,,\n"),
        HEADED.replace("Zoé,Bo", "Zoe\u0301,Bo"),
        HEADED.replace("Bo,Cy,2", "Bo,Cy,1\nsource,target,weight\nBo,Cy,1  # again"),
        "sep=;\n" + HEADED.replace(",", ";"),
        "My network, 2nd try\n# a comment\n\n" + HEADED,
        "Links from here to there\n" + EDGES.replace(",", " "),
        "Survey\nPerson,Friend,Calls\n,,(per day)\n" + EDGES,
        "# target source weight\nBo Zoé 1.5\nCy Bo 2\nDi Cy 0.25\nZoé Di 4",
        "Weight,To,Year,From\n1.5,Bo,1,Zoé\n2,Cy,1,Bo\n0.25,Di,1,Cy\n4,Zoé,1,Di",
        ",a,b,w\n" + prefixed("0123", EDGES),
        '"from","to","weight"\n' + prefixed("1234", EDGES),
        "Zoé Bo {'weight': 1.5}\nBo Cy {'weight': 2}\nCy Di {'weight': 0.25}\nDi Zoé {'weight': 4}",
    ],
)
def test_edge_lists_as_people_save_them(text):
    net = read(text, directed=True)
    assert (net.names, rows(net)) == (NAMES, A)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    net = Network.read(HEADED.encode(encoding), directed=True)
    assert (net.names, rows(net)) == (NAMES, A)


def test_a_guessed_code_page_is_reported_and_can_be_overruled():
    data = HEADED.replace("Zoé", "Москва").encode("cp1251")
    net = Network.read(data, directed=True)
    assert rows(net) == A and "encoding=" in net.summary
    assert Network.read(data, encoding="cp1251").names[0] == "Москва"


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (MATRIX, tuple("0123")),
        ("Trial 3\n\n" + MATRIX.replace(",", " ").replace(".", ","), tuple("0123")),
        ("0,1,2,3\n" + MATRIX, tuple("0123")),
        (",1,2,3,4\n" + prefixed("1234", MATRIX), tuple("1234")),
        (",V1,V2,V3,V4\n" + prefixed("1234", MATRIX), tuple("1234")),
        ("Zoé,Bo,Cy,Di\n" + MATRIX, NAMES),
        (prefixed(NAMES, MATRIX), NAMES),
        ("Zoé,Bo,Cy,Di\n" + prefixed(NAMES, MATRIX), NAMES),
        ("name,ZOÉ,BO,CY,DI\n" + prefixed(NAMES, MATRIX), NAMES),
        (",u,v,w,x\n" + prefixed("uvwx", MATRIX), tuple("uvwx")),
        (",Di,Cy,Bo,Zoé\nZoé,4,,,\nBo,,,,1.5\nCy,,,2,\nDi,,0.25,,", NAMES),
    ],
)
def test_matrices_as_people_save_them(text, names):
    net = read(text)
    assert (net.names, rows(net)) == (names, A)


def test_matrix_direction():
    assert "from j to i" in read(MATRIX).summary
    assert rows(read(MATRIX, transpose=True)) == np.transpose(A).tolist()
    assert rows(read("0 2\n0 0", layout="matrix", directed=False)) == [[0, 2], [2, 0]]


@pytest.mark.parametrize(
    ("text", "directed"),
    [
        ("1 2\n2 3\n3 1", False),
        ("1 2 1\n2 1 5\n2 3 1\n3 2 1", True),
        ("% asym\n1 2 1 99\n2 3 1 99\n3 4 1 99\n4 1 1 99", True),
        ("# Directed graph: roads\n1 2\n2 1\n2 3", True),
        ("# Undirected graph\n1 2\n2 1\n2 3", False),
        ("Source,Target,Type\na,b,Directed\nb,c,Directed", True),
    ],
)
def test_edge_list_direction(text, directed):
    assert read(text).directed == directed


def test_numbered_nodes_are_sorted_however_they_are_written():
    net = read("1.0e+01 2\t0.5\n2 1\t1\n1 7\t1\n7.0 10\t3\n1 10\t1")
    assert net.names == ("1", "2", "7", "10")
    assert net.row_sums.tolist() == [3, 1.5, 4, 4.5]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("sender receiver", ("sender", "receiver")),
        ("node1,node2\nnode2,node3", ("node1", "node2", "node3")),
        ("New York,Room # 5\nNew York,Room # 6", ("New York", "Room # 5", "Room # 6")),
        ('"Doe, J.",b\nb,"#c"', ("Doe, J.", "b", "#c")),
    ],
)
def test_names_that_look_like_something_else(text, names):
    assert read(text).names == names


@pytest.mark.parametrize(
    ("text", "option", "value", "size"),
    [
        ("1 2 1\n2 3 1\n3 4 1", "layout", "edges", 4),
        ("1 2 1\n2 3 1\n3 4 1", "layout", "matrix", 3),
        ("Who,Whom\na,b\nb,c", "header", True, 3),
        ("Who,Whom\na,b\nb,c", "header", False, 5),
        ("3 2\n1 2\n1 3", "header", False, 3),
        ("0 1 2 3\n1 0 1 1\n2 1 0 1\n3 1 1 0", "header", True, 3),
        ("a;b;1,234\nb;c;2", "decimal", ",", 3),
        ("a b\nb a\nb c", "directed", True, 3),
        ("from,to,km,cost\na,b,1,2", "weight", "km", 2),
        ("a,b,1,5\nb,c,2,5", "weight", 3, 3),
        ("Bern,Rome\nRome,BERN", "layout", "edges", 3),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(text, option, value, size):
    with pytest.raises(ValueError, match=f"{option}="):
        read(text)
    assert read(text, **{option: value}).size == size


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("source,target\n", "no edges"),
        (HEADED.replace("1.5", "n/a"), "Line 2 has the weight 'n/a'"),
        (EDGES.replace("1.5", "n/a"), "Line 1 has the weight 'n/a'"),
        (HEADED.replace("1.5", "1,5"), "Line 2 has 4 cells"),
        (HEADED.replace("1.5", "-1"), "'Zoé' to node 'Bo'.*negative"),
        (HEADED + "Total,,7.75", "Line 6.*no target"),
        ("a,b,2\nb,c\nc,d", "Line 1 has 3 cells"),
        ("a;b;1,5\nb;c;2.5", "one decimal mark"),
        ("a,#b\n#b,c\nc,a", "comment or an edge"),
        (MATRIX + "1,1,1,1", "5 rows of 4"),
        (MATRIX.replace("0,2,0,0", "0,2,0"), "line 3 has 3"),
        (",a,b,c,d\n" + prefixed("abce", MATRIX), "'e' has no column"),
    ],
)
def test_a_faulty_file_is_refused_with_the_cause(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_the_summary_tells_how_the_file_was_understood():
    text = "A title\n" + HEADED.replace(",", ";").replace(".", ",") + "Bo;Cy;1"
    summary = Network.read(text.encode("utf-16"), name="x.csv").summary
    for fact in ["4 undirected links", "x.csv", "edge list", "utf-16", "semicolons", "header"]:
        assert fact in summary
    for fact in ["1 row above", "decimal commas", "1 repeated edge", "directed=True"]:
        assert fact in summary


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    arrays(float, (5, 5), elements=st.sampled_from([0, 1, 0.5, 1234.5, 1e-7])),
    st.sampled_from([" .", " ,", "\t.", "\t,", ";.", ";,", ",."]),
)
def test_matrices_and_edge_lists_round_trip(matrix, marks):
    def save(table):
        lines = (marks[0].join(f"{x:g}".replace(".", marks[1]) for x in row) for row in table)
        return "\n".join(lines)

    edges = [(j, i, weight) for (i, j), weight in np.ndenumerate(matrix)]
    assert rows(read(save(matrix))) == rows(read(save(edges), directed=True)) == matrix.tolist()


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.lists(st.sampled_from([*'012ab,,;. \t\n\n\n"#-', "from", "to"]), max_size=30).map("".join),
    st.sampled_from([None, "edges", "matrix"]),
    st.sampled_from([None, True, False]),
)
def test_any_text_gives_a_network_or_a_value_error(text, layout, header):
    with contextlib.suppress(ValueError):
        assert read(text, layout=layout, header=header).size >= 2
