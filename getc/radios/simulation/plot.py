"""Draws a row of states for each radio and repeater."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from getc.board.plot_style import FAINT, HEIGHT, INK, MOST_OUTLINED, draw_bars, label_rows
from getc.common.text import printable
from getc.radios.simulation.records import StateSpan

if TYPE_CHECKING:
    from getc.radios.simulation.results import RadioRun

# In inches.
_WIDTH, _RIGHT, _ROW, _HEADING, _FOOT, _CHARACTER = 11.0, 0.35, 0.34, 0.4, 1.15, 0.075
_MOST_ROWS = 130
_LONGEST_NAME = 28
_GREY = "#999999"


def build_figure(run: "RadioRun") -> Figure:
    rows = run.rows[:_MOST_ROWS]
    names = [
        printable(row if len(row) <= _LONGEST_NAME else row[: _LONGEST_NAME - 3] + "...") for row in rows
    ]
    left = 0.3 + _CHARACTER * max(map(len, names), default=0)
    width, tall = _WIDTH - left - _RIGHT, max(len(rows), 1) * (_ROW if len(rows) <= 40 else _ROW / 2)
    height = _HEADING + tall + _FOOT
    figure = Figure((_WIDTH, height))
    axes = figure.add_axes((left / _WIDTH, _FOOT / height, width / _WIDTH, tall / height))
    left_out = f" (the first {len(rows)} of {len(run.rows)} rows)" * (len(rows) < len(run.rows))
    axes.set_title(run._radios.heading()[0] + left_out)
    axes.set(xlim=(0, run.seconds), ylim=(0.8 - max(len(rows), 1), 1), xlabel="seconds")
    axes.grid(axis="x", color=FAINT)
    label_rows(axes, names)
    _draw_states(axes, run, rows, _CHARACTER / width * run.seconds)
    _draw_marks(axes, run, rows)
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="lower center", ncols=7, frameon=False)
    return figure


def _draw_states(axes: Axes, run: "RadioRun", rows: list[str], seconds_per_character: float) -> None:
    colours = run._radios.colours
    spans: dict[str, list[tuple[int, StateSpan]]] = defaultdict(list, {state: [] for state in colours})
    for number, name in enumerate(rows):
        for span in run.states(name):
            spans[span.state].append((number, span))
    for state, placed in spans.items():
        colour = colours.get(state, _GREY)
        bars = [(row, span.start, span.end) for row, span in placed]
        draw_bars(axes, bars, state, facecolor=colour, linewidth=0)
        look: dict[str, Any] = {"size": 8, "color": INK if sum(to_rgb(colour)) > 1.6 else "white"}
        for row, span in placed:
            if span.label and span.end - span.start > (len(span.label) + 1) * seconds_per_character:
                middle = (span.start + span.end) / 2
                axes.text(middle, HEIGHT / 2 - row, printable(span.label), ha="center", va="center", **look)


def _draw_marks(axes: Axes, run: "RadioRun", rows: list[str]) -> None:
    heights = {row: HEIGHT + 0.14 - number for number, row in enumerate(rows)}
    for kind, marker in run._radios.marks().items():
        points = [
            (event.seconds, heights[event.source]) for event in run.find(kind) if event.source in heights
        ]
        if points:
            look: dict[str, Any] = {
                "color": INK,
                "ls": "",
                "marker": marker,
                "markersize": 4,
                "clip_on": False,
            }
            is_dense = len(points) > MOST_OUTLINED
            axes.plot(*zip(*points, strict=True), label=kind.replace("_", " "), rasterized=is_dense, **look)
