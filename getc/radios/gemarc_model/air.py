"""What joins the radios to the repeaters: who is on which frequency, and the call tones now on the air."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from getc.audio.tones.encoding import gemarc_spelling
from getc.radios.gemarc_model.programming import Code
from getc.radios.gemarc_model.settings import Settings
from getc.radios.simulation.records import Tone
from getc.radios.simulation.stage import Stage

if TYPE_CHECKING:
    from getc.radios.gemarc_model.radio import Radio
    from getc.radios.gemarc_model.repeater import Repeater, Session


class Slot(NamedTuple):
    hz: float
    start: int
    end: int


def slots_of(code: Code, start: int, collect_length: int, later_length: int) -> list[Slot]:
    slots = [Slot(code[0], start, start + collect_length)]
    for hz in code[1:]:
        slots.append(Slot(hz, slots[-1].end, slots[-1].end + later_length))
    return slots


def spelled(code: Sequence[float]) -> str:
    """As `getc tone` writes a call."""
    return gemarc_spelling(code)


@dataclass(eq=False)
class CallTones:
    """A call as a repeater sends it out."""

    session: "Session"
    code: Code
    slots: list[Slot]
    is_garbled: bool
    cut_at: int | None = None
    sounds: list[Tone] = field(default_factory=list)

    @property
    def end(self) -> int:
        return self.slots[-1].end

    @property
    def is_intact(self) -> bool:
        return self.cut_at is None and not self.is_garbled

    def cut(self, now: int) -> None:
        if self.cut_at is None and now < self.end:
            self.cut_at = now
            for sound in self.sounds:
                sound.stop(now)


class Air:
    def __init__(self, stage: Stage, settings: Settings) -> None:
        self.stage, self.clock, self.settings = stage, stage.clock, settings
        self.repeaters: dict[tuple[int, float], Repeater] = {}
        """By channel and busy tone: adjacent areas share a channel by using different tones."""
        self._by_collect: dict[float, list[Radio]] = defaultdict(list)
        self._by_code: dict[Code, list[Radio]] = defaultdict(list)
        self._calls: list[CallTones] = []

    def add_radio(self, radio: "Radio") -> None:
        for hz in radio.scanner.collects:
            self._by_collect[hz].append(radio)
        for code in radio.scanner.calls:
            self._by_code[code].append(radio)

    def addressed_by(self, code: Code) -> Sequence["Radio"]:
        return self._by_code.get(code, ())

    def calls_under_way(self) -> Iterable[CallTones]:
        if self._calls:
            self._calls = [call for call in self._calls if call.end > self.clock.now and call.is_intact]
        return self._calls

    def announce(self, call: CallTones) -> None:
        """Only the radios that could stop for it are told, so the others cost nothing."""
        self._calls = [*self.calls_under_way(), call]
        for hz in dict.fromkeys(call.code):
            for radio in self._by_collect.get(hz, ()):
                radio.scanner.consider(call)

    def play(self, track: str, slots: Iterable[Slot], share: float = 1) -> list[Tone]:
        level, now = self.settings.tone_level * share, self.clock.now
        return [self.stage.play(track, hz, end - start, level, start - now) for hz, start, end in slots]
