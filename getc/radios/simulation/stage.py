"""All that a model needs from the frame: the clock, the scenario's surroundings, and where to report."""

import random
from pathlib import Path
from typing import Any

from getc.common.errors import InvalidValue
from getc.radios.simulation.clock import Clock
from getc.radios.simulation.records import RadioEvent, Tone
from getc.radios.simulation.times import read_time, show_length, show_time
from getc.scenario.sources import path_reader

MOST_EVENTS = 3_000_000
"""They are all kept in memory, at some hundreds of bytes each."""

StateChange = tuple[int, str | None, str]
"""time, state, label"""


class Stage:
    def __init__(self, folder: Path, duration: int, seed: int) -> None:
        self.clock = Clock()
        self.duration = duration
        """The scenario's own. A run may be told to be shorter or longer."""
        self.random = random.Random(seed)
        self.events: list[RadioEvent] = []
        self.rows: dict[str, list[StateChange]] = {}
        self.tracks: dict[str, list[Tone]] = {}
        self.inputs: list[str] = []
        """The files that the scenario names, which no output may replace."""
        self._read_path = path_reader(folder)

    def read_path(self, value: Any) -> str:
        """A reader for the name of a file, beside the scenario."""
        self.inputs.append(path := self._read_path(value))
        return path

    def read_moment(self, value: Any) -> int:
        """A reader for a time within the scenario."""
        if (time := read_time(value)) > self.duration:
            end = show_length(self.duration)
            raise InvalidValue(f"{show_length(time)} is after the end; the nearest is the duration, {end}")
        return time

    def report(self, source: str, kind: str, text: str = "", /, **details: Any) -> None:
        """The timeline shows "source: text", or nothing without a text. Details must suit JSON."""
        if len(self.events) >= MOST_EVENTS:
            now = show_time(self.clock.now)
            raise InvalidValue(
                f"the run passes the limit of {MOST_EVENTS:,} events at {now}; make it shorter"
            )
        self.events.append(RadioEvent(self.clock.now, source, kind, text, details))

    def set_state(self, row: str, state: str | None, label: str = "") -> None:
        """Rows are plotted in the order of their first state. None is blank."""
        self.rows.setdefault(row, []).append((self.clock.now, state, label))

    def add_track(self, track: str) -> None:
        """Something to listen to, even if it stays silent."""
        self.tracks.setdefault(track, [])

    def play(self, track: str, hz: float, length: int | None, level: float = 0.5, delay: int = 0) -> Tone:
        """Without a length, it sounds until `Tone.stop`. The tones of a track are added together."""
        start = self.clock.now + delay
        tone = Tone(hz, level, start, None if length is None else start + length)
        self.tracks.setdefault(track, []).append(tone)
        return tone
