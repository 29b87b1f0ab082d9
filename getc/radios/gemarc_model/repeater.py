"""A GE-MARC repeater: it answers a burst of busy tone, passes on the call tones, and drops when unused."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from getc.common.units import format_mhz
from getc.radios.gemarc_model import rules
from getc.radios.gemarc_model.air import Air, CallTones, Slot, slots_of, spelled
from getc.radios.simulation.clock import Timer
from getc.radios.simulation.records import Tone

if TYPE_CHECKING:
    from getc.radios.gemarc_model.radio import Radio


class RepeaterSetup(NamedTuple):
    name: str
    channel: int
    busy_hz: float
    collect_length: int


@dataclass(eq=False)
class Session:
    """From the repeater's keying up until it drops. Radios are kept in dicts for their order."""

    repeater: "Repeater"
    start: int
    sounds: list[Tone]
    is_live: bool = True
    callers: list["Radio"] = field(default_factory=list)
    talkers: dict["Radio", None] = field(default_factory=dict)
    listeners: dict["Radio", None] = field(default_factory=dict)
    reached: set["Radio"] = field(default_factory=set)
    call: CallTones | None = None
    drop: Timer | None = None


class Repeater:
    def __init__(self, setup: RepeaterSetup, air: Air) -> None:
        self.name, self.channel, self.busy_hz, self._collect_length = setup
        self.session: Session | None = None
        self.calls = 0
        self._air, self._stage, self._clock = air, air.stage, air.clock
        self._is_failed = False
        self._earlier_time_on_air = 0
        air.repeaters[self.channel, self.busy_hz] = self
        self._stage.add_track(self.name)
        self._stage.set_state(self.name, None)

    @property
    def time_on_air(self) -> int:
        return self._earlier_time_on_air + (self._clock.now - self.session.start if self.session else 0)

    def interrogate(self, radio: "Radio") -> Session | None:
        """At the end of a radio's burst. Returns the session if the radio hears the acquisition tone."""
        if self._is_failed:
            return None
        session = self.session or self._key_up()
        left = session.start + rules.ACQUISITION - self._clock.now
        if left < self._air.settings.tone_detect or radio.programming.acquisition_hz != rules.ACQUISITION_HZ:
            return None
        session.callers.append(radio)
        return session

    def _key_up(self) -> Session:
        now = self._clock.now
        sounds = self._air.play(self.name, [Slot(rules.ACQUISITION_HZ, now, now + rules.ACQUISITION)])
        sounds.append(self._stage.play(self.name, self.busy_hz, None, self._air.settings.busy_level))
        self.session = session = Session(self, now, sounds)
        self._stage.report(self.name, "acquisition_tone", channel_hz=self.channel)
        self._stage.set_state(self.name, "signalling")
        self._await_silence(session)
        self._clock.after(rules.ACQUISITION, self._take_tones, session)
        return session

    def _take_tones(self, session: Session) -> None:
        if not session.is_live:
            return
        if not session.callers:
            self._show_use(session)
            return
        sent = [radio.caller.send_tones() for radio in session.callers]
        code, now, outcome = tuple(slot.hz for slot in sent[0]), self._clock.now, self._air.settings.collision
        is_garbled = outcome == "garble" and any(slots != sent[0] for slots in sent)
        if len(sent) > 1:
            names = [radio.name for radio in session.callers]
            result = "their tones are garbled" if is_garbled else f"the tones of {names[0]} get through"
            text = f"{' and '.join(names)} call at once; {result}"
            self._stage.report(self.name, "collision", text, radios=names, garbled=is_garbled)
        slots = sent[0]
        if len(code) == 4:
            slots = slots_of(code, slots[-1].end, self._collect_length, rules.EACH_OF_FOUR_FROM_REPEATER)
        session.call = call = CallTones(session, code, slots, is_garbled)
        for part in sent if is_garbled else [slots]:
            call.sounds += self._air.play(self.name, part, 1 / len(sent) if is_garbled else 1)
        self._clock.at(call.end, self._show_use, session)
        if not is_garbled:
            self.calls += 1
            self._clock.after(slots[0].start - now, self._report_call, call)
            self._air.announce(call)
            self._clock.at(call.end + rules.BUSY_WINDOW[len(code)] + 1, self._report_misses, call)

    def _report_call(self, call: CallTones) -> None:
        if call.is_intact:
            tones = spelled(call.code)
            text = f"sends call {tones} on {format_mhz(self.channel + rules.RX_ABOVE_TX_HZ)} MHz"
            lengths = [(slot.end - slot.start) / 1000 for slot in call.slots]
            self._stage.report(
                self.name, "call_tones", text, tones=tones, tones_hz=call.code, lengths_ms=lengths
            )

    def _report_misses(self, call: CallTones) -> None:
        for radio in self._air.addressed_by(call.code) if call.is_intact else ():
            if radio not in call.session.reached and radio not in call.session.callers:
                radio.report_miss(call)

    def carrier_on(self, session: Session, radio: "Radio") -> None:
        """Every transmission carries busy tone, which holds the channel."""
        if session.is_live:
            session.talkers[radio] = None
            if session.drop:
                session.drop.cancel()
            self._show_use(session)

    def carrier_off(self, session: Session, radio: "Radio") -> None:
        if session.is_live:
            del session.talkers[radio]
            if not session.talkers:
                self._await_silence(session)
            self._show_use(session)

    def _await_silence(self, session: Session) -> None:
        session.drop = self._clock.after(
            rules.REPEATER_DROP, self._drop, "drops, after 5 s without busy tone"
        )

    def _show_use(self, session: Session) -> None:
        tones_end = (
            session.call.end if session.call else session.start + rules.ACQUISITION + bool(session.callers)
        )
        if session.is_live and self._clock.now >= tones_end:
            label = spelled(session.call.code) if session.call and session.call.is_intact else ""
            self._stage.set_state(self.name, "transmit" if session.talkers else "hanging on", label)

    def _drop(self, text: str) -> None:
        session, now = self.session, self._clock.now
        assert session is not None
        self._earlier_time_on_air, self.session, session.is_live = self.time_on_air, None, False
        for sound in session.sounds:
            sound.stop(now)
        if session.drop:
            session.drop.cancel()
        if session.call:
            session.call.cut(now)
        self._stage.report(self.name, "drop", text)
        self._stage.set_state(self.name, None)
        for radio in session.listeners:
            radio.notice_drop()

    def set_failed(self, is_failed: bool) -> None:
        if is_failed != self._is_failed:
            self._is_failed = is_failed
            self._stage.report(self.name, *(("fail", "fails") if is_failed else ("repair", "is repaired")))
            if self.session:
                self._drop("")
            self._stage.set_state(self.name, "failed" if is_failed else None)
