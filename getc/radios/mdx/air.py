"""The carriers on each frequency, with their Channel Guard and two-tone calls."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

from getc.audio.tones import dcs
from getc.audio.tones.segments import Segment
from getc.audio.tones.settings import ToneSettings
from getc.common.units import format_mhz
from getc.radios.mdx.channels import as_heard, is_tone
from getc.radios.mdx.settings import MdxSettings
from getc.radios.simulation.records import Tone
from getc.radios.simulation.stage import Stage
from getc.radios.simulation.times import SECOND

TRACK = "air"
_CALL_LEVEL = 0.7
_GUARD_LEVEL = _CALL_LEVEL * ToneSettings().guard_level


@dataclass(eq=False)
class Carrier:
    hz: int
    guard: str | None
    start: int
    sender: object
    tones: list[Tone] = field(default_factory=list)
    is_ending: bool = False

    def has_guard(self, guard: str | None) -> bool:
        return as_heard(guard) == as_heard(self.guard)


class Listener(Protocol):
    def carrier_changed(self, hz: int) -> None: ...

    def hear_burst(self, carrier: Carrier) -> None: ...

    def hear_tones(self, carrier: Carrier, tones_hz: Sequence[float], since: int, remaining: int) -> None: ...


class Air:
    """Of two carriers on one frequency, the earlier holds the receiver."""

    def __init__(self, stage: Stage, settings: MdxSettings) -> None:
        self._stage, self._settings = stage, settings
        self._carriers: dict[int, list[Carrier]] = defaultdict(list)
        self.listeners: dict[int, list[Listener]] = defaultdict(list)
        stage.add_track(TRACK)

    def carrier(self, hz: int, receiver: object) -> Carrier | None:
        return next((carrier for carrier in self._carriers[hz] if carrier.sender is not receiver), None)

    def key(self, hz: int, guard: str | None, sender: object = None) -> Carrier:
        carrier = Carrier(hz, guard, self._stage.clock.now, sender)
        self._carriers[hz].append(carrier)
        if guard is not None:
            for tone in self._play(carrier, float(guard) if is_tone(guard) else 0, None, _GUARD_LEVEL):
                tone.word = None if is_tone(guard) else dcs.word_of(guard)
        self._changed(hz)
        return carrier

    def send_call(self, carrier: Carrier, segments: Sequence[Segment]) -> None:
        start = length = 0
        for segment in segments:
            start, length = start + length, round(segment.seconds * SECOND)
            self._play(carrier, segment.hz[0], length, _CALL_LEVEL, start)
        detect = self._settings.tone_detect if len(segments) == 2 else self._settings.quick_call_detect
        since = carrier.start + max(start - detect, 0)
        tones_hz = [segment.hz[0] for segment in segments]
        if detect < length:
            self._stage.clock.after(start + detect, self._deliver, carrier, tones_hz, since, length - detect)

    def _deliver(self, carrier: Carrier, tones_hz: Sequence[float], since: int, remaining: int) -> None:
        if not carrier.is_ending:
            for listener in self.listeners[carrier.hz]:
                listener.hear_tones(carrier, tones_hz, since, remaining)

    def unkey(self, carrier: Carrier, with_burst: bool) -> int:
        """Returns how much longer the carrier stays for its burst."""
        now, burst = self._stage.clock.now, self._settings.burst
        carrier.is_ending = True
        for tone in carrier.tones:
            tone.stop(now)
        if carrier.guard is None or not with_burst:
            self._drop(carrier)
            return 0
        hz = float(carrier.guard) if is_tone(carrier.guard) else dcs.BITS_PER_SECOND
        for tone in self._play(carrier, hz, burst, _GUARD_LEVEL):
            tone.phase = (hz * (now - carrier.start) / SECOND + self._settings.burst_degrees / 360) % 1
        for listener in self.listeners[carrier.hz]:
            listener.hear_burst(carrier)
        self._stage.clock.after(burst, self._drop, carrier)
        return burst

    def _drop(self, carrier: Carrier) -> None:
        self._carriers[carrier.hz].remove(carrier)
        self._changed(carrier.hz)

    def _changed(self, hz: int) -> None:
        self._stage.set_state(
            f"{format_mhz(hz)} MHz", "carrier" if self._carriers[hz] else None, self._guard(hz)
        )
        for listener in self.listeners[hz]:
            listener.carrier_changed(hz)

    def _guard(self, hz: int) -> str:
        return self._carriers[hz][0].guard or "" if self._carriers[hz] else ""

    def _play(
        self, carrier: Carrier, hz: float, length: int | None, level: float, delay: int = 0
    ) -> list[Tone]:
        tones = [
            self._stage.play(track, hz, length, level, delay) for track in (TRACK, format_mhz(carrier.hz))
        ]
        carrier.tones += tones
        return tones
