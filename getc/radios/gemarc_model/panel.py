"""A radio's lights and alert tones."""

from getc.radios.gemarc_model import rules
from getc.radios.gemarc_model.air import Air
from getc.radios.simulation.clock import Timer
from getc.radios.simulation.records import Tone

_NOTES_PER_OCTAVE = 6


def speaker_of(name: str) -> str:
    return f"{name} speaker"


class Panel:
    def __init__(self, name: str, air: Air) -> None:
        self._name, self._stage, self._settings = name, air.stage, air.settings
        self._lights = dict.fromkeys(("power", "xmit", "ready_wait", "call"), "off")
        self._sounds: list[Tone] = []
        self._next_pulse: Timer | None = None
        self._stage.add_track(speaker_of(name))

    def set_light(self, light: str, state: str) -> None:
        if self._lights[light] != state:
            self._lights[light] = state
            self._stage.report(self._name, "light", light=light, state=state)

    def switch_off(self) -> None:
        self.silence()
        for light in self._lights:
            self.set_light(light, "off")

    def sound_notes(self, alert: str, count: int) -> None:
        if count:
            self._begin(alert, count)
            for note in range(count):
                hz, length = (
                    self._settings.alert_hz * 2 ** (note / _NOTES_PER_OCTAVE),
                    self._settings.alert_note,
                )
                self._play(hz, length, note * length)

    def sound_no_channel(self) -> None:
        self._begin("no_channel", 1)
        self._play(self._settings.alert_low_hz, rules.REFUSAL_ALERT)

    def sound_invalid_group(self) -> None:
        self._begin("invalid_group", 1)
        self._play(self._settings.alert_high_hz, rules.REFUSAL_ALERT)

    def sound_timer(self) -> None:
        """Pulses until `silence`."""
        self._begin("timer", None)
        self._pulse()

    def _pulse(self) -> None:
        self._play(self._settings.alert_hz, self._settings.alert_pulse)
        self._next_pulse = self._stage.clock.after(2 * self._settings.alert_pulse, self._pulse)

    def stop_timer_alert(self) -> None:
        if self._next_pulse:
            self.silence()

    def silence(self) -> None:
        if self._next_pulse:
            self._next_pulse.cancel()
            self._next_pulse = None
        while self._sounds:
            self._sounds.pop().stop(self._stage.clock.now)

    def _begin(self, alert: str, notes: int | None) -> None:
        self.silence()
        self._stage.report(self._name, "alert", alert=alert, notes=notes)

    def _play(self, hz: float, length: int, delay: int = 0) -> None:
        self._sounds.append(self._stage.play(speaker_of(self._name), hz, length, delay=delay))
