"""One MDX: its keys, microphone, transmitter, speaker and display."""

from collections.abc import Sequence
from typing import Any

from getc.radios.mdx.air import Air, Carrier
from getc.radios.mdx.programming import Programming
from getc.radios.mdx.scan_list import ScanList
from getc.radios.mdx.scan_rules import CHANNEL_CHANGE_PAUSE
from getc.radios.mdx.scanner import Scanner
from getc.radios.mdx.settings import MdxSettings
from getc.radios.simulation.clock import Timer
from getc.radios.simulation.records import Tone
from getc.radios.simulation.stage import Stage
from getc.radios.simulation.times import MS, SECOND, seconds

KEYS = ("power", "scan", "up", "down", "add-delete", "clr", "pa", "t99", "horn")
_BURST_MUTE = 250 * MS
_T99_SHOWN = 2 * SECOND


class Mdx:
    """Each action changes the facts, and `refresh` works out what is then heard and shown."""

    def __init__(self, programming: Programming, settings: MdxSettings, stage: Stage, air: Air) -> None:
        self.programming, self.settings, self.stage, self._air = programming, settings, stage, air
        self.name, self._clock = programming.name, stage.clock
        self.scan_list = ScanList(programming, settings)
        self._scanner = Scanner(self)
        self.selected, self.is_scanning = programming.selected, programming.scanning
        self._is_on, self._is_off_hook, self._is_public_address = True, False, False
        self._t99_is_on, self._horn_is_on, self._is_called = programming.t99, programming.horn, False
        self._ptt_holds = 0
        self._sending: Carrier | None = None
        self._is_timed_out = False
        self._transmit_timer: Timer | None = None
        self._alert: Tone | None = None
        self._monitor_until = self._muted_until = self._t99_shown_until = self._burst_until = 0
        self._tuned: int | None = None
        self._tuned_since = 0
        self._heard: tuple[int, Carrier] | None = None
        self._display: tuple[str, list[str], list[str]] | None = None
        self._speaker = f"{self.name} speaker"
        stage.add_track(self._speaker)
        for hz in {channel.rx_hz for channel in programming.channels.values()}:
            air.listeners[hz].append(self)
        self._restart_scan()
        self.refresh()

    def report(self, kind: str, text: str = "", **details: Any) -> None:
        self.stage.report(self.name, kind, text, **details)

    def _refuse(self, what: str, reason: str) -> None:
        self.report("refused", f"{what} does nothing: {reason}", what=what, reason=reason)

    @property
    def priorities(self) -> dict[str, int]:
        return self.scan_list.priorities(self.selected, self.is_scanning)

    @property
    def _channel(self) -> int:
        """The one in the display."""
        return self.selected if self._scanner.channel is None else self._scanner.channel

    @property
    def _is_paused(self) -> bool:
        return self.is_scanning and self._is_off_hook and not self.programming.scan.off_hook

    def carrier_on(self, number: int) -> Carrier | None:
        return self._air.carrier(self.programming.channels[number].rx_hz, self)

    def _refresh_in(self, delay: int) -> int:
        return self._clock.after(delay, self.refresh).time

    def _restart_scan(self) -> None:
        if self._is_on and self.is_scanning and not self._is_paused and not self._ptt_holds:
            self._scanner.sweep()
        else:
            self._scanner.halt()

    def _halt_to_transmit(self) -> None:
        stays = self.programming.scan.transmit_on == "received"
        self._scanner.halt(self._scanner.channel if stays else None)

    # ---- the front panel

    def press(self, key: str, length: int) -> None:
        self.report("key", f"key {key}", key=key)
        if key != "add-delete":
            self.scan_list.finish_editing()
        if key == "power":
            self._switch_power()
        elif not self._is_on or self._ptt_holds:
            self._refuse(key, "PTT is held" if self._is_on else "the radio is off")
        elif key in ("pa", "t99") and self.is_scanning:
            self._refuse(key, "scan is on")
        elif key in ("up", "down"):
            self._change_channel(1 if key == "up" else -1)
        elif key == "clr":
            self._clear(length)
        else:
            {
                "scan": self._switch_scan,
                "add-delete": self._skip_channel if self.is_scanning else self._edit_scan_list,
                "pa": self._switch_public_address,
                "t99": self._switch_t99,
                "horn": self._switch_horn,
            }[key]()
        self.refresh()

    def _switch_power(self) -> None:
        self._is_on = not self._is_on
        self._stop_sending(with_burst=False)
        self._is_public_address = self._is_called = self._is_timed_out = False
        self._monitor_until = self._t99_shown_until = 0
        if self._alert is not None:
            self._alert.stop(self._clock.now)
        self._scanner.skipped.clear()
        self._restart_scan()

    def _switch_scan(self) -> None:
        self.is_scanning, self._is_public_address = not self.is_scanning, False
        self._scanner.skipped.clear()
        self._restart_scan()

    def _change_channel(self, step: int) -> None:
        numbers = list(self.programming.channels)
        self.selected = numbers[(numbers.index(self.selected) + step) % len(numbers)]
        self._is_public_address = False
        if self._scanner.state in ("stopped", "hang"):
            self._scanner.halt()
            self._scanner.stay(self.selected, CHANNEL_CHANGE_PAUSE)
        else:
            self._restart_scan()

    def _edit_scan_list(self) -> None:
        if reason := self.scan_list.refusal(self.selected):
            self._refuse("add-delete", reason)
        else:
            self.report("scan_list", channel=self.selected, rank=self.scan_list.step(self.selected))

    def _skip_channel(self) -> None:
        if self._scanner.state not in ("stopped", "hang"):
            self._refuse("add-delete", "scan has not stopped on a channel")
        elif (channel := self._channel) in self.priorities.values():
            self._refuse("add-delete", "a priority channel cannot be skipped")
        else:
            self.report("skipped", f"skips channel {channel} until scan is turned off", channel=channel)
            self._scanner.skipped.add(channel)
            self._scanner.sweep()

    def _clear(self, length: int) -> None:
        self._is_called = False
        if self._scanner.state in ("sweeping", "stopped"):
            self._refuse("clr", "in scan it works only during the hang time")
        elif length:
            self._monitor_until = self._refresh_in(length)
            self.report("monitor", f"monitors channel {self._channel}", channel=self._channel)

    def _switch_public_address(self) -> None:
        if self.programming.public_address:
            self._is_public_address = not self._is_public_address
        else:
            self._refuse("pa", "the radio has no public address option")

    def _switch_t99(self) -> None:
        if not self.programming.tone_tables:
            self._refuse("t99", "the radio has no tone table")
        elif self._is_called:
            self._refuse("t99", "clr must be pressed first")
        else:
            self._t99_is_on ^= self._clock.now < self._t99_shown_until
            self._t99_shown_until = self._refresh_in(_T99_SHOWN)

    def _switch_horn(self) -> None:
        self._horn_is_on = not self._horn_is_on
        self.report("horn_switch", f"horn alert {'on' if self._horn_is_on else 'off'}", on=self._horn_is_on)

    # ---- the microphone and transmitter

    def set_hook(self, is_off_hook: bool) -> None:
        was_paused, self._is_off_hook = self._is_paused, is_off_hook
        self.report("hook", f"microphone {'off' if is_off_hook else 'on'} hook", off_hook=is_off_hook)
        if self._is_paused != was_paused and not self._ptt_holds:
            (self._restart_scan if was_paused else self._halt_to_transmit)()
        self.refresh()

    def talk(self, length: int) -> None:
        self._ptt_holds += 1
        self._clock.after(length, self._release)
        if self._ptt_holds > 1:
            return
        if not self._is_on:
            self._refuse("ptt", "the radio is off")
        elif self._is_public_address:
            self.report("public_address", "the microphone feeds the speaker")
        else:
            self._halt_to_transmit()
            self._start_sending()
        self.refresh()

    def _start_sending(self) -> None:
        channel = self.programming.channels[self._channel]
        if channel.tx_hz is None:
            self._refuse("ptt", f"channel {channel.number} only receives")
            return
        text = f"transmits on channel {channel.number}"
        self.report("transmit", text, channel=channel.number, hz=channel.tx_hz, guard=channel.tx_guard)
        self._sending = self._air.key(channel.tx_hz, channel.tx_guard, self)
        if channel.timer and self.programming.timer:
            self._transmit_timer = self._clock.after(self.programming.timer, self._time_out)

    def _stop_sending(self, with_burst: bool) -> None:
        if self._transmit_timer is not None:
            self._transmit_timer.cancel()
        if (carrier := self._sending) is not None:
            self._sending = None
            has_burst = with_burst and carrier.guard is not None
            self.report("transmit_end", "stops transmitting" + ", with a burst" * has_burst, burst=has_burst)
            self._burst_until = self._refresh_in(self._air.unkey(carrier, with_burst))

    def _time_out(self) -> None:
        self.report("timed_out", "the carrier control timer runs out")
        self._is_timed_out = True
        self._stop_sending(with_burst=False)
        self._pulse_alert()

    def _pulse_alert(self) -> None:
        self._alert = self.stage.play(self._speaker, self.settings.alert_hz, self.settings.alert_pulse)
        self._transmit_timer = self._clock.after(2 * self.settings.alert_pulse, self._pulse_alert)

    def _release(self) -> None:
        self._ptt_holds -= 1
        if self._ptt_holds:
            return
        self._stop_sending(with_burst=True)
        if self._is_timed_out and self._alert is not None:
            self._alert.stop(self._clock.now)
        self._is_timed_out = False
        options = self.programming.scan
        if self._is_on and self.is_scanning and not self._is_paused:
            if options.hang_after_ptt or not options.off_hook:
                self._scanner.stay(self._channel, options.hang_time)
            else:
                self._scanner.sweep()
        self.refresh()

    # ---- the receiver

    def carrier_changed(self, hz: int) -> None:
        self._scanner.carrier_changed()
        self.refresh()
        channel = self.programming.channels[self._channel]
        if channel.rx_hz == hz and channel.rx_guard is not None:
            self._refresh_in(self.settings.guard_check)

    def _is_receiving(self, carrier: Carrier) -> bool:
        return self._tuned is not None and self.carrier_on(self._tuned) is carrier

    def hear_burst(self, carrier: Carrier) -> None:
        if self._is_receiving(carrier) and carrier.has_guard(
            self.programming.channels[self._channel].rx_guard
        ):
            self.report("burst_mute")
            self._muted_until = self._refresh_in(_BURST_MUTE)
            self.refresh()

    @property
    def _is_decoding_tones(self) -> bool:
        has_table = self.programming.channels[self._channel].tone_table is not None
        return has_table and self._t99_is_on and not self.is_scanning

    def hear_tones(self, carrier: Carrier, tones_hz: Sequence[float], since: int, remaining: int) -> None:
        channel = self.programming.channels[self._channel]
        if not (self._is_decoding_tones and self._is_receiving(carrier) and self._tuned_since <= since):
            return
        if channel.tone_table is None or not (
            channel.rx_guard is None or carrier.has_guard(channel.rx_guard)
        ):
            return
        table = self.programming.tone_tables[channel.tone_table - 1]
        if call := table.answered_call(channel.calls, tones_hz, self.settings):
            self._is_called = True
            self.report("called", f"{call} call: alert tone", call=call, alert_seconds=seconds(remaining))
            self._alert = self.stage.play(self._speaker, self.settings.alert_hz, remaining)
            carrier.tones.append(self._alert)  # it ends with the second tone, even if that is cut short
            if self._horn_is_on:
                self.report("horn", "sounds the horn", length_seconds=seconds(self.settings.horn_length))
            self.refresh()

    def _audible(self) -> tuple[int, Carrier] | None:
        now, number = self._clock.now, self._tuned
        if number is None or now < self._muted_until or (carrier := self.carrier_on(number)) is None:
            return None
        in_scan = self._scanner.state != "halted"
        if now < self._monitor_until or (
            self._is_off_hook and self.settings.off_hook_monitors and not in_scan
        ):
            return number, carrier
        guard = self.programming.channels[number].rx_guard
        is_decoded = carrier.has_guard(guard) and now >= carrier.start + self.settings.guard_check
        if guard is not None and (self.programming.scan.channel_guard or not in_scan) and not is_decoded:
            return None
        return None if self._is_decoding_tones and not self._is_called else (number, carrier)

    # ---- what is heard and shown

    def refresh(self) -> None:
        is_keyed = self._ptt_holds > 0 or self._clock.now < self._burst_until
        tuned = self._channel if self._is_on and not is_keyed and self._scanner.state != "sweeping" else None
        if tuned != self._tuned:
            self._tuned, self._tuned_since = tuned, self._clock.now
            self._muted_until = 0
        self._update_speaker()
        self._update_display()
        state = self._state()
        is_labelled = state not in (None, "scanning", "public address")
        self.stage.set_state(self.name, state, self.programming.channels[self._channel].label * is_labelled)

    def _update_speaker(self) -> None:
        before, self._heard = self._heard, self._audible()
        if before is not None and self._heard is None:
            has_tail = before[0] == self._tuned and self.carrier_on(before[0]) is None
            text = "speaker closes" + ", with a squelch tail" * has_tail
            self.report("speaker_closed", text, channel=before[0], squelch_tail=has_tail)
        elif self._heard is not None and (before is None or before[0] != self._heard[0]):
            self.report(
                "speaker_opened", f"speaker opens on channel {self._heard[0]}", channel=self._heard[0]
            )

    def _state(self) -> str | None:
        if not self._is_on:
            return None
        conditions = {
            "timed out": self._is_timed_out,
            "transmitting": self._sending is not None or self._clock.now < self._burst_until,
            "public address": self._is_public_address and self._heard is None,
            "priority sample": self._scanner.is_sampling,
            "receiving": self._heard is not None,
            "scanning": self._scanner.state == "sweeping",
            "hang time": self._scanner.state == "hang",
        }
        return next((state for state, holds in conditions.items() if holds), "muted")

    def _update_display(self) -> None:
        text = self.programming.channels[self._channel].label
        if self._clock.now < self._t99_shown_until:
            text = "T99 ON" if self._t99_is_on else "T99 OFF"
        elif self._is_public_address:
            text = "Pub Addr"
        ranks = (rank for rank, number in self.priorities.items() if number == self._channel)
        rank = next(ranks, self.scan_list.rank(self._channel))
        lit = ["SCN"] * (self.is_scanning and not self._is_paused) + ([rank] if rank else [])
        flashing = ["SCN"] * self._is_paused + ["T99"] * self._is_called
        display = (text, lit, flashing) if self._is_on else ("", [], [])
        if display != self._display:
            text, lit, flashing = self._display = display
            words = " ".join([f"display [{text}]", *lit, *(f"{name} flashing" for name in flashing)])
            self.stage.report(self.name, "display", words, shows=text, lit=lit, flashing=flashing)
