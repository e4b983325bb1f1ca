"""Draw and save a matplotlib figure, with no window and no global state left behind."""

import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from nwexact.system.files import FilePath, replacing

STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a name such as $x$ is text
    "text.usetex": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "font.size": 9,
}


def save_figure(draw: Callable[[Figure], None], inches: tuple[float, float], path: FilePath) -> None:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings(), replacing(path) as draft:
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=inches, layout="constrained")
        draw(figure)
        figure.savefig(draft, dpi=130)
