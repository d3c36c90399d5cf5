"""What all figures share."""

import io

from matplotlib.figure import Figure

# Okabe and Ito's colours and one of Tol's, which stay apart under colour blindness.
COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#F0E442",
    "#555555",
    "#332288",
)


class Shown(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def label(text: str) -> str:
    """Users' names are not formulas, and a legend hides those that start with an underscore."""
    return "\u200b" * text.startswith("_") + text.replace("$", r"\$")
