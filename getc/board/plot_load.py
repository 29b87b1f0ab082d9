"""Draws the close-up of the first synthesizer load, with its bits and fields."""

from bisect import bisect_right
from collections.abc import Callable
from itertools import pairwise
from statistics import median_low

from matplotlib.axes import Axes

from getc.board.plot_data import BOARD_LABELS, SYNTH_LINES, WORD_BITS, Load, PlotData
from getc.board.plot_style import HEIGHT, TRACE, label_rows
from getc.common.units import format_mhz

LOAD_ROWS = 5.4

# Name, first bit, number of bits, colour.
_FIELDS = (
    ("R", 0, 14, "#fde3c8"),
    ("N", 14, 10, "#d5ecd4"),
    ("A", 24, 7, "#e4dcf3"),
    ("C", 31, 1, "#fbf0b5"),
)
# In bits. The clock rises at whole numbers, and the manual has data begin a third of a bit before.
_DATA_LEADS = 1 / 3
_MARGIN_BEFORE, _MARGIN_AFTER = 1.0, 3.5


def draw_load(axes: Axes, data: PlotData) -> None:
    load = data.load
    axes.set_title(_title(data))
    if load is None or not load.bits:
        axes.set_axis_off()
        return
    first = WORD_BITS - len(load.bits)
    position = _time_scale(load, first)
    left, right = -_MARGIN_BEFORE, position(load.event.cycle) + _MARGIN_AFTER
    for row, name in enumerate(SYNTH_LINES, 2):
        edges = [edge for edge in load.edges if edge.signal == name]
        levels = [1 - edges[0].level if edges else data.lanes[name].initial, *(edge.level for edge in edges)]
        places = [left, *(max(position(edge.cycle), left) for edge in edges), right]
        heights = [HEIGHT * level - row for level in (*levels, levels[-1])]
        axes.step(places, heights, where="post", color=TRACE)
    for place, (_, value) in enumerate(load.bits, first):
        axes.text(place + 0.5 - _DATA_LEADS, HEIGHT / 2 - 1, str(value), ha="center", va="center", size=10)
    _mark_fields(axes, load)

    label_rows(axes, ["field", "bit", *(BOARD_LABELS[name] for name in SYNTH_LINES)])
    ticks = [cycle for cycle, _ in load.bits[::4]]
    times = [f"{data.clock.microseconds(cycle) / 1000:,.3f}" for cycle in ticks]
    axes.set_xticks(list(map(position, ticks)), times)
    axes.set_xlabel("time of the clock's rise (ms); every bit is drawn at the same width")
    axes.set_xlim(left, right)
    axes.set_ylim(1.1 - LOAD_ROWS, 0.9)


def _title(data: PlotData) -> str:
    if data.load is None:
        return "The synthesizer was never loaded."
    event = data.load.event
    clocks = "" if event.clocks == WORD_BITS else f", after {event.clocks} clocks and not 32"
    when = data.clock.format(event.cycle)
    return f"First synthesizer load, at {when}: {event.word:08X} = {format_mhz(event.hz)} MHz{clocks}"


def _time_scale(load: Load, first: int) -> Callable[[int], float]:
    """From cycles to bits, so that a pause in the load cannot squeeze the rest of it."""
    cycles = [cycle for cycle, _ in load.bits]
    usual = median_low([b - a for a, b in pairwise(cycles)] or [1]) or 1
    places = [float(place) for place in range(first, WORD_BITS)]
    # One more point at each end: the load enable's rise, and a bit before the first.
    wait = max(load.event.cycle - cycles[-1], 1)
    places = [first - 1, *places, places[-1] + min(wait / usual, 2)]
    cycles = [cycles[0] - usual, *cycles, cycles[-1] + wait]

    def position(cycle: int) -> float:
        after = min(max(bisect_right(cycles, cycle), 1), len(cycles) - 1)
        share = (cycle - cycles[after - 1]) / max(cycles[after] - cycles[after - 1], 1)
        return places[after - 1] + share * (places[after] - places[after - 1])

    return position


def _mark_fields(axes: Axes, load: Load) -> None:
    event = load.event
    r, control = event.word >> 18, event.word & 1
    labels = {
        "R": f"R = {r}" if control else f"R = {r}, not latched: the control bit is 0",
        "N": f"N = {event.n}",
        "A": f"A = {event.a}",
        "C": "C",
    }
    for name, first, bits, colour in _FIELDS:
        left = first - _DATA_LEADS
        axes.axvspan(left, left + bits, color=colour, linewidth=0, zorder=0)
        axes.text(left + bits / 2, HEIGHT / 2, labels[name], ha="center", va="center", weight="bold")
    beyond = WORD_BITS - _DATA_LEADS + 0.15
    axes.text(beyond, HEIGHT / 2, f"control = {control}", va="center", weight="bold")
