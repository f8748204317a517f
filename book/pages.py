"""A Sphinx extension that fits pages written for JupyterLab and GitHub into the book."""

import json
import re
import shutil
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

PARTS = {
    "Chapters": r"notebooks/[^/]+",
    "Assignments": r"notebooks/assignments/.+",
    "Reference": r"(docs|book)/.+",
}


def contents(pages: set[str]) -> str:
    """The navigation, from the pages that exist."""
    text = ""
    for caption, pattern in PARTS.items():
        if entries := "\n".join(sorted(page for page in pages if re.fullmatch(pattern, page))):
            text += f"\n\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n"
    return text


def fold_solutions(text: str) -> str:
    notebook = json.loads(text)
    for cell in notebook["cells"]:
        metadata = cell["metadata"]
        if cell["cell_type"] == "code" and "solution" in metadata.get("tags", []):
            # The first line only labels the fold in JupyterLab.
            cell["source"] = "".join(cell["source"]).removeprefix("# Solution\n")
            metadata["tags"].append("hide-cell")
            metadata["mystnb"] = {
                "code_prompt_show": "Show solution",
                "code_prompt_hide": "Hide solution",
            }
    return json.dumps(notebook)


def adapt_source(app: Sphinx, page: str, source: list[str]) -> None:
    if page == app.config.root_doc:
        source[0] += contents(app.env.found_docs)
    elif Path(app.env.doc2path(page)).suffix == ".ipynb":
        source[0] = fold_solutions(source[0])


def adapt_tree(app: Sphinx, tree: nodes.document) -> None:
    # Sphinx would wrap an equation of several lines in `split`, where \tag is an error.
    for block in tree.findall(nodes.math_block):
        if not (block.get("nowrap") or block.get("no-wrap")):
            block[:] = [nodes.Text(rf"\[{block.astext()}\]")]
            block["nowrap"] = block["no-wrap"] = True
    # A folder has a page on GitHub but none here, so a link to one becomes plain text.
    here = Path(app.env.doc2path(app.env.docname)).parent
    for link in list(tree.findall(addnodes.pending_xref)):
        if link["reftype"] == "myst" and (here / link["reftarget"]).is_dir():
            link.replace_self(link.children)


def write_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(app.outdir / f"{app.config.root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("source-read", adapt_source)
    app.connect("doctree-read", adapt_tree)
    app.connect("build-finished", write_index)
