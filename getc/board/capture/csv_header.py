"""Works out a CSV export's layout from the lines before its first row of levels."""

import csv
import re
from typing import NamedTuple

from getc.board.capture.source import Unreadable, read_rate

NO_RATE = "give the rate, as in --sample-rate 1MHz"

_VALUE = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?|\d{4}-\d\d-\d\dT\S+|x|", re.IGNORECASE)
# A spreadsheet's #N/A or #REF! is no comment.
_REMARK = re.compile(r"\s*(;|#(?![A-Z]+[/!?])|//|META |FRAME-|sep=)|[\s,;\"]*$|[^,;]*: \S+ \w+( DC| AC)?$")
_TIME_LABEL = re.compile(r"(?:time(?:stamp)?|t)[\s_]*[\[(]?\s*([mun]?s)?\s*[\])]?")
_UNITS = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
_SIGROK_UNITS = {
    "seconds": 1.0,
    "milliseconds": 1e3,
    "microseconds": 1e6,
    "nanoseconds": 1e9,
    "picoseconds": 1e12,
}


class Layout(NamedTuple):
    skipped_lines: int
    delimiter: str
    columns: int
    time_column: int | None
    names: list[str]
    """Of the other columns."""
    sample_rate: float | None
    units_per_second: float | None
    """Of the time column. None if each row is the next sample."""


def read_layout(lines: list[str], sample_rate: float | None) -> Layout:
    labels: list[str] = []
    listed: list[str] = []
    for number, line in enumerate(lines):
        if _REMARK.match(line):
            if found := re.search(r"sample ?rate: *([\d.,]*\d *\w*)", line, re.IGNORECASE):
                sample_rate = sample_rate or read_rate(found[1])
            if found := re.search(r"Channels \(\d+/\d+\): (.*)", line):
                listed = [name.strip() for name in found[1].rstrip(',;"').split(",")]
            continue
        delimiter = next((mark for mark in "\t;|" if mark in line), ",")
        cells = _cells(line, delimiter)
        if cells == listed or not _is_data(cells, labels):
            if _time_column(labels) is None or _time_column(cells) is not None:  # not a row of units
                labels = cells
            continue
        if not labels and not listed and not set(cells[1:]) <= {"0", "1"}:
            break
        labels = _label_each(labels, listed, cells, number + 1)
        time_column, units = _time_column(labels), None
        if time_column is not None:
            rows = [_cells(row, delimiter) for row in lines[number : number + 2]]
            times = [row[time_column] for row in rows if len(row) > time_column]
            units = _time_units(_folded(labels.pop(time_column)), times, sample_rate, number + 1)
        elif sample_rate is None:
            raise Unreadable(f"line {number + 1}: the rows have no time column; {NO_RATE}")
        if "logic" in labels:  # sigrok labels its columns by unit, and names them in a comment
            labels = [*listed, *labels[len(listed) :]][: len(labels)]
        return Layout(number, delimiter, len(cells), time_column, labels, sample_rate, units)
    raise Unreadable("not a capture: it is not sigrok's .sr or VCD, and begins with no CSV rows of levels")


def _is_data(cells: list[str], labels: list[str]) -> bool:
    if all(map(_VALUE.fullmatch, cells)):
        return True
    return len(cells) == len(labels) and _time_column(cells) is None and not {"0", "1"}.isdisjoint(cells)


def _time_column(labels: list[str]) -> int | None:
    for column, label in enumerate(map(_folded, labels)):
        if _TIME_LABEL.fullmatch(label) or label in (*_SIGROK_UNITS, "sample", "samples"):
            return column
    return None


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _folded(label: str) -> str:
    return re.sub("[\u00b5\u03bc]", "u", label.lower())


def _label_each(labels: list[str], listed: list[str], cells: list[str], line: int) -> list[str]:
    if not labels:
        has_time = len(cells) == len(listed) + 1 if listed else cells[0] not in ("0", "1")
        labels = ["time"] * has_time + (listed or [f"D{n}" for n in range(len(cells) - has_time)])
    if any(labels[len(cells) :]) or any(cells[len(labels) :]):
        raise Unreadable(f"line {line}: {len(cells)} values, under {len(labels)} names")
    return (labels + [""] * len(cells))[: len(cells)]


def _time_units(label: str, times: list[str], rate: float | None, line: int) -> float | None:
    stated = _TIME_LABEL.fullmatch(label)
    if stated and stated[1]:
        return _UNITS[stated[1]]
    if not all(re.fullmatch("[0-9]{1,18}", time) for time in times):
        return _SIGROK_UNITS.get(label, 1.0)
    if rate is None:
        if label in _SIGROK_UNITS and times != ["0", "0"]:
            return _SIGROK_UNITS[label]
        raise Unreadable(f"line {line}: the time column has no unit, as 'Time [s]' has; {NO_RATE}")
    if times == ["0", "0"]:  # sigrok, when it learns the rate too late
        return None
    if label.startswith("sample"):
        return rate
    units = _SIGROK_UNITS.get(label) or next((x for x in _SIGROK_UNITS.values() if x >= rate), 1e15)
    # libsigrok 0.5 adds a period rounded down for each sample: 41 ns at 24 MHz, which is 1.6 % short.
    step = units // rate
    return rate * step if step and int(times[0]) == step else units
