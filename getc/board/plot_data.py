"""Gathers what a timing diagram shows, in bounded memory however long the run."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from getc.board.board import Board
from getc.mcs51.events import Event
from getc.mcs51.machine import Machine
from getc.mcs51.recording import Change, Probes
from getc.mcs51.signals import PORT_PINS, Edge

BOARD_LABELS = {
    "reset": "reset",
    "synth_data": "SYNTH DATA",
    "synth_clk": "SYNTH CLK",
    "synth_ld_en": "SYNTH LD EN",
    "synth_lock": "lock",
    "ptt": "PTT",
    "transmitter_up": "transmitter",
    "rf_tx": "RF modem data",
    "line_tx": "line modem data",
    "sync_line": "sync line",
}
PIN_LABELS = {pin.name: pin.name.upper().replace("_", ".") for pin in PORT_PINS}
PIN_LABELS |= {"p3_0": "P3.0 RXD", "p3_1": "P3.1 TXD"}
SYNTH_LINES = ("synth_data", "synth_clk", "synth_ld_en")
WORD_BITS = 32

MOST_SPANS = 2000
# Following a signal slows the run, and by now it is a solid band in the picture.
MOST_EDGES_FOLLOWED = 500_000
_EVENTS_LISTED = 14
_MOST_EDGES_IN_A_LOAD = 1000


class Span(NamedTuple):
    """One edge, or several too close together to draw apart, and the level that follows."""

    first: int
    last: int
    level: int


def merged(spans: Iterable[Span], gap: float) -> list[Span]:
    result: list[Span] = []
    for span in spans:
        if result and span.first - result[-1].last <= gap:
            result[-1] = Span(result[-1].first, span.last, span.level)
        else:
            result.append(span)
    return result


class Lane:
    """A signal's edges, kept ever more coarsely as they grow in number."""

    def __init__(self, initial: int) -> None:
        self.initial = initial
        self.spans: list[Span] = []
        self.edges = 0
        self.followed_until: int | None = None
        self._gap = 0

    def add(self, cycle: int, level: int) -> None:
        spans = self.spans
        self.edges += 1
        if spans and cycle - spans[-1].last <= self._gap:
            spans[-1] = Span(spans[-1].first, cycle, level)
            return
        spans.append(Span(cycle, cycle, level))
        while len(self.spans) > MOST_SPANS:
            self._gap = 2 * self._gap + 1
            self.spans = merged(self.spans, self._gap)


class Load(NamedTuple):
    event: Event
    bits: list[tuple[int, int]]
    """The cycle and value of each of the last 32 bits clocked in."""
    edges: list[Edge]


class PlotData:
    def __init__(self, machine: Machine) -> None:
        self.clock = machine.clock
        self.is_board = isinstance(machine, Board)
        self.labels = BOARD_LABELS if self.is_board else PIN_LABELS
        self.lanes = {name: Lane(machine.signals[name]) for name in self.labels}
        self.start = self.end = machine.cycles
        self.first_events: list[Event] = []
        self.event_lane = Lane(0)
        self.load: Load | None = None
        self._machine = machine
        self._probing = ExitStack()
        self._synth_edges: deque[Edge] = deque(maxlen=_MOST_EDGES_IN_A_LOAD)
        self._bits: deque[tuple[int, int]] = deque(maxlen=WORD_BITS)
        self._synth_data = machine.signals["synth_data"] if self.is_board else 0

    @contextmanager
    def following(self) -> Iterator[None]:
        for event in self._machine.events:
            if event.cycle >= self.start:
                self._take_event(event)
        with self._probing, self._machine.on_event(None, self._take_event):
            self._probe()
            yield
        self.end = self._machine.cycles

    def _probe(self) -> None:
        self._probing.close()
        if names := [name for name, lane in self.lanes.items() if lane.followed_until is None]:
            probes = Probes(self._machine, names, clock_by_default=False)
            self._probing.enter_context(probes.feeding(lambda changes: self._take(probes.names, changes)))

    def _take(self, names: tuple[str, ...], changes: Iterable[Change]) -> None:
        lanes = [self.lanes[name] for name in names]
        for cycle, place, level in changes:
            lanes[place].add(cycle, level)
            if self.load is None and names[place] in SYNTH_LINES:
                self._take_synth_edge(Edge(cycle, names[place], level))
        too_busy = [lane for lane in lanes if lane.edges > MOST_EDGES_FOLLOWED and not lane.followed_until]
        for lane in too_busy:
            lane.followed_until = lane.spans[-1].last
        if too_busy:
            self._probe()

    def _take_synth_edge(self, edge: Edge) -> None:
        self._synth_edges.append(edge)
        if edge.signal == "synth_data":
            self._synth_data = edge.level
        elif edge.signal == "synth_clk" and edge.level:
            self._bits.append((edge.cycle, self._synth_data))

    def _take_event(self, event: Event) -> None:
        self.event_lane.add(event.cycle, 0)
        if len(self.first_events) < _EVENTS_LISTED:
            self.first_events.append(event)
        if event.kind == "synth_load" and self.load is None:
            are_followed = not any(self.lanes[name].followed_until for name in SYNTH_LINES)
            self.load = Load(event, list(self._bits) if are_followed else [], list(self._synth_edges))
