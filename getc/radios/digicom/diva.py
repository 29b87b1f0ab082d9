"""DIVA: scanning the programmed lines."""

from collections.abc import Callable, Sequence

from getc.radios.digicom.calls import amount
from getc.radios.digicom.radio import DigicomRadio
from getc.radios.simulation.clock import Clock, Timer


def diva_order(radio: DigicomRadio, selected: int = 0) -> list[int]:
    """One cycle of lines; none without DIVA. By cell, it is the cell of the selected line."""
    if not radio.options["diva.enabled"]:
        return []
    scanned = range(amount(radio, "diva.scanned_lines"))
    lines = [
        number for number in scanned if number in radio.lines and radio.lines[number].channel is not None
    ]
    hub = [0] if radio.options["diva.pattern"] == "star" and 0 in lines else []
    others = lines[len(hub) :]
    cells = {number: cell for number in others if (cell := radio.lines[number].cell)}
    if radio.options["diva.multi_cell"] and cells:
        own_cell = cells.get(selected, min(cells.values()))
        others = [number for number in cells if cells[number] == own_cell]
    return [line for number in others for line in (*hub, number)] or hub


class LineSweep:
    """Looks at a line as each dwell begins. It costs nothing until there is something to find."""

    def __init__(self, clock: Clock, is_wanted: Callable[[int], bool], found: Callable[[int], None]) -> None:
        self._clock, self._is_wanted, self._found = clock, is_wanted, found
        self._order: Sequence[int] = ()
        self._start = self._dwell = self._first = 0
        self._timer: Timer | None = None

    @property
    def is_running(self) -> bool:
        return bool(self._order)

    def start(self, order: Sequence[int], dwell: int) -> None:
        """It goes on after the line where it last stopped."""
        self._order, self._dwell, self._start = order, dwell, self._clock.now
        self.plan()

    def stop(self) -> None:
        self._order = ()
        self.plan()

    def plan(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        if not self._order:
            return
        coming = -((self._start - self._clock.now) // self._dwell)
        for slot in range(coming, coming + len(self._order)):
            if self._is_wanted(self._order[index := (self._first + slot) % len(self._order)]):
                self._timer = self._clock.at(self._start + slot * self._dwell, self._arrive, index)
                return

    def _arrive(self, index: int) -> None:
        line, self._first, self._order = self._order[index], index + 1, ()
        self._found(line)
