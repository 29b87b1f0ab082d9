"""The look that the panels of a timing diagram share."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

TRACE, INK, FAINT = "#1f5fa8", "#222222", "#dddddd"
HEIGHT = 0.6
"""From low to high, where rows are 1 apart."""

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
