"""Sphinx's settings. The site is the README and the pages under docs/, all in plain Markdown."""

import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

import bidboard

project, release = "bidboard", bidboard.__version__
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/reference/*.md"]
myst_heading_anchors = 4
smartquotes = False  # They would curl the quotes of strings, too.
html_theme = "furo"
html_title = project
html_show_copyright = html_copy_source = False


def _add_contents(app: Sphinx, name: str, source: list[str]) -> None:
    """The site's menu follows the README's list of pages, so Sphinx warns of one that is left out."""
    if name == root_doc:
        manual = source[0].partition("## The manual")[2]
        pages = dict.fromkeys(re.findall(r"\]\((docs/[\w/]+)\.md\)", manual))
        for caption, generated in ("Manual", False), ("Reference", True):
            listed = "\n".join(page for page in pages if ("/reference/" in page) == generated)
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{listed}\n```\n"


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_contents)
    app.connect("build-finished", _add_index)
