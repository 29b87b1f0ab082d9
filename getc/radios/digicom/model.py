"""One DIGICOM 420: what it does with its keys and with the tones that it hears."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from getc.audio.tones.segments import tone
from getc.audio.tones.values import with_repeat_tones, without_repeat_tones
from getc.radios.digicom import calls
from getc.radios.digicom.air import Air, Transmission
from getc.radios.digicom.calls import CallPart, amount
from getc.radios.digicom.diva import LineSweep, diva_order
from getc.radios.digicom.options import MINI_10
from getc.radios.digicom.radio import DigicomRadio
from getc.radios.digicom.settings import DigicomSettings
from getc.radios.simulation.clock import Timer
from getc.radios.simulation.stage import Stage
from getc.radios.simulation.times import MINUTE, MS, SECOND, seconds

KEYS = ("call", "priority-call", "hang-up", "forward", "distress", "transfer", "power")
_QUIET_ENDS_CALL = 6 * SECOND
_PRIORITY_PTT = 500 * MS
_SWITCHES_OFF = 8 * 60 * MINUTE


class Digicom:
    def __init__(
        self, name: str, prom: DigicomRadio, line: int, settings: DigicomSettings, stage: Stage, air: Air
    ) -> None:
        self.name, self.prom, self._options, self._settings = name, prom, prom.options, settings
        self._stage, self._clock, self._air = stage, stage.clock, air
        self._selected = line
        self._channel = self._channel_of(line)
        self._tuned_since = 0
        self._is_on, self._is_in_call, self._is_waiting = True, False, False
        self._is_forwarding = self._is_monitoring = self._holds_distress = False
        self._sending: Transmission | None = None
        self._outbox: deque[tuple[int, list[CallPart]]] = deque()
        self._rung_by: Transmission | None = None
        self._called_number = ""
        self._timers: dict[str, Timer] = {}
        self._sweep = LineSweep(self._clock, self._attracts_scan, self._stop_scan)
        self._speaker = f"{name} speaker"
        stage.add_track(self._speaker)
        for channel in {each.channel for each in prom.lines.values() if each.channel is not None}:
            air.listeners[channel].append(self)
        self._note_use()
        self._stand_by()

    def _report(self, kind: str, text: str = "", **details: Any) -> None:
        self._stage.report(self.name, kind, text, **details)

    def _refuse(self, what: str, reason: str) -> None:
        self._report("refused", f"{what} does nothing: {reason}", what=what, reason=reason)

    def _set_timer(self, name: str, delay: int, action: Callable[..., None], *arguments: Any) -> None:
        self._cancel(name)
        self._timers[name] = self._clock.after(delay, action, *arguments)

    def _cancel(self, *names: str) -> None:
        for name in names:
            if name in self._timers:
                self._timers.pop(name).cancel()

    def _is_pending(self, name: str) -> bool:
        return name in self._timers and self._timers[name].is_pending

    def _channel_of(self, line: int) -> int:
        return self.prom.lines[line].channel or 0

    def _tune(self, channel: int) -> None:
        self._sweep.stop()
        self._channel, self._tuned_since = channel, self._clock.now

    def _is_busy(self, channel: int) -> bool:
        return any(each is not self._sending for each in self._air.on_channel[channel])

    def _show(self) -> None:
        conditions = {
            "transmitting": self._sending is not None,
            "in call": self._is_in_call,
            "scanning": self._sweep.is_running,
            "waiting": self._is_waiting,
            "standing by": self._is_on,
        }
        state = next((state for state, holds in conditions.items() if holds), None)
        channel = self._channel if self._sending is None else self._sending.channel
        self._stage.set_state(self.name, state, "" if state in (None, "scanning") else f"ch {channel}")

    # ---- standing by, and DIVA

    def _stand_by(self) -> None:
        self._is_waiting = False
        self._cancel("wait")
        self._tune(self._channel_of(self._selected))
        if self._is_on and not self._is_monitoring:
            dwell = (
                self._settings.rally_dwell if calls.rally_symbol(self.prom) else self._settings.carrier_dwell
            )
            self._sweep.start(diva_order(self.prom, self._selected), dwell)
        self._show()

    def _attracts_scan(self, line: int) -> bool:
        channel, rally = self._channel_of(line), calls.rally_symbol(self.prom)
        if rally is None or self._is_in_call:
            return self._is_busy(channel)
        parts = (each.sounding for each in self._air.on_channel[channel])
        return any(part is not None and (part.role, part.sent) == ("rally", rally) for part in parts)

    def _stop_scan(self, line: int) -> None:
        has_moved = self._channel != self._channel_of(line)
        self._tune(self._channel_of(line))
        if not self._is_in_call:
            self._report("scan_stopped", f"DIVA stops on line {line}", line=line, channel=self._channel)
            self._is_waiting = True
            if self._options["calling.enabled"]:
                lead = "diva.rally_tone_ms" if calls.rally_symbol(self.prom) else "diva.timer_1_ms"
                wait = (amount(self.prom, lead) + amount(self.prom, "diva.timer_2_ms")) * MS
                self._set_timer("wait", wait + self._settings.sequence_wait, self._resume_scan)
        elif has_moved:
            self._report("followed", f"follows the call to line {line}", line=line, channel=self._channel)
        self.air_changed()

    def _resume_scan(self) -> None:
        self._report("scan_resumed", "DIVA resumes")
        self._stand_by()

    def air_changed(self) -> None:
        self._sweep.plan()
        is_busy = self._is_busy(self._channel)
        if self._is_waiting and not is_busy:
            self._resume_scan()
        if self._outbox and self._sending is None and not is_busy:
            # Not at once: the other radios have yet to learn of this change.
            self._set_timer("reply", 0, self._send_next)
        if self._is_in_call and (is_busy or self._sending is not None):
            self._cancel("quiet")
        elif self._is_in_call and not self._is_pending("quiet"):
            self._set_timer("quiet", _QUIET_ENDS_CALL, self._end_call, "6 s of silence")
            if self._options["diva.follow_call"]:
                self._sweep.start(diva_order(self.prom, self._selected), self._settings.carrier_dwell)
        self._show()

    # ---- transmitting

    def _send(self, parts: Sequence[CallPart], channel: int | None = None, *, is_reply: bool = False) -> None:
        """A reply waits for the carrier that it answers to drop."""
        self._outbox.append((self._channel if channel is None else channel, list(parts)))
        if not is_reply:
            self._send_next()

    def _send_next(self) -> None:
        if self._sending is not None or not self._outbox:
            return
        channel, parts = self._outbox.popleft()
        self._tune(self._channel)
        sent = [
            {"role": part.role, "sent": part.sent}
            for part in parts
            if part.role not in ("carrier", "timer 1")
        ]
        words = ", ".join(f"{each['role']} {each['sent']}".strip() for each in sent)
        self._report("transmit", f"sends on channel {channel}: {words}", channel=channel, parts=sent)
        self._sending = Transmission(channel, str(self.prom.standard).lower(), parts)
        self._air.send(self._sending, self._finish_sending)
        self.air_changed()

    def _finish_sending(self) -> None:
        self._cut_carrier()
        if self._called_number and not self._is_pending("answer"):
            self._set_timer("answer", self._settings.acknowledgement_wait, self._give_up)
        self._send_next()
        if self._is_in_call or self._sending is not None:
            self.air_changed()
        else:
            self._stand_by()

    def _cut_carrier(self) -> None:
        if (sending := self._sending) is not None:
            self._sending, self._tuned_since = None, self._clock.now
            self._report("transmit_end")
            self._air.cut(sending)

    def _signal(self, role: str, sent: str) -> list[CallPart]:
        return calls.transmission(self.prom, [calls.sequence(self.prom, role, sent)])

    def _call_parts(self, line: int, number: str, *, is_distress: bool = False) -> list[CallPart]:
        status = [calls.sequence(self.prom, "status", calls.DISTRESS_STATUS)] * is_distress
        return calls.transmission(
            self.prom, [*calls.call_parts(self.prom, self.prom.lines[line], number), *status]
        )

    def _can_transmit(self, what: str, channel: int) -> bool:
        if channel not in self.prom.channels or self.prom.channels[channel].tx_hz is None:
            self._refuse(what, f"channel {channel} is forbidden")
            return False
        return True

    # ---- calls

    def _begin_call(self) -> None:
        self._is_waiting = False
        self._cancel("wait")
        limit = amount(self.prom, "timers.call_limit_seconds") * SECOND
        if not self._is_in_call and self._options["timers.limit_calls"] and limit:
            self._set_timer("limit", limit, self._end_call, "the time limit")
        self._is_in_call = True

    def _end_call(self, reason: str, *, announces: bool = True) -> None:
        self._report("call_ended", f"the call ends: {reason}", reason=reason)
        self._is_in_call = self._holds_distress = False
        self._called_number = ""
        self._cancel("quiet", "limit", "answer")
        self._outbox.clear()
        self._cut_carrier()
        if announces and self._options["calling.send_hang_up"]:
            self._send(self._signal("hang-up", calls.HANG_UP))
        else:
            self._stand_by()

    def _give_up(self) -> None:
        self._end_call("no acknowledgement", announces=False)

    def _place_call(self, line: int, number: str, *, is_distress: bool = False) -> None:
        self._tune(self._channel_of(line))
        self._begin_call()
        self._cancel("answer")
        number = number.replace("G", group := calls.tone_option(self.prom, "calling.group_tone", "G"))
        places = str(self._options["calling.group_digits"] or "")
        is_group = any(
            symbol == group and place in places for place, symbol in zip("ABCDE", number, strict=True)
        )
        self._called_number = (
            number if self._options["calling.decode_acknowledgement"] and not is_group else ""
        )
        self._report("calling", f"calls {number} on line {line}", line=line, number=number)
        self._send(self._call_parts(line, number, is_distress=is_distress))

    def hear(self, transmission: Transmission, part: CallPart, start: int) -> None:
        is_tuned = transmission.channel == self._channel and self._tuned_since <= start
        if not (self._is_on and is_tuned) or self._sending is not None or self._sweep.is_running:
            return
        if not self._options["calling.enabled"] or transmission.scheme != calls.scheme_of(self.prom):
            return
        symbols, tone_ms = without_repeat_tones(part.sent), part.ms / len(part.sent)
        if part.sent == calls.HANG_UP:
            decodes = self._options["calling.decode_hang_up"] and calls.tones_fit(
                self.prom, "hang_up", tone_ms
            )
            if decodes and self._is_in_call:
                self._end_call("the other end hung up", announces=False)
        elif part.sent == calls.DISTRESS_STATUS:
            if self._options["calling.decode_status"] and transmission is self._rung_by:
                self._hear_distress()
        elif self._called_number and symbols[:-1] == self._called_number:
            self._report("acknowledged", f"{self._called_number} acknowledges", number=self._called_number)
            self._called_number = ""
            self._cancel("answer")
        elif part.role != "rally" and (call := calls.would_ring(self.prom, symbols, tone_ms).call):
            self._ring(call, transmission)

    def _ring(self, call: str, transmission: Transmission) -> None:
        options, settings = self._options, self._settings
        caller = next(
            (without_repeat_tones(part.sent) for part in transmission.parts if part.role == "own"), None
        )
        self._report(
            "ring", f"rings: {call} call" + f" from {caller}" * bool(caller), call=call, caller=caller
        )
        self._rung_by = transmission
        self._begin_call()
        self._stage.play(self._speaker, settings.ring_hz, settings.ring_length)
        if options[f"calling.horn_on_{call}_call"]:
            self._report("horn", "sounds the horn", length_seconds=seconds(settings.horn_length))
        if call == "individual":
            self._answer()
        self.air_changed()

    def _answer(self) -> None:
        options, settings, reply = self._options, self._settings, []
        if options["calling.send_acknowledgement"]:
            sent = with_repeat_tones(f"{self.prom.own_number}{settings.acknowledgement_tone}")
            reply.append(calls.sequence(self.prom, "acknowledgement", sent))
        if not options["calling.local_ring"]:
            reply.append(CallPart("ring", "", (tone(settings.ring_hz, settings.ring_length / MS),)))
        if reply:
            self._send(calls.transmission(self.prom, reply), is_reply=True)
        if self._is_forwarding and (number := self.prom.lines[self._selected].call_number):
            dedicated = options["calling.dedicated_channel"]
            uses_dedicated = options["calling.forward_on_dedicated_channel"] and dedicated is not None
            channel = amount(self.prom, "calling.dedicated_channel") if uses_dedicated else self._channel
            if self._can_transmit("forwarding", channel):
                self._report("forwarded", f"forwards the call to {number}", number=number, channel=channel)
                self._send(self._call_parts(self._selected, number), channel, is_reply=True)

    @property
    def _alarm_number(self) -> str | None:
        line = self._options["alarm.line"]
        return (
            self.prom.lines[line].call_number if isinstance(line, int) and line in self.prom.lines else None
        )

    def _hear_distress(self) -> None:
        self._report("distress", "the call is a distress call")
        self._holds_distress = self._options["alarm.distress_transfer"] == "manual"
        if self._options["alarm.distress_transfer"] == "automatic":
            self._transfer_distress(is_reply=True)

    def _transfer_distress(self, *, is_reply: bool) -> None:
        self._holds_distress = False
        if (number := self._alarm_number) is None:
            self._refuse("transfer", "the alarm line has no number")
            return
        self._report("distress_transferred", f"passes the distress call to {number}", number=number)
        self._send(self._call_parts(self._selected, number, is_distress=True), is_reply=is_reply)

    # ---- the user

    def _note_use(self) -> None:
        if self._options["timers.off_after_8_hours"] and self._is_on:
            self._set_timer("off", _SWITCHES_OFF, self._switch_power)

    def _switch_power(self) -> None:
        self._is_on = not self._is_on
        self._report("power", f"switches {'on' if self._is_on else 'off'}", on=self._is_on)
        if self._is_in_call:
            self._end_call("power off", announces=False)
        self._outbox.clear()
        self._cut_carrier()
        self._cancel(*self._timers)
        self._is_forwarding = self._is_monitoring = False
        self._stand_by()

    def select(self, line: int) -> None:
        self._note_use()
        if self._is_in_call or self._sending is not None or not self._is_on:
            self._refuse("select", "the radio is not standing by")
        else:
            self._selected = line
            self._report("selected", f"selects line {line}", line=line)
            self._stand_by()

    def press(self, key: str) -> None:
        self._report("key", key=key)
        if key == "power":
            self._switch_power()
        elif not self._is_on or not self._options["calling.enabled"]:
            self._refuse(key, "the radio has no selective calling" if self._is_on else "the radio is off")
        elif key == "hang-up":
            self._hang_up()
        elif key == "forward":
            self._switch_forwarding()
        elif key == "distress":
            self._call_in_distress()
        elif key == "transfer" and self._holds_distress:
            self._transfer_distress(is_reply=False)
        elif key == "transfer":
            self._refuse(key, "no distress call is waiting")
        else:
            self._call(key)
        self._note_use()

    def _hang_up(self) -> None:
        if self._is_in_call:
            self._end_call("hung up")
        elif self._is_pending("alarm"):
            self._cancel("alarm")
            self._report("alarm_cancelled", "cancels the alarm")
        else:
            self._refuse("hang-up", "there is no call")

    def _switch_forwarding(self) -> None:
        if not self._options["calling.forwarding"] or self.prom.head == MINI_10:
            self._refuse("forward", "the radio has no forwarding")
        else:
            self._is_forwarding = on = not self._is_forwarding
            self._report("forwarding", f"forwarding {'on' if on else 'off'}", on=on)

    def _call_in_distress(self) -> None:
        if not self._options["alarm.distress_call"] or (number := self._alarm_number) is None:
            self._refuse("distress", "it needs alarm.distress_call, and an alarm.line with a number")
        elif self._can_transmit("distress", self._channel_of(self._selected)):
            self._place_call(self._selected, number, is_distress=True)

    def _call(self, key: str) -> None:
        line, channel = self._selected, self._channel_of(self._selected)
        on_busy = self._options["calling.on_busy_channel"]
        if (number := self.prom.lines[line].call_number) is None:
            self._refuse(key, f"line {line} has no number")
        elif not self._can_transmit(key, channel):
            return
        elif self._options["alarm.alarm_call"] and line == self._options["alarm.line"]:
            delay = amount(self.prom, "alarm.delay_seconds")
            self._report("alarm_set", f"will send the alarm in {delay} s", delay_seconds=delay)
            self._set_timer("alarm", delay * SECOND, self._place_call, line, number)
        elif not self._is_busy(channel) or (key, on_busy) == ("priority-call", "priority call"):
            self._place_call(line, number)
        elif on_busy == "presence tone" and not self._is_in_call:
            self._stand_by()
            self._send(self._signal("presence", self._settings.presence_tone))
        else:
            self._refuse(key, f"channel {channel} is busy")

    def talk(self, length: int) -> None:
        self._note_use()
        monitor = self._options["calling.ptt_monitor"]
        if not self._is_on:
            self._refuse("ptt", "the radio is off")
        elif self._is_in_call or not self._options["calling.enabled"]:
            self._speak(length)
        elif monitor == "monitor and priority" and length > _PRIORITY_PTT:
            self._set_timer("priority", _PRIORITY_PTT, self._speak, length - _PRIORITY_PTT)
        elif monitor in ("monitor", "monitor and priority"):
            self._is_monitoring = on = not self._is_monitoring
            self._report("monitor", f"monitor {'on' if on else 'off'}", on=on)
            self._stand_by()
        else:
            self._refuse("ptt", "there is no call")

    def _speak(self, length: int) -> None:
        if not self._can_transmit("ptt", self._channel):
            return
        self._begin_call()
        parts = [calls.carrier(length // MS, "speech")]
        if self._options["calling.ptt_tones"] and self.prom.standard == "CCIR":
            pressed = calls.sequence(self.prom, "ptt", calls.PTT_PRESSED)
            speech = calls.carrier(max(length // MS - pressed.ms, 0), "speech")
            parts = [pressed, speech, calls.sequence(self.prom, "release", calls.PTT_RELEASED)]
        self._send(parts)
