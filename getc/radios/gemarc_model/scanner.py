"""The idle mode's search for calls. Its place in the scan is worked out when needed, and never stepped."""

from collections import defaultdict
from typing import TYPE_CHECKING

from getc.radios.gemarc_model import rules
from getc.radios.gemarc_model.air import Air, CallTones, spelled
from getc.radios.gemarc_model.programming import Code
from getc.radios.simulation.clock import Timer

if TYPE_CHECKING:
    from getc.radios.gemarc_model.radio import Radio


class Scanner:
    def __init__(self, radio: "Radio", air: Air) -> None:
        self.calls = radio.programming.decoded()
        self.collects = dict.fromkeys(code[0] for code in self.calls)
        self.places: dict[int, list[int]] = {}
        """Where each channel comes in the scan. A PROM may repeat one."""
        self._radio, self._air, self._clock, self._settings = radio, air, air.clock, air.settings
        self._count = 1
        self._is_scanning = False
        self._since = self._first_place = 0
        self._next: Timer | None = None

    def set_channels(self, channels: tuple[int, ...]) -> None:
        self.places, self._count = defaultdict(list), max(len(channels), 1)
        for place, channel in enumerate(channels):
            self.places[channel].append(place)
        self._first_place = self._air.stage.random.randrange(self._count)

    def start(self) -> None:
        self.stop()
        self._is_scanning, self._since = True, self._clock.now
        self._radio.show_idle()
        for call in self._air.calls_under_way():
            self.consider(call)

    def stop(self) -> None:
        if self._is_scanning:
            self._first_place += (self._clock.now - self._since) // self._settings.scan_dwell
        self._is_scanning = False
        if self._next:
            self._next.cancel()
            self._next = None

    def consider(self, call: CallTones) -> None:
        """Any of its tones that is one of our collect tones stops the scan, if that gets there in time."""
        if not self._is_scanning or not (places := self.places.get(call.session.repeater.channel)):
            return
        for index, slot in enumerate(call.slots):
            if slot.hz in self.collects:
                time = self._next_visit(places, max(slot.start + self._settings.tone_detect, self._clock.now))
                if time <= slot.end and (self._next is None or time < self._next.time):
                    if self._next:
                        self._next.cancel()
                    self._next = self._clock.at(time, self._stop_on, call, index)

    def _next_visit(self, places: list[int], earliest: int) -> int:
        """The radio decides at the end of its dwell on a channel."""
        dwell = self._settings.scan_dwell
        gone = max((earliest - self._since - 1) // dwell, 0)
        further = min((place - self._first_place - gone) % self._count for place in places)
        return self._since + (gone + further + 1) * dwell

    def _stop_on(self, call: CallTones, index: int) -> None:
        sender = call.session.repeater
        own = self._air.repeaters.get((sender.channel, self._radio.busy_hz), sender)
        # The repeater of the radio's own area drowns one of the adjacent area.
        if not call.is_intact or (own is not sender and own.session):
            self.start()
            return
        self.stop()
        self._air.stage.set_state(self._radio.name, "decoding")
        code, time = self._decode(call, index)
        if code is None:
            self._next = self._clock.at(time, self._pass_over, call)
        else:
            window = rules.BUSY_WINDOW[len(code)]
            detect = min(self._settings.busy_detect, window)
            self._next = self._clock.at(time + detect, self._look_for_busy_tone, call, code, time + window)

    def _decode(self, call: CallTones, index: int) -> tuple[Code | None, int]:
        """The call that follows a collect tone if it is ours, and when the radio knows."""
        slots = call.slots[index:]
        heard, candidates = tuple(slot.hz for slot in slots), list(self.calls)
        for count, slot in enumerate(slots, 1):
            if count == 2 and any(code[:2] == heard[:2] for code in candidates):
                # The second tone's length tells the two kinds of call apart.
                candidates = [code for code in candidates if len(code) == len(call.code)]
                if not any(code[:2] == heard[:2] for code in candidates):
                    return None, slot.end
            candidates = [code for code in candidates if code[:count] == heard[:count]]
            if not candidates:
                return None, slot.start + self._settings.group_window
        return (heard, call.end) if heard in candidates else (None, call.end + self._settings.group_window)

    def _pass_over(self, call: CallTones) -> None:
        self._air.stage.report(self._radio.name, "other_call", repeater=call.session.repeater.name)
        self.start()

    def _look_for_busy_tone(self, call: CallTones, code: Code, deadline: int) -> None:
        session = call.session
        if not call.is_intact:
            self._pass_over(call)
        elif session.is_live and session.repeater.busy_hz == self._radio.busy_hz:
            self._radio.receive(session, *self.calls[code])
        else:
            self._next = self._clock.at(deadline, self._find_no_busy_tone, call)

    def _find_no_busy_tone(self, call: CallTones) -> None:
        name, tones = call.session.repeater.name, spelled(call.code)
        text = f"hears call {tones} from {name} without its own busy tone, and scans on"
        self._air.stage.report(self._radio.name, "no_busy_tone", text, repeater=name, tones=tones)
        self.start()
