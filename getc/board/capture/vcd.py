"""Value change dumps. pyvcd's reader takes a token at a time, which is too slow for a gigabyte."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from getc.board.capture.source import UNKNOWN, Integers, Rows, TextBlocks, TextSource, Unreadable, read_rate
from getc.common.text import quoted

_LARGEST_HEADER = 8 * 1024 * 1024
_MOST_DIGITS = 18
_PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9, "ps": 1e12, "fs": 1e15}
_COMMENT = re.compile(rb"\$comment\s.*?(\$end\b|\Z)", re.DOTALL)

_WRONG, _TIME, _SCALAR, _VECTOR, _KEYWORD = range(5)
_KINDS = np.zeros(256, np.uint8)
for _kind, _initials in enumerate((b"#", b"01xXzZuUwW-lLhH", b"bBrRsS", b"$"), _TIME):
    _KINDS[list(_initials)] = _kind
_LEVELS = np.full(256, UNKNOWN, np.int64)
_LEVELS[list(b"0lL1hH")] = (0, 0, 0, 1, 1, 1)


class VcdSource(TextSource):
    format = "vcd"

    def __init__(self, lines: TextBlocks, sample_rate: float | None) -> None:
        super().__init__(lines)
        blocks = lines.blocks
        text = b""
        while not (end := re.search(rb"\$enddefinitions\s+\$end", text)):
            block = next(blocks, None)
            if block is None or len(text) > _LARGEST_HEADER:
                raise Unreadable(f"line {text.count(10)}: the VCD header has no $enddefinitions")
            text += block[1]
        self._blocks = chain([(text.count(10, 0, end.end()) + 1, text[end.end() :])], blocks)
        header = text[: end.start()].decode(errors="replace")
        stated = re.search(r"Acquisition with \S+ channels at ([\d.]+ \w+)", header)
        self.sample_rate = sample_rate or (read_rate(stated[1]) if stated else None)
        self.ticks_per_second = _ticks_per_second(header)
        wires = re.findall(r"\$var\s+\w+\s+1\s+(\S+)\s+([^$]*?)\s*\$end", header)
        # One wire may be declared again in each scope that it passes through.
        wires = list(dict.fromkeys(wires))
        self._codes = [code.encode() for code, _ in wires]
        self.names = [name for _, name in wires]

    def _rows(self, channels: Sequence[int]) -> Iterator[Rows]:
        now: int | None = None
        levels = [UNKNOWN] * len(channels)
        for line, block in self._without_comments():
            tokens = _Tokens(line, block)
            stamps, times = tokens.times(now or 0)
            if now is None and not len(times):
                times_from = np.zeros(1, np.int64)
            else:
                times_from = np.concatenate(([times[0] if now is None else now], times))
                now = int(times_from[-1])
            word = sum(level << place for place, level in enumerate(levels))
            steps = np.zeros(tokens.count, np.int64)
            for place, channel in enumerate(channels):
                where, values = tokens.changes_of(self._codes[channel])
                if len(where):
                    steps[where] += np.diff(values, prepend=levels[place]) << place
                    levels[place] = int(values[-1])
            moved = np.flatnonzero(steps)
            words = word + np.cumsum(np.append(steps[moved], 0))
            yield Rows(np.append(times_from[np.searchsorted(stamps, moved)], times_from[-1]), words)

    def _without_comments(self) -> Iterator[tuple[int, bytes]]:
        is_open = False

        def blank(comment: re.Match[bytes]) -> bytes:
            nonlocal is_open
            is_open = not comment[1]
            return b" " + b"\n" * comment[0].count(b"\n")

        for line, block in self._blocks:
            if is_open or b"$comment" in block:
                block = _COMMENT.sub(blank, b"$comment " * is_open + block)
            yield line, block


def _ticks_per_second(header: str) -> float:
    found = re.search(r"\$timescale\s+([^$]*?)\s*\$end", header)
    if not found:
        raise Unreadable("the VCD header has no $timescale")
    scale = re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]{1,12})?)\s*([munpf]?s)", found[1].lower())
    if not scale or not float(scale[1]):
        line = header.count("\n", 0, found.start()) + 1
        raise Unreadable(f"line {line}: timescale {quoted(found[1])} is not such as '10 ns'")
    return _PER_SECOND[scale[2]] / float(scale[1])


class _Tokens:
    """The words of a block of whole lines."""

    def __init__(self, line: int, block: bytes) -> None:
        self._line, self._block = line, block
        self._data = data = np.frombuffer(block, np.uint8)
        bounds = np.flatnonzero(np.diff(data > ord(" "), prepend=False, append=False))
        self._starts, self._ends = starts, ends = bounds[0::2], bounds[1::2]
        self.count = len(starts)
        self._kinds = kinds = _KINDS[data[starts]]
        names_vector = _vector_codes(kinds)
        kinds[names_vector] = _SCALAR
        self._refuse(np.flatnonzero(kinds == _WRONG), "is not a time or a change of value")
        self._changes = changes = np.flatnonzero(kinds == _SCALAR)
        is_vector = names_vector[changes]
        self._code_starts = starts[changes] + ~is_vector
        self._code_lengths = ends[changes] - self._code_starts
        self._value_places = np.where(is_vector, ends[changes - 1] - 1, starts[changes])
        self._code_ends_with = data[ends[changes] - 1]
        self._refuse(changes[self._code_lengths == 0], "names no signal")

    def times(self, now: int) -> tuple[Integers, Integers]:
        stamps = np.flatnonzero(self._kinds == _TIME)
        ends = self._ends[stamps]
        lengths = ends - self._starts[stamps] - 1
        wrong = (lengths == 0) | (lengths > _MOST_DIGITS)
        times = np.zeros(len(stamps), np.int64)
        for power in range(min(int(lengths.max(initial=0)), _MOST_DIGITS)):
            digits = (self._data.take(ends - 1 - power, mode="clip") - ord("0")) * (power < lengths)
            wrong |= digits > 9
            times += digits.astype(np.int64) * 10**power
        self._refuse(stamps[wrong], f"is not a whole time of up to {_MOST_DIGITS} digits")
        self._refuse(stamps[np.diff(times, prepend=now) < 0], "goes back in time")
        return stamps, times

    def changes_of(self, code: bytes) -> tuple[Integers, Integers]:
        found = np.flatnonzero((self._code_ends_with == code[-1]) & (self._code_lengths == len(code)))
        for offset, character in enumerate(code[:-1]):
            found = found[self._data[self._code_starts[found] + offset] == character]
        return self._changes[found], _LEVELS[self._data[self._value_places[found]]]

    def _refuse(self, tokens: Integers, reason: str) -> None:
        if len(tokens):
            start, end = self._starts[tokens[0]], self._ends[tokens[0]]
            token = quoted(self._block[start:end].decode(errors="replace"))
            raise Unreadable(f"line {self._line + self._block.count(10, 0, start)}: {token} {reason}")


def _vector_codes(kinds: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """Marks the token after each vector's value. It is a code, and may look like anything, even a value."""
    marks = np.zeros(len(kinds) + 1, np.bool_)
    alike = np.flatnonzero(kinds == _VECTOR)
    run_starts = np.maximum.accumulate(np.where(np.diff(alike, prepend=-2) > 1, alike, 0))
    marks[alike[(alike - run_starts) % 2 == 0] + 1] = True
    return marks[:-1]
