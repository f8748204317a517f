"""Formats that are not read here, and how to load each."""

import re
from pathlib import PurePath

_SPREADSHEET = "a spreadsheet. Save the sheet as CSV and read that"
_ARCHIVE = "compressed. Unpack it and read the file inside"
_BY_SUFFIX = {
    suffix: advice
    for suffixes, advice in {
        ".xlsx .xlsm .xls .ods .numbers": _SPREADSHEET,
        ".gz .bz2 .xz .zip .7z .tar .tgz .graphmlz": _ARCHIVE,
        ".npy": "a numpy array. Use Network(numpy.load(path))",
        ".npz": "a numpy archive. Use Network(scipy.sparse.load_npz(path)), or numpy.load",
        ".gexf": "GEXF. Use Network(networkx.read_gexf(path))",
        ".json .cyjs": "JSON. Use Network(networkx.node_link_graph(json.load(open(path)))), or "
        "pass a list of rows to Network()",
        ".dot .gv": "Graphviz. Use Network(networkx.nx_pydot.read_dot(path))",
        ".paj": "Pajek. Use Network(networkx.read_pajek(path))",
        ".adjlist": "an adjacency list. Use Network(networkx.read_adjlist(path))",
        ".g6": "graph6. Use Network(networkx.read_graph6(path))",
        ".h5 .hdf5": "HDF5. Load the matrix with h5py and pass it to Network()",
        ".pkl .pickle .gpickle": "a pickle. If you trust it, pass pickle.load(file) to Network()",
        ".parquet .feather": "a data frame. Load it with pandas and save it as CSV",
        ".rds .rdata .rda": "R data. Save it from R with write.csv",
        ".sif .tgf .dl .gdf .vna .graph .metis": "in a format that is not read here. Export it as "
        "GraphML or as an edge list",
    }.items()
    for suffix in suffixes.split()
}
_BY_FIRST_BYTES = {
    b"\x93NUMPY": _BY_SUFFIX[".npy"],
    b"\x89HDF": _BY_SUFFIX[".h5"],
    b"\x1f\x8b": _ARCHIVE,
    b"BZh9": _ARCHIVE,
    b"\xfd7zXZ": _ARCHIVE,
    b"PK\x03\x04": "a zip archive or a spreadsheet. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": _SPREADSHEET,
}
_UNKNOWN = (
    "not an edge list, a text matrix, MatrixMarket, GraphML, GML or .mat. Load it with its own "
    "library, and pass the matrix or networkx graph to Network()"
)
_BY_TEXT = {
    r"<gexf\b": _BY_SUFFIX[".gexf"],
    r"(?m)^\*(vertices|network)\b": _BY_SUFFIX[".paj"],
    r"\A\s*(strict\s+)?(di)?graph\b[^\n,;]*\s*\{": _BY_SUFFIX[".dot"],
    r"\A\s*(\{\s*\"|\[\s*[\[{])": _BY_SUFFIX[".json"],
    r"\A\s*(dl\s+n\s*=|nodedef>)": _BY_SUFFIX[".dl"],
    r"\A\s*(<\?xml|<!doctype|<html|%PDF|\{\\rtf)": _UNKNOWN,
}


def refuse_other_binary(data: bytes, name: str) -> None:
    if advice := _BY_SUFFIX.get(PurePath(name).suffix.lower()):
        raise ValueError(f"This file is {advice}.")
    for first_bytes, advice in _BY_FIRST_BYTES.items():
        if data.startswith(first_bytes):
            raise ValueError(f"This file is {advice}.")
    # Control codes that are rare in text of any encoding, but common in binary data.
    sample = data[:4000]
    wide = sample.startswith((b"\xff\xfe", b"\xfe\xff"))
    if not wide and len(re.findall(rb"[\x01-\x03\x0e-\x19]", sample)) > 2 + len(sample) / 50:
        raise ValueError(f"This file is {_UNKNOWN}.")


def refuse_other_text(start: str) -> None:
    for pattern, advice in _BY_TEXT.items():
        if re.search(pattern, start, re.IGNORECASE):
            raise ValueError(f"This file is {advice}.")
