"""The text and JSON of `getc edacs decode`, made piece by piece so that nothing is kept."""

import json
from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Protocol, TypeVar

from getc.edacs.messages import decode_frame
from getc.edacs.receiver import EdacsFrame
from getc.edacs.wording import describe

Results = TypeVar("Results", contravariant=True)
Words = tuple[int | None, int | None]

_REPEAT_SECONDS = 1.0
_MOST_REMEMBERED = 1000
_BITS_PER_LINE = 96
_HEADING = "  Time (s)  Word A   Word B   Corrected  Messages\n"


class Printer(Protocol[Results]):
    def text_of(self, batch: Results, /) -> str: ...
    def ending(self) -> str: ...


@dataclass
class _Counts:
    frames: int = 0
    words: int = 0
    corrected_words: int = 0
    failed_words: int = 0

    def add(self, frames: list[EdacsFrame]) -> None:
        self.frames += len(frames)
        self.words += 2 * len(frames)
        self.corrected_words += sum([2 - frame.corrected.count(0) for frame in frames])
        self.failed_words += sum([frame.words.count(None) for frame in frames])


class FramesTable:
    def __init__(self, *, show_repeats: bool) -> None:
        self._show_repeats = show_repeats
        self._counts = _Counts()
        self._shown = 0
        self._last_heard: dict[Words, float] = {}

    def text_of(self, frames: list[EdacsFrame]) -> str:
        heading = "" if self._counts.frames else _HEADING
        self._counts.add(frames)
        rows = [_row(frame) for frame in frames if self._show_repeats or self._is_news(frame)]
        self._shown += len(rows)
        return heading + "".join(rows)

    def _is_news(self, frame: EdacsFrame) -> bool:
        lately = frame.time - _REPEAT_SECONDS
        if len(self._last_heard) > _MOST_REMEMBERED:
            self._last_heard = {words: time for words, time in self._last_heard.items() if time > lately}
        is_news = self._last_heard.get(frame.words, lately) <= lately
        self._last_heard[frame.words] = frame.time
        return is_news

    def ending(self) -> str:
        counts = self._counts
        if not counts.frames:
            return "0 frames: no control channel was found"
        text = (
            f"\n{_counted(counts.frames, 'frame')}, {counts.words:,} words: "
            f"{counts.corrected_words:,} corrected, {counts.failed_words:,} failed"
        )
        repeats = counts.frames - self._shown
        return f"{text}; {_counted(repeats, 'repeat')} left out (--all lists them)" if repeats else text


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _row(frame: EdacsFrame) -> str:
    words, messages = _columns(frame.words)
    corrected = "{} + {}".format(*frame.corrected) if any(frame.corrected) else ""
    return f"{frame.time:10.3f}  {words}  {corrected:9}  {messages}".rstrip() + "\n"


@lru_cache(maxsize=1024)
def _columns(words: Words) -> tuple[str, str]:
    shown = "  ".join(["failed " if word is None else f"{word:07X}" for word in words])
    return shown, "; ".join(dict.fromkeys(map(describe, decode_frame(*words))))


class FramesJson:
    """Each frame has a line to itself."""

    def __init__(self) -> None:
        self._counts = _Counts()

    def text_of(self, frames: list[EdacsFrame]) -> str:
        start = ",\n" if self._counts.frames else '{\n  "frames": [\n'
        self._counts.add(frames)
        return start + ",\n".join(
            [
                f'    {{"time": {time:.4f}, {_members(words)}, "corrected": [{first}, {second}], '
                f'"sync_errors": {sync_errors}, "inverted": {"true" if inverted else "false"}}}'
                for time, words, (first, second), sync_errors, inverted in frames
            ]
        )

    def ending(self) -> str:
        frames_end = "\n  ]" if self._counts.frames else '{\n  "frames": []'
        return f'{frames_end},\n  "counts": {json.dumps(asdict(self._counts))}\n}}'


@lru_cache(maxsize=1024)
def _members(words: Words) -> str:
    members = {
        "words": [None if word is None else f"{word:07X}" for word in words],
        "messages": [{"type": message.type, **message.fields} for message in decode_frame(*words)],
    }
    return json.dumps(members)[1:-1]


class BitsText:
    def __init__(self) -> None:
        self._column = 0

    def text_of(self, bits: str) -> str:
        starts = range(_BITS_PER_LINE - self._column, len(bits), _BITS_PER_LINE)
        lines = [bits[: starts.start], *(bits[start : start + _BITS_PER_LINE] for start in starts)]
        self._column = len(lines[-1]) if starts else self._column + len(bits)
        return "\n".join(lines)

    def ending(self) -> str:
        return ""


class BitsJson:
    def __init__(self) -> None:
        self._start = '{"bits": "'

    def text_of(self, bits: str) -> str:
        start, self._start = self._start, ""
        return start + bits

    def ending(self) -> str:
        return self._start + '"}'
