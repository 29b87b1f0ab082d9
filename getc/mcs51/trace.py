"""Streams a machine's signals to a Value Change Dump."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from vcd.writer import VCDWriter

from getc.common.files import StrPath, atomic_write
from getc.mcs51.clock import CLOCKS_PER_CYCLE
from getc.mcs51.recording import Change, Probes, SignalNames

if TYPE_CHECKING:
    from getc.mcs51.machine import Machine


@contextmanager
def trace(machine: "Machine", path: StrPath, signals: SignalNames | None) -> Iterator[None]:
    probes = Probes(machine, signals, clock_by_default=True)
    crystal_hz = machine.clock.crystal_hz
    scale, half = CLOCKS_PER_CYCLE * 1_000_000, crystal_hz // 2

    def microseconds(cycle: int) -> int:
        return (cycle * scale + half) // crystal_hz

    with atomic_write(path) as file:
        # With no date, the same run gives the same bytes.
        writer = VCDWriter(file, timescale="1 us", date="", init_timestamp=microseconds(probes.start))
        # Only one-bit wires: with any wider variable in the file, sigrok decodes nothing.
        wires = [
            writer.register_var("getc", name, "wire", 1, level) for name, level in probes.initial.items()
        ]
        writer.flush()  # or a change in the first microsecond would replace its wire's initial level

        def write(changes: Iterable[Change]) -> None:
            change = writer.change
            for cycle, place, level in changes:
                change(wires[place], microseconds(cycle), level)

        with probes.feeding(write):
            yield
        writer.close(microseconds(machine.cycles))
