"""One radio: its idle, wait and ready modes, its transmitter, and the controls that its user works."""

from collections.abc import Callable
from typing import Any

from getc.radios.gemarc_model import rules
from getc.radios.gemarc_model.air import Air, CallTones, spelled
from getc.radios.gemarc_model.caller import Caller
from getc.radios.gemarc_model.panel import Panel
from getc.radios.gemarc_model.programming import Group, Programming
from getc.radios.gemarc_model.repeater import Session
from getc.radios.gemarc_model.scanner import Scanner
from getc.radios.simulation.clock import Timer
from getc.radios.simulation.records import Tone

_READY_WAIT_LIGHT = {"off": "off", "idle": "off", "wait": "flashing", "ready": "on"}
_MISSES = {
    "busy": "it is busy with another call",
    "channel": "it does not scan that channel",
    "scan": "its scan was elsewhere during the collect tone",
}


class Radio:
    def __init__(self, name: str, programming: Programming, air: Air) -> None:
        self.name, self.programming = name, programming
        self.mode = "off"
        self.busy_hz, self.group, self.area = programming.busy_hz, programming.groups[0], 0
        self.is_off_hook = self.is_pressed = False
        self.when_connected: Callable[[], None] | None = None
        """For the user: called once, when the call being placed is ready."""
        self.when_ended: Callable[[], None] | None = None
        """For the user: called once, when the radio is idle and no longer trying."""
        self._air, self._stage, self._clock = air, air.stage, air.clock
        self._stage.add_track(name)
        self._stage.set_state(name, None)
        self.scanner, self.caller, self._panel = Scanner(self, air), Caller(self, air), Panel(name, air)
        self._session: Session | None = None
        self._carrier: tuple[Tone, Session | None] | None = None
        self._is_timed_out = False
        self._retries = self._first_tried = self._last_tried = 0
        self._timers: dict[str, Timer] = {}
        self.scanner.set_channels(programming.scan_areas[0])
        air.add_radio(self)

    # The controls.

    def power_on(self) -> None:
        if self.mode == "off":
            self._panel.set_light("power", "on")
            self._enter("idle")

    def power_off(self) -> None:
        self._cancel("retry")
        self._enter("off")
        self._panel.switch_off()

    def go_off_hook(self) -> None:
        if not self.is_off_hook:
            self.is_off_hook = True
            self._panel.set_light("call", "off")
            if self.mode == "idle":
                self._originate()
            elif self.mode == "ready" and not self._is_timed_out:
                self._update_transmitter()

    def go_on_hook(self) -> None:
        """A radio whose microphone never left the hook is cleared too."""
        self.is_off_hook = self.is_pressed = False
        if self.mode in ("wait", "ready") or self.is_retrying:
            self._cancel("retry")
            self._report("hang_up", "hangs up")
            self._enter("idle")

    def press(self) -> None:
        if not self.is_pressed:
            self.is_pressed = True
            self._panel.set_light("call", "off")
            if self.mode == "idle":
                self._originate()
            elif self.mode == "wait":
                self._retries = 0
            elif self.mode == "ready":
                self._update_transmitter()

    def release(self) -> None:
        self.is_pressed = False
        if self._is_timed_out:
            self._enter("idle")
        elif self.mode == "ready":
            self._update_transmitter()

    def select_area(self, area: int) -> None:
        self.area = area
        self.scanner.stop()
        self.scanner.set_channels(self.programming.scan_areas[area])
        if self.mode == "idle":
            self.scanner.start()

    @property
    def is_retrying(self) -> bool:
        return "retry" in self._timers and self._timers["retry"].is_pending

    # Modes.

    def _enter(self, mode: str) -> None:
        self.scanner.stop()
        self.caller.stop()
        self._cancel("fade")
        if self._session:
            del self._session.listeners[self]
        self._session, self._is_timed_out = None, False
        self.unkey()
        if mode != self.mode:
            self.mode = mode
            self._report("mode", mode=mode)
        self._panel.set_light("ready_wait", "flashing" if self.is_retrying else _READY_WAIT_LIGHT[mode])
        if mode == "idle":
            self.scanner.start()
        else:
            self._stage.set_state(self.name, None if mode == "off" else mode)
        if mode in ("idle", "off") and not self.is_retrying:
            self._tell_ended()

    def _tell_ended(self) -> None:
        tell, self.when_ended, self.when_connected = self.when_ended, None, None
        if tell:
            tell()

    def show_idle(self) -> None:
        self._stage.set_state(self.name, "retry" if self.is_retrying else "idle")

    def _originate(self) -> None:
        tones = spelled(self.group.code)
        self._cancel("retry")
        if not self.group.originate:
            self._report("invalid_group", f"may not call {tones}: high tone", tones=tones)
            self._panel.sound_invalid_group()
            self._enter("idle")
            return
        self.caller.code, self._retries, self._first_tried = self.group.code, 0, self._clock.now
        self._report("originate", f"calls {tones}", tones=tones)
        self._try_channels()

    def _try_channels(self) -> None:
        self._last_tried = self._clock.now
        self._enter("wait")
        self.caller.start(self.programming.originate_areas[self.area])

    def find_no_channel(self) -> None:
        if self.programming.retry and self._retries < rules.RETRIES:
            if not self._retries:
                self._report("all_busy", "finds no channel, and will try again every 20 s")
            self._start(
                "retry", max(self._last_tried + rules.RETRY_INTERVAL - self._clock.now, 0), self._retry
            )
        else:
            self._report("no_channel", "finds no channel: low tone")
            self._panel.sound_no_channel()
        self._enter("idle")

    def _retry(self) -> None:
        self._retries += 1
        self._report("retry", "tries again", number=self._retries)
        self._try_channels()

    def connect(self, session: Session) -> None:
        name, ms = session.repeater.name, (self._clock.now - self._first_tried) / 1000
        notes = self.programming.alert_notes["originate"]
        text = f"ready on {name} after {ms:,.0f} ms: {_alert_text(notes)}"
        self._report("connected", text, repeater=name, access_ms=ms)
        self._join(session, "originate", notes)
        tell, self.when_connected = self.when_connected, None
        if tell:
            tell()

    def receive(self, session: Session, call: str, group: Group) -> None:
        name, is_silent = session.repeater.name, session.repeater.channel in self.programming.silent_channels
        notes = 0 if is_silent else self.programming.alert_notes[f"{call}_call"]
        has_alarm = call in self.programming.alarm_on
        signs = _alert_text(notes) + ", CALL light" * group.call_light + ", external alarm" * has_alarm
        text = f"{call} call {spelled(group.code)} on {name}: {signs}"
        self._report("called", text, call=call, tones=spelled(group.code), repeater=name, alarm=has_alarm)
        if group.call_light:
            self._panel.set_light("call", "on")
        self._cancel("retry")
        self.when_connected = None
        self._join(session, f"{call}_call", notes)

    def report_miss(self, call: CallTones) -> None:
        repeater = call.session.repeater
        if self.mode != "off" and repeater.busy_hz == self.busy_hz:
            reason = "scan" if self.mode == "idle" else "busy"
            reason = reason if repeater.channel in self.scanner.places else "channel"
            text = f"misses call {spelled(call.code)} on {repeater.name}: {_MISSES[reason]}"
            self._report("missed", text, tones=spelled(call.code), repeater=repeater.name, reason=reason)

    def _join(self, session: Session, alert: str, notes: int) -> None:
        self._enter("ready")
        self._session, session.listeners[self] = session, None
        session.reached.add(self)
        self._panel.sound_notes(alert, notes)
        self._update_transmitter()

    def notice_drop(self) -> None:
        # A half-duplex radio hears nothing while it transmits.
        if not self._is_timed_out and (self.programming.is_duplex or not self._carrier):
            self._start("fade", self._air.settings.fade_time, self._lose_busy_tone)

    def _lose_busy_tone(self) -> None:
        self._report("busy_tone_lost")
        self._enter("idle")

    # The transmitter.

    def _update_transmitter(self) -> None:
        """In ready mode. A duplex radio transmits for as long as its handset is lifted."""
        session = self._session
        assert session is not None
        wanted = self.is_pressed or (self.programming.is_duplex and self.is_off_hook)
        if wanted and not self._carrier:
            self._report("transmit", "transmits", repeater=session.repeater.name)
            self.key(session)
            if self.programming.timer:
                self._start("timer", self.programming.timer, self._warn)
            if not self.programming.is_duplex:
                self._cancel("fade")
        elif self._carrier and not wanted:
            self._report("unkey")
            self.unkey()
            if not session.is_live:
                self.notice_drop()
        self._stage.set_state(self.name, "transmit" if self._carrier else "ready", session.repeater.name)

    def key(self, session: Session | None) -> None:
        self._carrier = (
            self._stage.play(self.name, self.busy_hz, None, self._air.settings.busy_level),
            session,
        )
        self._panel.set_light("xmit", "on")
        if session:
            session.repeater.carrier_on(session, self)

    def unkey(self) -> None:
        if self._carrier:
            (sound, session), self._carrier = self._carrier, None
            sound.stop(self._clock.now)
            self._panel.set_light("xmit", "off")
            self._panel.stop_timer_alert()
            self._cancel("timer")
            if session:
                session.repeater.carrier_off(session, self)

    def _warn(self) -> None:
        if self.programming.timer_warning:
            self._report("timer_warning", "has transmitted too long: pulsed tone")
            self._panel.sound_timer()
            self._stage.set_state(self.name, "timer warning")
        self._start("timer", self.programming.timer_warning, self._time_out)

    def _time_out(self) -> None:
        self._report("timed_out", "the carrier control timer stops the transmitter")
        self.unkey()
        self._is_timed_out = True
        self._stage.set_state(self.name, "timed out")

    def _start(self, timer: str, delay: int, action: Callable[[], None]) -> None:
        self._cancel(timer)
        self._timers[timer] = self._clock.after(delay, action)

    def _cancel(self, timer: str) -> None:
        if timer in self._timers:
            self._timers.pop(timer).cancel()

    def _report(self, kind: str, text: str = "", **details: Any) -> None:
        self._stage.report(self.name, kind, text, **details)


def _alert_text(notes: int) -> str:
    return f"{notes}-note alert" if notes else "no alert"
