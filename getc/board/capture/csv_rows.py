"""CSV as sigrok and Saleae Logic export it: a row for each sample, or for each change."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from getc.board.capture.csv_header import read_layout
from getc.board.capture.source import UNKNOWN, Integers, Rows, TextBlocks, TextSource, Unreadable, changing
from getc.common.text import quoted

_NANOSECONDS = 1e9
_LONGEST_TICKS = 2.0**61
_NOT_A_ROW = re.compile(rb"(?:;|#(?![A-Z]+[/!?])|//|META|FRAME-|[^,;\n]*:[^,;\n]*[A-Z]$|[,;\t]*$)")
_QUOTED_COMMA = re.compile(rb'"([-+]?\d+),(\d+(?:[eE][-+]?\d+)?)"')
_DATE = re.compile(rb"(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(\.\d+)?(.*)")
_LEVELS = np.full(256, -1, np.int32)
_LEVELS[list(b"01xX")] = (0, 1, UNKNOWN, UNKNOWN)


class CsvSource(TextSource):
    format = "csv"

    def __init__(self, text: TextBlocks, sample_rate: float | None) -> None:
        super().__init__(text)
        blocks = text.blocks
        lines = next(blocks)[1].split(b"\n")
        self._layout = layout = read_layout([line.decode(errors="replace") for line in lines], sample_rate)
        self._blocks = chain([(layout.skipped_lines + 1, b"\n".join(lines[layout.skipped_lines :]))], blocks)
        self.names, self.sample_rate = layout.names, layout.sample_rate
        self.ticks_per_second = _NANOSECONDS if layout.units_per_second else layout.sample_rate or 1
        self._first_date: datetime | None = None
        self._last_tick = -_LONGEST_TICKS

    def _rows(self, channels: Sequence[int]) -> Iterator[Rows]:
        columns = [column for column in range(self._layout.columns) if column != self._layout.time_column]
        samples = 0
        for line, block in self._blocks:
            table = _Table(line, block, self._layout.delimiter.encode(), self._layout.columns)
            if not table.count:
                continue
            words = np.zeros(table.count, np.int32)
            for place, channel in enumerate(channels):
                words |= table.levels(columns[channel], self.names[channel]) << place
            kept = np.flatnonzero(changing(words))
            units = self._layout.units_per_second
            yield Rows(
                self._ticks(table, kept, units) if units else kept + samples, words[kept].astype(np.int64)
            )
            samples += table.count

    def _ticks(self, table: "_Table", rows: Integers, units_per_second: float) -> Integers:
        column = self._layout.time_column or 0
        cells = table.cells(rows, column)
        try:
            times = np.fromiter(map(float, cells), np.float64, len(cells))
        except ValueError:
            times = np.fromiter(map(self._unusual_time, cells), np.float64, len(cells))
        with np.errstate(over="ignore"):
            ticks = np.rint(times * (_NANOSECONDS / units_per_second))
        table.refuse(rows[~(np.abs(ticks) < _LONGEST_TICKS)], column, "is not a time")
        table.refuse(rows[np.diff(ticks, prepend=self._last_tick) < 0], column, "goes back in time")
        self._last_tick = ticks[-1]
        return ticks.astype(np.int64)

    def _unusual_time(self, cell: bytes) -> float:
        """With a decimal comma, or in ISO 8601, whose nanoseconds `datetime` would drop."""
        cell = cell.replace(b",", b".")
        try:
            if not (found := _DATE.fullmatch(cell)):
                return float(cell)
            date = datetime.fromisoformat((found[1] + found[3]).decode())
            self._first_date = self._first_date or date
            return (date - self._first_date).total_seconds() + float(found[2] or 0)
        except (ValueError, TypeError):
            return float("nan")


class _Table:
    """Where each cell of a block of whole lines begins and ends."""

    def __init__(self, line: int, block: bytes, delimiter: bytes, columns: int) -> None:
        if b'"' in block or b" " in block:
            block = _QUOTED_COMMA.sub(rb"\1.\2", block).translate(None, b'" ')
        self._delimiter, self._columns = delimiter, columns
        self._lines: Sequence[int] = range(line, line + len(block))
        if self._split(block):
            return
        numbered = [(n, row) for n, row in enumerate(block.split(b"\n"), line) if not _NOT_A_ROW.match(row)]
        self._lines = [number for number, _ in numbered]
        for number, row in numbered:
            if (count := row.count(delimiter) + 1) != columns:
                raise Unreadable(f"line {number}: the first row has {columns} values, and this has {count}")
        self._split(b"".join(row + b"\n" for _, row in numbered))

    def _split(self, block: bytes) -> bool:
        """False unless every line is a row with the right number of cells."""
        self._block, self._data = block, np.frombuffer(block, np.uint8)
        is_newline = self._data == ord("\n")
        ends = np.flatnonzero(is_newline | (self._data == self._delimiter[0]))
        self.count = int(np.count_nonzero(is_newline))
        if len(ends) != self.count * self._columns:
            return False
        self._ends = ends.reshape(-1, self._columns)
        self._row_starts = np.append(0, self._ends[:, -1] + 1)[:-1]
        initials = self._data[self._row_starts]
        is_remark = (initials == self._delimiter[0]) | (initials == ord(";")) | (initials <= ord("#"))
        return bool(is_newline[self._ends[:, -1]].all() and not is_remark.any())

    def _starts(self, column: int) -> Integers:
        return self._ends[:, column - 1] + 1 if column else self._row_starts

    def cells(self, rows: Integers, column: int) -> list[bytes]:
        block, starts, ends = self._block, self._starts(column)[rows], self._ends[rows, column]
        return [block[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]

    def levels(self, column: int, name: str) -> NDArray[np.int32]:
        starts = self._starts(column)
        levels = _LEVELS.take(self._data.take(starts))
        wrong = np.flatnonzero((levels < 0) | (self._ends[:, column] - starts != 1))
        self.refuse(wrong, column, f"under {quoted(name)} is not a logic level, 0 or 1")
        return levels

    def refuse(self, rows: Integers, column: int, reason: str) -> None:
        if len(rows):
            cell = self.cells(rows[:1], column)[0].decode(errors="replace")
            raise Unreadable(f"line {self._lines[rows[0]]}: {quoted(cell)} {reason}")
