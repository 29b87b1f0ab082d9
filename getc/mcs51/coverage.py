"""Which instructions, branches and C lines of a ROM have run."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from getc._native import ffi, lib
from getc.common.errors import InvalidValue
from getc.common.files import StrPath, atomic_write
from getc.common.images import Image
from getc.common.tables import text_table
from getc.common.text import quoted, unknown_name
from getc.mcs51.code_flow import find_instructions
from getc.mcs51.debug_info import SourceLine
from getc.mcs51.sources import as_sdcc_spells
from getc.mcs51.symbols import Symbols

if TYPE_CHECKING:
    from getc.mcs51.machine import Machine

_CODE_SPACE = 0x10000
_NO_SOURCE = "(no source)"
_MOST_RANGES_SHOWN = 8


class Count(NamedTuple):
    covered: int
    total: int

    def __str__(self) -> str:
        # Rounded down, so that 100% means all.
        return f"{self.covered:,}/{self.total:,} {100 * self.covered // self.total:3}%" if self.total else "-"


class _Finding(NamedTuple):
    """Of one instruction."""

    address: int
    line: SourceLine | None
    ran: bool
    ways: tuple[bool, ...]
    """For a conditional jump: whether it was taken, and whether it fell through."""


class Coverage:
    """What has run of one ROM. Each conditional jump counts as two branches: taken, and not."""

    def __init__(self, image: Image, symbols: Symbols) -> None:
        self._image, self._symbols = image, symbols
        self._marks = bytearray(_CODE_SPACE)
        self._found: tuple[bytes, list[_Finding]] = (b"", [])

    def __repr__(self) -> str:
        covered, total = self.instructions
        return f"<Coverage of {self._image.name}: {covered:,} of {total:,} instructions>"

    @property
    def instructions(self) -> Count:
        return _count(finding.ran for finding in self._findings())

    @property
    def branches(self) -> Count:
        return _count(way for finding in self._findings() for way in finding.ways)

    @property
    def lines(self) -> Count:
        """A line is covered if any of its instructions ran. There are none without a .cdb."""
        return _count(_lines_run(self._findings()).values())

    def missed_addresses(self) -> list[int]:
        """Those of the instructions that never ran."""
        return [finding.address for finding in self._findings() if not finding.ran]

    def missed_lines(self, file: str) -> list[int]:
        by_file = self._by_file()
        for name, findings in by_file.items():
            if isinstance(file, str) and as_sdcc_spells(name) == as_sdcc_spells(file):
                return [line for (_, line), ran in _lines_run(findings).items() if not ran]
        raise unknown_name("source file", file, by_file.keys() - {_NO_SOURCE})

    def merge(self, other: "Coverage") -> None:
        """Add what ran in another machine, or at another time, with the same ROM."""
        if not isinstance(other, Coverage) or other._image.data != self._image.data:
            raise InvalidValue(f"only coverage of the same ROM can be merged, not {quoted(other)}")
        _add_marks(self._marks, other._marks)

    def table(self) -> str:
        rows = [("File", "Lines", "Branches", "Instructions", "Missed")]
        by_file = self._by_file()
        for name, findings in (*by_file.items(), *[("Total", self._findings())] * (len(by_file) != 1)):
            lines = _lines_run(findings)
            counts = (
                lines.values(),
                [way for each in findings for way in each.ways],
                [each.ran for each in findings],
            )
            if name == _NO_SOURCE:
                missed = _gaps((f"{each.address:04X}", each.ran) for each in findings)
            else:
                missed = (
                    _gaps((str(line), ran) for (_, line), ran in lines.items()) if name in by_file else ""
                )
            by_line, by_branch, by_instruction = (str(_count(each)) for each in counts)
            rows.append((name, by_line, by_branch, by_instruction, missed))
        return text_table(rows, "<>>><")

    def lcov(self) -> str:
        """As an lcov tracefile. A count is 1 for what ran, however often."""
        if not self._symbols.lines:
            raise InvalidValue("lcov needs C lines, from the .cdb file that `sdcc --debug` writes")
        by_file = self._by_file()
        by_file.pop(_NO_SOURCE, None)
        return "".join(f"{line}\n" for item in by_file.items() for line in self._lcov_record(*item))

    def write_lcov(self, path: StrPath) -> None:
        text = self.lcov()
        with atomic_write(path) as file:
            file.write(text)

    def _lcov_record(self, file: str, findings: list[_Finding]) -> Iterator[str]:
        path = self._symbols.source_path(file)
        yield from ("TN:", f"SF:{os.path.abspath(path) if path else file}")
        names = {function.start: function.name for function in self._symbols.functions}
        entries = [
            (names[each.address], each.line.line, each.ran)
            for each in findings
            if each.line and each.address in names
        ]
        yield from (f"FN:{line},{name}" for name, line, _ in entries)
        yield from (f"FNDA:{ran:d},{name}" for name, _, ran in entries)
        yield from (f"FNF:{len(entries)}", f"FNH:{sum(ran for *_, ran in entries)}")
        jumps: dict[int, list[_Finding]] = defaultdict(list)
        for finding in findings:
            if finding.ways and finding.line:
                jumps[finding.line.line].append(finding)
        for line in sorted(jumps):
            for block, jump in enumerate(jumps[line]):
                yield from (
                    f"BRDA:{line},{block},{i},{int(way) if jump.ran else '-'}"
                    for i, way in enumerate(jump.ways)
                )
        branches, lines = _count(way for each in findings for way in each.ways), _lines_run(findings)
        yield from (f"BRF:{branches.total}", f"BRH:{branches.covered}")
        yield from (f"DA:{line},{ran:d}" for (_, line), ran in lines.items())
        yield from (f"LF:{len(lines)}", f"LH:{sum(lines.values())}", "end_of_record")

    def _by_file(self) -> dict[str, list[_Finding]]:
        by_file = defaultdict(list)
        for finding in self._findings():
            by_file[finding.line.file if finding.line else _NO_SOURCE].append(finding)
        return {name: by_file[name] for name in sorted(by_file, key=lambda name: (name == _NO_SOURCE, name))}

    def _findings(self) -> list[_Finding]:
        if self._found[0] != self._marks:
            self._found = bytes(self._marks), list(self._find())
        return self._found[1]

    def _find(self) -> Iterator[_Finding]:
        size = len(self._image.data)
        marks = bytearray(size)
        for mirror in range(0, _CODE_SPACE, size):
            _add_marks(marks, self._marks[mirror : mirror + size])
        executed = [address for address, mark in enumerate(marks) if mark & lib.OBSERVE_EXECUTED]
        for instruction in find_instructions(self._image, self._symbols, executed):
            address, mark = instruction.address, marks[instruction.address]
            # A CJNE to the next instruction only compares.
            has_choice = instruction.target not in (None, instruction.next_address)
            is_branch = has_choice and instruction.falls_through and not instruction.is_call
            ways = (bool(mark & lib.OBSERVE_TAKEN), bool(mark & lib.OBSERVE_NOT_TAKEN)) if is_branch else ()
            yield _Finding(address, self._symbols.line_at(address), bool(mark & lib.OBSERVE_EXECUTED), ways)

    def _follow(self, machine: "Machine") -> None:
        machine._rig.hooks.observe(coverage=ffi.from_buffer("uint8_t[]", self._marks))


@contextmanager
def measure_coverage(machine: "Machine") -> Iterator[Coverage]:
    hooks, coverage = machine._rig.hooks, Coverage(machine._image, machine.symbols)
    outer = hooks.coverage
    coverage._follow(machine)
    try:
        yield coverage
    finally:
        if outer:
            _add_marks(memoryview(ffi.buffer(outer, _CODE_SPACE)), coverage._marks)
        hooks.observe(coverage=outer)


def _add_marks(marks: bytearray | memoryview, more: bytearray) -> None:
    memoryview(marks)[:] = (int.from_bytes(marks) | int.from_bytes(more)).to_bytes(len(marks))


def _count(outcomes: Iterable[bool]) -> Count:
    listed = list(outcomes)
    return Count(sum(listed), len(listed))


def _lines_run(findings: list[_Finding]) -> dict[tuple[str, int], bool]:
    lines: dict[tuple[str, int], bool] = defaultdict(bool)
    for finding in findings:
        if finding.line:
            lines[finding.line.file, finding.line.line] |= finding.ran
    return dict(sorted(lines.items()))


def _gaps(outcomes: Iterable[tuple[str, bool]]) -> str:
    runs = [[label for label, _ in run] for ran, run in groupby(outcomes, lambda each: each[1]) if not ran]
    shown = [run[0] if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs[:_MOST_RANGES_SHOWN]]
    return ", ".join(shown + ["..."] * (len(runs) > len(shown)))
