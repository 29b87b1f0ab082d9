"""The look that the panels of a timing diagram share."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

TRACE, INK, FAINT = "#1f5fa8", "#222222", "#dddddd"
HEIGHT = 0.6
"""From low to high, where rows are 1 apart."""
MOST_OUTLINED = 2000
"""More bars or marks than this lose their outlines, and become a bitmap in SVG."""

STYLE: dict[str, Any] = {
    "font.size": 9,
    "lines.linewidth": 1.1,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.spines.left": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "savefig.dpi": 110,
    "text.parse_math": False,  # a file name may hold dollar signs
    "svg.fonttype": "none",  # text stays searchable
    "svg.hashsalt": "getc",  # the same run gives the same bytes
}


def label_rows(axes: Axes, labels: Sequence[str]) -> None:
    """Row n has its low level at height -n."""
    axes.set_yticks([HEIGHT / 2 - row for row in range(len(labels))], labels)
    axes.tick_params(axis="y", length=0)


def draw_bars(axes: Axes, spans: Sequence[tuple[int, float, float]], label: str, **style: Any) -> None:
    """Each span is a row, a start and an end."""
    corners = [[(a, -row), (b, -row), (b, HEIGHT - row), (a, HEIGHT - row)] for row, a, b in spans]
    if corners:
        is_dense = len(corners) > MOST_OUTLINED
        style = {"edgecolor": "white", "linewidth": 0 if is_dense else 0.4} | style
        axes.add_collection(PolyCollection(corners, label=label, rasterized=is_dense, **style), autolim=False)
