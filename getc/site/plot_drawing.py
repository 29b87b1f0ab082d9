"""Draws a row for each channel, under rows for the site's failures and its mode."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from getc.board.plot_style import FAINT, HEIGHT, INK, MOST_OUTLINED, TRACE, draw_bars, label_rows
from getc.mcs51.events import Event
from getc.scenario.actions import show_time
from getc.scenario.model import CYCLES_PER_SECOND
from getc.site.calls import Call

if TYPE_CHECKING:
    from getc.site.site import Site

# In inches.
_WIDTH, _LEFT, _RIGHT, _ROW, _HEADING, _FOOT = 11.0, 1.0, 0.35, 0.3, 0.4, 1.15
_CHARACTER = 0.068 / (_WIDTH - _LEFT - _RIGHT)  # as a share of the run
_MOST_LABEL_ROWS = 5

_RED, _GREEN = "#c62828", "#2e7d32"
_MODES = {"trunked": "#cfe8cf", "failsoft": "#ffe0a3", "conventional": "#e1d0ec", "down": "#f3c1c1"}
_USES = {
    "control": "#555555",
    "group": TRACE,
    "radio to radio": "#56b4e9",
    "telephone": "#009e73",
    "console": "#8e6bbf",
    "data": "#e6b800",
    "Voice Guard": "#cc79a7",
    "emergency": "#e8590c",
}

Span = tuple[int, int, int]
"""row, first cycle, last cycle"""


def build_figure(site: "Site", start: int, changes: Sequence[Event]) -> Figure:
    channels, end = site._scenario.channels, max(site.cycles, start + 1)
    faults = [event for event in changes if event.kind != "mode"]
    labels = _fault_labels([event for event in faults if event.cycle >= start], start, end)
    above = 0.65 * (1 + max((level for level, *_ in labels), default=-1))
    rows = channels + 2 + above
    height = _HEADING + rows * _ROW + _FOOT
    figure = Figure((_WIDTH, height))
    axes = figure.add_axes(
        (_LEFT / _WIDTH, _FOOT / height, 1 - (_LEFT + _RIGHT) / _WIDTH, rows * _ROW / height)
    )
    axes.set_title(f"Channel use at site {site._scenario.site_id}: {show_time(site.cycles - start)}")
    axes.set(xlim=(_seconds(start), _seconds(end)), ylim=(-channels - 1.2, 0.8 + above), xlabel="seconds")
    axes.grid(axis="x", color=FAINT)
    label_rows(axes, ["mode", *(f"channel {number}" for number in range(1, channels + 1)), "no channel"])

    _draw_modes(axes, [event for event in changes if event.kind == "mode"], start, end)
    _draw_calls(
        axes, [call for call in site.calls if call.ended is None or call.ended > start], channels, end
    )
    outages = list(_outages(faults, channels, end))
    _bars(axes, outages, "out of order", facecolor="none", edgecolor=_RED, hatch="////", linewidth=0)
    _draw_faults(axes, faults, labels, -channels - 1.2)
    figure.legend(loc="lower center", ncols=8, frameon=False)
    return figure


def _seconds(cycle: int) -> float:
    return cycle / CYCLES_PER_SECOND


def _bars(axes: Axes, spans: Sequence[Span], label: str, **style: Any) -> None:
    draw_bars(axes, [(row, _seconds(a), _seconds(b)) for row, a, b in spans], label, **style)


def _draw_modes(axes: Axes, modes: list[Event], start: int, end: int) -> None:
    spans: dict[str, list[Span]] = defaultdict(list)
    for event, following in pairwise([*modes, Event(end, "mode")]):
        first, last = event.cycle, following.cycle
        if last > first:
            spans[event.mode].append((0, first, last))
        if event.control_channel:
            spans["control"].append((event.control_channel, first, last))
        text = event.mode + (f" ({event.controller})" if event.details.get("controller") else "")
        if last - first > (len(text) + 1) * _CHARACTER * (end - start):
            middle, backing = _seconds((first + last) // 2), _backing(_MODES[event.mode])
            axes.text(middle, HEIGHT / 2, text, ha="center", va="center_baseline", size=8, bbox=backing)
    for name, colour in _MODES.items():
        _bars(axes, spans[name], name, facecolor=colour)
    _bars(axes, spans["control"], "control", facecolor=_USES["control"], linewidth=0)


def _backing(colour: str) -> dict[str, Any]:
    """So that no line runs through a label."""
    return {"facecolor": colour, "linewidth": 0, "pad": 0}


def _use(call: Call) -> str:
    if call.emergency:
        return "emergency"
    if call.service != "voice":
        return "data" if call.service == "data" else "Voice Guard"
    return "console" if not call.radio else "radio to radio" if call.to == "radio" else call.to


def _draw_calls(axes: Axes, calls: list[Call], channels: int, end: int) -> None:
    spans: dict[str, list[Span]] = defaultdict(list)
    marks: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for call in calls:
        ended, row = end if call.ended is None else call.ended, call.channel or channels + 1
        if call.granted is not None:
            spans[_use(call)].append((row, call.granted, ended))
        if call.was_queued:
            spans["queued"].append((channels + 1, call.requested, call.granted or ended))
        if call.outcome in ("refused", "lost") and ended < end:  # at the end, it is only cut off
            marks[str(call.outcome)].append((_seconds(ended), HEIGHT / 2 - row))
    for use, colour in _USES.items():
        _bars(axes, spans[use], use, facecolor=colour)
    _bars(axes, spans["queued"], "queued", facecolor=INK, alpha=0.15, linewidth=0)
    for outcome, marker in (("refused", "o"), ("lost", "X")):
        if points := marks[outcome]:
            look: dict[str, Any] = {"markersize": 6, "mfc": INK, "mec": "white", "mew": 0.5, "clip_on": False}
            is_dense = len(points) > MOST_OUTLINED
            axes.plot(*zip(*points, strict=True), marker, label=outcome, rasterized=is_dense, **look)


def _outages(faults: list[Event], channels: int, end: int) -> Iterator[Span]:
    """While a channel's board or synthesizer is failed."""
    since: dict[tuple[int, bool], int] = {}
    controls: list[int] = []
    for event in faults:
        if event.what not in ("board", "control-channel", "synthesizer"):
            continue
        rows = [event.channel]
        if event.what == "control-channel" and event.kind == "fail":
            controls.append(event.channel)
        elif event.what == "control-channel":
            rows, controls = controls, []
        for row in (row for row in rows if row <= channels):
            part = (row, event.what == "synthesizer")
            if event.kind == "fail":
                since.setdefault(part, event.cycle)
            elif part in since:
                yield row, since.pop(part), event.cycle
    yield from ((row, cycle, end) for (row, _), cycle in since.items())


