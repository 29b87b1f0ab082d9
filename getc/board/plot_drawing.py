"""Lays out a timing diagram, and draws its overview of the run."""

import io
import warnings
from collections.abc import Callable
from itertools import groupby

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from getc.board.events import describe_event
from getc.board.plot_data import Lane, PlotData, merged
from getc.board.plot_load import LOAD_ROWS, draw_load
from getc.board.plot_style import FAINT, HEIGHT, INK, STYLE, TRACE, label_rows

# In inches.
_WIDTH, _LEFT, _RIGHT = 11.0, 1.35, 0.35
_ROW, _TEXT_ROW, _HEADING, _AXIS = 0.3, 0.18, 0.45, 0.55

_FINEST_DETAIL = 1 / 400  # of the run: closer edges become a band
_LABEL_WIDTH = 1 / 22
_LONGEST_TITLE = 90


def draw(data: PlotData, title: str, file_format: str) -> bytes:
    return render(lambda: build_figure(data, title), file_format)


def render(build: Callable[[], Figure], file_format: str) -> bytes:
    """Build a figure in our style, and return its file."""
    picture = io.BytesIO()
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a file name in a script that the font lacks
        metadata = {"Date": None} if file_format == "svg" else None
        build().savefig(picture, format=file_format, metadata=metadata)
    return picture.getvalue()


def build_figure(data: PlotData, title: str) -> Figure:
    lanes = {data.labels[name]: lane for name, lane in data.lanes.items() if data.is_board or lane.edges}
    event_lines = _event_lines(data)
    rows = max(len(lanes), 2) + 1.5 * data.is_board
    # Each panel's height, and the space below it.
    panels = [(rows * _ROW, _AXIS)]
    if data.is_board:
        panels.append(((len(event_lines) + 1) // 2 * _TEXT_ROW + 0.01, _HEADING + 0.1))
        panels.append((LOAD_ROWS * _ROW, _AXIS) if data.load and data.load.bits else (0.01, 0.05))
    top = height = _HEADING + sum(map(sum, panels))
    figure, all_axes = Figure((_WIDTH, height)), []
    top -= _HEADING
    for tall, below in panels:
        place = (_LEFT / _WIDTH, (top - tall) / height, 1 - (_LEFT + _RIGHT) / _WIDTH, tall / height)
        all_axes.append(figure.add_axes(place))
        top -= tall + below

    if len(title) > _LONGEST_TITLE:
        title = f"{title[:30]}...{title[-50:]}"
    all_axes[0].set_title(f"{title}: {data.clock.format(data.end - data.start)}")
    _draw_overview(all_axes[0], data, lanes, rows)
    if data.is_board:
        _list_events(all_axes[1], event_lines)
        draw_load(all_axes[2], data)
    return figure


def _draw_overview(axes: Axes, data: PlotData, lanes: dict[str, Lane], rows: float) -> None:
    length = max(data.end - data.start, 1)
    end_us = data.clock.microseconds(data.end)
    unit, us_per_unit = ("s", 1e6) if end_us > 2e6 else ("ms", 1e3) if end_us > 2e3 else ("µs", 1.0)
    scale = data.clock.microseconds(1) / us_per_unit
    for row, lane in enumerate(lanes.values()):
        _draw_lane(axes, lane, -row, data, scale)
    if data.is_board:
        _mark_events(axes, data, -len(lanes), scale)
    elif not lanes:
        axes.text(0.5, 0.5, "No pin moved.", transform=axes.transAxes, ha="center", va="center")
    label_rows(axes, [*lanes, *["events"] * data.is_board])
    axes.set_xlim((data.start - length / 200) * scale, (data.start + length) * scale)
    axes.set_ylim(0.8 - rows, 0.9)
    axes.set_xlabel(f"time from power-on ({unit}); a solid band is edges too close to draw apart")
    axes.grid(axis="x", color=FAINT, linewidth=0.5)


def _draw_lane(axes: Axes, lane: Lane, base: float, data: PlotData, scale: float) -> None:
    end = lane.followed_until or data.end
    spans = merged(lane.spans, (data.end - data.start) * _FINEST_DETAIL)
    cycles, levels = [data.start], [lane.initial]
    for span in spans:
        # By way of the other level, so that a pulse too short to have a width still shows.
        cycles += [span.first, span.last]
        levels += [1 - levels[-1], span.level]
    heights = [base + HEIGHT * level for level in (*levels, levels[-1])]
    times = [cycle * scale for cycle in (*cycles, end)]
    axes.step(times, heights, where="post", color=TRACE)
    # Shading tells a line that stays high from one that stays low.
    axes.fill_between(times, base, heights, step="post", color=TRACE, alpha=0.13, linewidth=0)
    bands = [(first * scale, (last - first) * scale) for first, last, _ in spans if last > first]
    axes.broken_barh(bands, (base, HEIGHT), color=TRACE, linewidth=0)
    if end < data.end:
        axes.broken_barh([(end * scale, (data.end - end) * scale)], (base, HEIGHT), color=FAINT, linewidth=0)
        note = f"not followed after {data.clock.format(end)}: too many edges "
        if (data.end - end) * 3 > data.end - data.start:
            axes.text(data.end * scale, base + HEIGHT / 2, note, ha="right", va="center", size=7.5)


def _mark_events(axes: Axes, data: PlotData, base: float, scale: float) -> None:
    length = max(data.end - data.start, 1)
    spans = merged(data.event_lane.spans, length * _FINEST_DETAIL)
    marks = [(first * scale, (last - first) * scale) for first, last, _ in spans]
    axes.broken_barh(marks, (base + HEIGHT / 4, HEIGHT * 3 / 4), color=INK, linewidth=0.8)
    anchors: list[int] = []
    for event in data.first_events:
        is_near = anchors and event.cycle - anchors[-1] < length * _LABEL_WIDTH
        anchors.append(anchors[-1] if is_near else event.cycle)
    for cycle, group in groupby(enumerate(anchors, 1), key=lambda numbered: numbered[1]):
        first, *others = (number for number, _ in group)
        label = f"{first}-{others[-1]}" if others else str(first)
        axes.text(cycle * scale, base, label, ha="left", va="top", size=8)


def _event_lines(data: PlotData) -> list[tuple[str, str, str]]:
    lines = [
        (str(number), data.clock.format(event.cycle), describe_event(event).partition(", after")[0])
        for number, event in enumerate(data.first_events, 1)
    ]
    if more := data.event_lane.edges - len(lines):
        lines.append(("", "", f"and {more:,} more"))
    return lines


def _list_events(axes: Axes, lines: list[tuple[str, str, str]]) -> None:
    per_column = max((len(lines) + 1) // 2, 1)
    axes.set_axis_off()
    axes.set_ylim(per_column - 0.5, -0.5)
    for index, (number, time, words) in enumerate(lines):
        column, row = divmod(index, per_column)
        left = -0.1 + 0.56 * column
        axes.text(left, row, number, ha="right", va="center", size=8, weight="bold")
        axes.text(left + 0.075, row, time, ha="right", va="center", size=8)
        shown = words if len(words) <= 70 else f"{words[:67]}..."
        axes.text(left + 0.087, row, shown, va="center", size=8)
