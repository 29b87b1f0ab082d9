"""The channels that DIGICOM radios share. A relay is taken to pass on all that it hears."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from getc.radios.digicom.calls import CallPart
from getc.radios.simulation.clock import Timer
from getc.radios.simulation.records import Tone
from getc.radios.simulation.stage import Stage
from getc.radios.simulation.times import MS, SECOND

TRACK = "air"


@dataclass(eq=False)
class Transmission:
    channel: int
    scheme: str
    parts: Sequence[CallPart]
    sounding: CallPart | None = None
    clear_since: int | None = None
    """Since when it has had the channel to itself."""
    timer: Timer | None = None
    tones: list[Tone] = field(default_factory=list)


class Listener(Protocol):
    def air_changed(self) -> None: ...

    def hear(self, transmission: Transmission, part: CallPart, start: int) -> None: ...


class Air:
    """A sequence is lost if another carrier overlaps it."""

    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self.on_channel: dict[int, list[Transmission]] = defaultdict(list)
        self.listeners: dict[int, list[Listener]] = defaultdict(list)
        stage.add_track(TRACK)

    def send(self, transmission: Transmission, done: Callable[[], None]) -> None:
        self.on_channel[transmission.channel].append(transmission)
        self._count_carriers(transmission.channel)
        self._begin_part(transmission, 0, done)

    def cut(self, transmission: Transmission) -> None:
        if transmission.timer is not None:
            transmission.timer.cancel()
        for tone in transmission.tones:
            tone.stop(self._stage.clock.now)
        self.on_channel[transmission.channel].remove(transmission)
        self._count_carriers(transmission.channel)
        self._changed(transmission.channel)

    def _count_carriers(self, channel: int) -> None:
        for transmission in (present := self.on_channel[channel]):
            transmission.clear_since = self._stage.clock.now if len(present) == 1 else None

    def _begin_part(self, transmission: Transmission, index: int, done: Callable[[], None]) -> None:
        if index == len(transmission.parts):
            done()
            return
        part = transmission.sounding = transmission.parts[index]
        delay, clock = 0, self._stage.clock
        for segment in part.segments:
            length = round(segment.seconds * SECOND)
            for hz in segment.hz:
                for track in (TRACK, f"channel {transmission.channel}"):
                    transmission.tones.append(
                        self._stage.play(track, hz, length, 0.7 / len(segment.hz), delay)
                    )
            delay += length
        transmission.timer = clock.after(part.ms * MS, self._end_part, transmission, index, clock.now, done)
        self._changed(transmission.channel)

    def _end_part(self, transmission: Transmission, index: int, start: int, done: Callable[[], None]) -> None:
        part = transmission.parts[index]
        is_clear = transmission.clear_since is not None and transmission.clear_since <= start
        if is_clear and part.sent and part.role != "dtmf":
            for listener in self.listeners[transmission.channel]:
                listener.hear(transmission, part, start)
        self._begin_part(transmission, index + 1, done)

    def _changed(self, channel: int) -> None:
        parts = [each.sounding for each in self.on_channel[channel] if each.sounding is not None]
        state = "collision" if len(parts) > 1 else "tones" if parts and parts[0].tones_hz else "carrier"
        self._stage.set_state(f"channel {channel}", state if parts else None, parts[0].sent if parts else "")
        for listener in self.listeners[channel]:
            listener.air_changed()
