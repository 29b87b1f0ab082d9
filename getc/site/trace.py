"""Streams the signals of a whole site to one Value Change Dump."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from vcd.writer import VCDWriter

from getc.common.errors import InvalidValue
from getc.common.files import StrPath, atomic_write
from getc.common.text import quoted, unknown_name
from getc.mcs51.recording import Change, Probes, SignalNames
from getc.scenario.model import CONSOLE_END, CYCLES_PER_SECOND, MOST_CHANNELS, Fail

if TYPE_CHECKING:
    from getc.site.site import Site

_SHARED = ("sync_line", "bsl")
_OF_A_CHANNEL = ("ptt", "rxd", "txd", "rf_tx")
_OF_A_LINE_END = ("rxd", "txd", "line_tx")
_cycle_of = itemgetter(0)


@contextmanager
def trace(site: "Site", path: StrPath, signals: SignalNames | None) -> Iterator[None]:
    wanted = _wires_wanted(site, signals)
    with atomic_write(path) as file, ExitStack() as feeds:
        writer = VCDWriter(file, timescale="1 us", date="", init_timestamp=_microseconds(site.cycles))
        by_board: dict[int, dict[str, list[Any]]] = {}
        for name, (number, signal) in wanted.items():
            # Only one-bit wires: with any wider variable in the file, sigrok decodes nothing.
            wire = writer.register_var("site", name, "wire", 1, site.boards[number].signals[signal])
            by_board.setdefault(number, {}).setdefault(signal, []).append(wire)
        writer.flush()
        merger = _Merger(site, writer)
        for number, wires in by_board.items():
            probes = Probes(site.boards[number], list(wires), clock_by_default=False)
            feeds.enter_context(probes.feeding(partial(merger.take, list(wires.values()))))
        yield
        feeds.close()
        merger.write_before(site.cycles + 1)
        writer.close(_microseconds(site.cycles))


class _Merger:
    """Each board hands over its own changes after a slice, so they wait until the next slice has run."""

    def __init__(self, site: "Site", writer: VCDWriter) -> None:
        self._site, self._writer = site, writer
        self._waiting: list[tuple[int, Any, int]] = []
        self._slice_end = site.cycles

    def take(self, wires: list[list[Any]], changes: Iterable[Change]) -> None:
        if (now := self._site.cycles) > self._slice_end:
            self.write_before(self._slice_end)
            self._slice_end = now
        self._waiting += [(cycle, wire, level) for cycle, place, level in changes for wire in wires[place]]

    def write_before(self, end: int) -> None:
        waiting, change = self._waiting, self._writer.change
        waiting.sort(key=_cycle_of)
        count = bisect_left(waiting, end, key=_cycle_of)
        for cycle, wire, level in waiting[:count]:
            change(wire, _microseconds(cycle), level)
        del waiting[:count]


def _microseconds(cycle: int) -> int:
    return (cycle * 1_000_000 + CYCLES_PER_SECOND // 2) // CYCLES_PER_SECOND


def _wires_wanted(site: "Site", signals: SignalNames | None) -> dict[str, tuple[int, str]]:
    """The board and signal behind each wire's name."""
    if signals is None:
        signals = [*_SHARED] + [
            f"b{number}_{signal}"
            for number in site.boards
            for signal in (_OF_A_CHANNEL if number <= MOST_CHANNELS else _OF_A_LINE_END)
        ]
    elif isinstance(signals, str) or not isinstance(signals, Iterable):
        signals = [signals]
    wires = {}
    for typed in signals:
        parts = re.fullmatch(r"(?is)(?:b([0-9]{1,3})_)?(.*)", typed) if isinstance(typed, str) else None
        if not parts:
            raise unknown_name("signal", typed, site.boards[1].signals)
        signal = site.boards[1].signals._find(parts[2]).name
        if parts[1] and int(parts[1]) not in site.boards:
            raise InvalidValue(f"signal {quoted(typed)}: the site has no board {int(parts[1])}")
        if not parts[1] and signal in _SHARED:
            wires[signal] = (_witness(site), signal)
            continue
        for number in [int(parts[1])] if parts[1] else site.boards:
            wires[f"b{number}_{signal}"] = (number, signal)
    if not wires:
        raise InvalidValue("name at least one signal, or leave the signals out for the usual ones")
    return wires


def _witness(site: "Site") -> int:
    """The board at which the shared wires are probed: if possible, one that is never cut off from them."""
    cut_off = {
        action.channel
        for action in (*site._scenario.events, *site._outside.state.actions)
        if isinstance(action, Fail) and action.what in ("backup-serial-link", "sync-line")
    }
    cut_off |= {setup.channel for setup in site._scenario.boards if setup.jumpers} | {CONSOLE_END}
    return max(site.boards.keys() - cut_off, default=1)
