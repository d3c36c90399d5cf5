"""Puts each figure into the page, and keeps it as SVG and PDF for a paper."""

import contextlib
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from html import escape

import matplotlib.style
from matplotlib.figure import Figure

from bidboard.scenarios.studies.report.palette import Palette

_STYLE = {
    "font.size": 9.5,
    "axes.titlesize": 9.5,
    "axes.titlepad": 3,
    "svg.fonttype": "none",
    "svg.hashsalt": "bidboard",
    "pdf.fonttype": 42,  # Publishers refuse type 3.
}


class Gallery:
    """The figures of one report. `files` holds them by their paths beside it."""

    def __init__(self, palette: Palette) -> None:
        self.palette = palette
        self.files: dict[str, bytes] = {}

    @contextlib.contextmanager
    def drawing(self) -> Iterator[None]:
        """A user's own style is set aside. A browser has the letters that matplotlib's font lacks."""
        with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "Glyph .* missing|Matplotlib currently does not support"
            )
            yield

    def add(self, figure: Figure, name: str, caption: str) -> str:
        stem = path = "figures/" + re.sub(r"[^a-z0-9.]+", "-", name.lower()).strip("-.")[:80]
        if f"{stem}.svg" in self.files:
            path = f"{stem}-{len(self.files) // 2}"
        svg, pdf = io.BytesIO(), io.BytesIO()
        figure.savefig(
            svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
        figure.set_layout_engine("none")  # Once is enough, and it is most of the work.
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        self.files |= {f"{path}.svg": svg.getvalue(), f"{path}.pdf": pdf.getvalue()}
        drawing = svg.getvalue()[svg.getvalue().index(b"<svg") :].decode()
        caption = escape(f"{caption} Saved as {path}.pdf and .svg.")
        return f"<figure>{drawing}<figcaption>{caption}</figcaption></figure>"


def saved_by(page: str) -> set[str]:
    """The files of a report's figures."""
    stems = re.findall(r" Saved as (figures/[a-z0-9.-]+)\.pdf and \.svg\.</figcaption>", page)
    return {stem + suffix for stem in stems for suffix in (".pdf", ".svg")}


def side_by_side(figures: Iterable[str]) -> str:
    return f'<div class="figures">{"".join(figures)}</div>'
