"""Named one-bit signals: the CPU's pins, and whatever a board adds."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from getc._native import lib
from getc.common.text import unknown_name


class Edge(NamedTuple):
    """A signal took `level` in machine cycle `cycle`."""

    cycle: int
    signal: str
    level: int


class Signal(NamedTuple):
    """Where the C code keeps a signal. Each input is (number, mask), and acts while that bit is set."""

    name: str
    group: int
    mask: int
    pulled_low_by: tuple[int, int] | None = None
    stuck_low_by: tuple[int, int] | None = None
    stuck_high_by: tuple[int, int] | None = None


def _pin(name: str, port: int, bit: int) -> Signal:
    mask = 1 << 8 * port + bit
    held_low = (lib.RIG_INPUT_PINS_HELD_LOW, mask)
    return Signal(name, lib.RIG_GROUP_PINS, mask, pulled_low_by=held_low, stuck_low_by=held_low)


PORT_PINS = tuple(_pin(f"p{port}_{bit}", port, bit) for port in range(4) for bit in range(8))
PINS = (
    *(_pin(name, 3, bit) for bit, name in enumerate(("rxd", "txd", "int0", "int1", "t0", "t1"))),
    *PORT_PINS,
)
PINS_8032 = (*PINS, _pin("t2", 1, 0), _pin("t2ex", 1, 1))


class Signals(Mapping[str, int]):
    """The present level of each signal, 0 or 1. "P1.0" is another spelling of "p1_0"."""

    def __init__(self, rig: Any, table: Mapping[str, Signal]) -> None:
        self._rig = rig
        self._table = table

    def __getitem__(self, name: str) -> int:
        signal = self._find(name)
        return int(bool(self._rig.state.levels[signal.group] & signal.mask))

    def __iter__(self) -> Iterator[str]:
        return iter(self._table)

    def __len__(self) -> int:
        return len(self._table)

    def __repr__(self) -> str:
        return f"Signals({dict(self)})"

    def _find(self, name: str) -> Signal:
        spelling = name.strip().lower().replace(".", "_").replace(" ", "_") if isinstance(name, str) else ""
        if spelling not in self._table:
            raise unknown_name("signal", name, self._table)
        return self._table[spelling]