def _fault_labels(faults: list[Event], start: int, end: int) -> list[tuple[int, Event, str, bool]]:
    """Each on the lowest level with room for it, and to the left of its line if near the end."""
    labels, filled = [], [-1.0] * _MOST_LABEL_ROWS
    for event in faults:
        text = event.what.replace("-", " ") + (f" {event.channel}" if event.channel else "")
        place, width = (event.cycle - start) / (end - start), (len(text) + 2) * _CHARACTER
        is_leftward = place + width > 1.03
        left = place - width * is_leftward
        if (level := next((level for level, right in enumerate(filled) if right < left), None)) is not None:
            filled[level] = left + width
            labels.append((level, event, text, is_leftward))
    return labels


def _draw_faults(
    axes: Axes, faults: list[Event], labels: list[tuple[int, Event, str, bool]], bottom: float
) -> None:
    tops = {id(event): 1.3 + 0.65 * level for level, event, *_ in labels}
    colours = {"fail": _RED, "repair": _GREEN}
    for kind, name, line in (("fail", "failure", "solid"), ("repair", "repair", "dashed")):
        if events := [event for event in faults if event.kind == kind]:
            times, heights = (
                [_seconds(its.cycle) for its in events],
                [tops.get(id(its), 0.7) for its in events],
            )
            axes.vlines(times, bottom, heights, colors=colours[kind], ls=line, linewidth=0.8, label=name)
    for _, event, text, is_leftward in labels:
        place, side = (_seconds(event.cycle), tops[id(event)]), "right" if is_leftward else "left"
        look: dict[str, Any] = {"color": colours[event.kind], "size": 8, "bbox": _backing("white")}
        axes.annotate(
            text, place, (-3 if is_leftward else 3, 0), textcoords="offset points", va="top", ha=side, **look
        )
