"""A Sphinx extension that puts sliders over ready-made frames in place of each control's still."""

import json
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from html import escape
from pathlib import Path

import nbformat
from frames import Control, Input, record_chapter
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import ExtensionError
from sphinx.util.osutil import relative_uri

FOLDER = "_frames"
recorded: dict[str, dict[int, list[Control]]] = {}  # by page, and then by cell


def record_chapters(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    paths = {page: Path(env.doc2path(page)) for page in pages}
    chapters = {
        page: path
        for page, path in paths.items()
        if path.suffix == ".ipynb" and b"explore(" in path.read_bytes()
    }
    if not (chapters and (budget := app.config.frames_per_control)):
        return
    folder = Path(app.outdir, FOLDER)
    folder.mkdir(parents=True, exist_ok=True)
    # A chapter changes matplotlib's style, so each gets a new process.
    workers, context = min(os.cpu_count() or 1, 4), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(workers, context, max_tasks_per_child=1) as pool:
        jobs = {
            page: pool.submit(record_chapter, chapters[page], folder, budget) for page in chapters
        }
        for page, job in jobs.items():
            try:
                recorded[page] = job.result()
            except Exception as error:
                pool.shutdown(cancel_futures=True)
                advice = "Mend the chapter, or keep the stills with: make book FRAMES=0"
                raise ExtensionError(
                    f"{page} failed to draw its frames. {advice}", error
                ) from error


def input_html(shown: Input) -> str:
    if shown.is_menu:
        options = (
            f"<option{' selected' * (k == shown.start)}>{escape(stop)}</option>"
            for k, stop in enumerate(shown.stops)
        )
        field = f"<select>{''.join(options)}</select>"
    else:
        field = (
            f'<input type="range" max="{len(shown.stops) - 1}" value="{shown.start}">'
            '<span class="reading" aria-hidden="true"></span>'
        )
    stops = escape(json.dumps(shown.stops))
    return f'<label data-stops="{stops}"><span>{escape(shown.label)}</span>{field}</label>'


def player_html(control: Control, page: str, alt: str) -> str:
    """The markup that players.js brings to life. Without scripts, it shows the first frame."""
    prefix = escape(relative_uri(page, f"{FOLDER}/{control.prefix}"))
    problems, (width, height) = escape(json.dumps(control.problems)), control.size
    return (
        f'<div class="player" data-prefix="{prefix}" data-problems="{problems}">'
        f'{"".join(map(input_html, control.inputs))}<p role="status"></p>'
        f'<img src="{prefix}-{control.start}.png" alt="{escape(alt)}" '
        f'width="{width}" height="{height}"></div>'
    )


def insert_players(app: Sphinx, page: str, source: list[str]) -> None:
    if page not in recorded:
        return
    notebook = nbformat.reads(source[0], 4)
    for index, controls in recorded[page].items():
        cell = notebook.cells[index]
        alt = cell.metadata.get("alt", "The figure that the controls above redraw.")
        # A control comes last in its cell, after any other figure.
        stills = [output for output in cell.outputs if "image/png" in output.get("data", {})]
        for still, control in zip(stills[-len(controls) :], controls, strict=True):
            still.data = {"text/html": player_html(control, page, alt)}
    source[0] = nbformat.writes(notebook)


def setup(app: Sphinx) -> None:
    app.add_config_value("frames_per_control", 125, "env", int)
    app.connect("env-before-read-docs", record_chapters)
    app.connect("source-read", insert_players)
