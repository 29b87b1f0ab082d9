"""The wait mode's search for a channel: check, burst, acquisition, call tones, and busy tone."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from getc.common.units import format_mhz
from getc.radios.gemarc_model import rules
from getc.radios.gemarc_model.air import Air, Slot, slots_of, spelled
from getc.radios.gemarc_model.programming import Code
from getc.radios.gemarc_model.repeater import Session
from getc.radios.simulation.clock import Timer
from getc.radios.simulation.records import Tone

if TYPE_CHECKING:
    from getc.radios.gemarc_model.radio import Radio


class Caller:
    def __init__(self, radio: "Radio", air: Air) -> None:
        self.code: Code = ()
        self._radio, self._air, self._clock, self._settings = radio, air, air.clock, air.settings
        self._untried: Iterator[int] = iter(())
        self._channel = 0
        self._session: Session | None = None
        self._sounds: list[Tone] = []
        self._sending_until = 0
        self._next: Timer | None = None

    def start(self, channels: tuple[int, ...]) -> None:
        self._untried = iter(channels)
        self._try_next_channel()

    def stop(self) -> None:
        if self._next:
            self._next.cancel()
        session, self._session, now = self._session, None, self._clock.now
        if session and session.call is None:
            session.callers.remove(self._radio)
        elif session and session.call and now < self._sending_until and session.callers[0] is self._radio:
            session.call.cut(now)
        while self._sounds:
            self._sounds.pop().stop(now)

    def _after(self, delay: int, action: Callable[..., None], *arguments: Any) -> None:
        self._next = self._clock.after(delay, action, *arguments)

    def _report(self, kind: str, text: str = "", **details: Any) -> None:
        self._air.stage.report(self._radio.name, kind, text, channel_hz=self._channel, **details)

    def _try_next_channel(self) -> None:
        self._session, self._channel = None, next(self._untried, 0)
        if self._channel:
            self._after(self._settings.channel_check, self._check_channel)
        else:
            self._radio.find_no_channel()

    def _check_channel(self) -> None:
        repeater = self._air.repeaters.get((self._channel, self._radio.busy_hz))
        if repeater and repeater.session:
            self._report("channel_busy")
            self._try_next_channel()
        else:
            self._report("busy_burst")
            self._radio.key(None)
            self._after(self._settings.busy_burst, self._end_burst)

    def _end_burst(self) -> None:
        self._radio.unkey()
        repeater = self._air.repeaters.get((self._channel, self._radio.busy_hz))
        self._session = repeater.interrogate(self._radio) if repeater else None
        # `send_tones` cancels this, unless the repeater fails during its acquisition tone.
        wait = max(self._settings.acquisition_timeout, rules.ACQUISITION + 1)
        self._after(wait, self._give_up, "no_acquisition", "no acquisition tone")

    def _give_up(self, reason: str, text: str) -> None:
        self._report("channel_failed", f"{text} on {format_mhz(self._channel)} MHz", reason=reason)
        self._try_next_channel()

    def send_tones(self) -> list[Slot]:
        """At the end of the acquisition tone."""
        assert self._next is not None
        self._next.cancel()
        lengths = (self._radio.programming.collect_length, rules.SECOND_OF_TWO)
        if len(self.code) == 4:
            lengths = (rules.EACH_OF_FOUR_FROM_MOBILE, rules.EACH_OF_FOUR_FROM_MOBILE)
        slots = slots_of(self.code, self._clock.now, *lengths)
        lengths_ms = [(slot.end - slot.start) / 1000 for slot in slots]
        self._report("call_tones", tones=spelled(self.code), tones_hz=self.code, lengths_ms=lengths_ms)
        self._radio.key(self._session)
        self._sounds, self._sending_until = self._air.play(self._radio.name, slots), slots[-1].end
        self._after(slots[-1].end - self._clock.now, self._end_tones)
        return slots

    def _end_tones(self) -> None:
        self._radio.unkey()
        assert self._session is not None
        call, now = self._session.call, self._clock.now
        assert call is not None
        # Only a four-tone caller listens to the tones that come back.
        last_tone = max(call.end, now) if len(self.code) == 4 else now
        window = rules.BUSY_WINDOW[len(self.code)]
        detect = min(self._settings.busy_detect, window)
        self._after(last_tone + detect - now, self._confirm, self._session, window - detect)

    def _confirm(self, session: Session, rest_of_window: int) -> None:
        call = session.call
        if not session.is_live:
            self._after(rest_of_window, self._give_up, "no_busy_tone", "no busy tone")
        elif len(self.code) == 4 and not (call and call.is_intact and call.code == self.code):
            self._give_up("wrong_tones", "its four tones do not come back")
        else:
            self._session = None
            self._radio.connect(session)
