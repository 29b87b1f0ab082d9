"""What a radio, or the console, does to place a call. It knows only what it hears."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal

from msgspec import Struct

from getc.edacs.codewords import FRAME_BITS
from getc.edacs.messages import BUSY, QUEUED
from getc.site.calls import Call, Outcome
from getc.site.formats import (
    REPEATER_CODE,
    TRANSMISSION_TRUNKED,
    Burst,
    CallId,
    LinkMessage,
    Type,
    burst_to_bits,
)
from getc.site.timebase import BIT_CYCLES, TICK_CYCLES, ms

if TYPE_CHECKING:
    from getc.site.outside import Outside

PATIENCE = ms(10_000)
"""From the press of the key, whatever the reason for waiting."""

_MOST_REQUESTS = 8
_SLOTS_BY_TRY = (3, 8, 16)
_ANSWER_TIME = ms(330)
_CONSOLE_ANSWER_TIME = ms(600)
_QUEUE_REFRESH = ms(1500)
_CONFIRM_TIME = ms(300)
_HANDSHAKE_TIME = ms(105)
_HANDSHAKE_TRIES = 5
_REPEATER_TIME = ms(800)
_CONSOLE_KEY_PERIOD = ms(600)
_REMOTE_KEY_PERIOD = ms(150)
_AUDIO_TIME = ms(300)

Phase = Literal[
    "waiting", "requested", "queued", "confirming", "keying", "opening", "talking", "unkeying", "done"
]


class Caller(Struct):
    number: int
    id: CallId
    due: int
    phase: Phase = "waiting"
    channel: int = 0
    requests: int = 0
    tries_left: int = 0
    deadline: int = 0
    key_again: int = 0
    is_conventional: bool = False
    has_audio: bool = False
    last_payload: int = 0
    voice: str | None = None

    def _call(self, site: "Outside") -> Call:
        return site.calls[self.number - 1]

    def _enter(self, phase: Phase, due: int) -> None:
        self.phase, self.due = phase, due

    def end(self, site: "Outside", outcome: Outcome, cause: str | None = None) -> None:
        self.phase = "done"
        site.end_call(self._call(site), outcome, cause)

    # ---- when its time has come

    def act(self, site: "Outside") -> None:
        if self.phase in ("waiting", "requested", "queued", "confirming"):
            self._seek_channel(site)
        elif self.phase == "opening":
            self._open_repeater(site)
        elif self.phase == "talking":
            self._talk(site)
        elif self.tries_left:
            self._shake_hands(site)
        elif self.phase == "keying":
            self._enter("waiting", site.now)
        else:
            self.phase = "done"

    def _seek_channel(self, site: "Outside") -> None:
        call, was_queued = self._call(site), self.phase == "queued"
        self.channel = 0
        if site.now >= call.requested + PATIENCE:
            if was_queued or (call.was_queued and site.has_control):
                self.end(site, "refused", "queued too long")
            else:
                self.end(site, "lost", "no answer" if site.has_control else "no control channel")
        elif self._join_hang(site):
            return
        elif not site.has_control:
            self._enter("waiting", site.now + TICK_CYCLES)
            if site.seems_conventional and call.service == "voice" and call.to != "telephone":
                self._choose_repeater(site)
        elif self.requests >= _MOST_REQUESTS:
            self.end(site, "lost", "no answer")
        else:
            self._request(site)

    def _request(self, site: "Outside") -> None:
        if self.phase == "requested":
            site.note("call_repeated", call=self.number)
        if self.id.caller:
            # Slotted by the frames, with a wider choice after a try without an answer.
            slots = site.noise.randrange(_SLOTS_BY_TRY[min(self.requests, len(_SLOTS_BY_TRY) - 1)])
            start = site.next_slot() + slots * FRAME_BITS
            site.transmit(site.control, burst_to_bits(Burst.REQUEST, self.id), start)
            self._enter("requested", start * BIT_CYCLES + _ANSWER_TIME)
        else:
            site.console_says(LinkMessage(Type.REQUEST, call=self.id))
            self._enter("requested", site.now + _CONSOLE_ANSWER_TIME)
        self.requests += 1

    def _join_hang(self, site: "Outside") -> bool:
        """In its conversation's hang time, a radio keys on the working channel without asking."""
        for channel, carrier in site.carriers.items():
            if carrier.hang and self.continues(carrier.hang) and self.requests < _MOST_REQUESTS:
                self.requests += 1
                self._start_handshake(site, "keying", channel)
                return True
        return False

    def continues(self, hang: CallId) -> bool:
        mine = self.id
        if not mine.caller or (mine.service, mine.to) != (hang.service, hang.to):
            return False
        return mine.callee == hang.callee if mine.to == "group" else {*mine[1:]} == {*hang[1:]}

    def _start_handshake(self, site: "Outside", phase: Phase, channel: int) -> None:
        self.phase, self.channel, self.tries_left = phase, channel, _HANDSHAKE_TRIES
        self._shake_hands(site)

    def _shake_hands(self, site: "Outside") -> None:
        is_retry = self.tries_left < _HANDSHAKE_TRIES
        self.tries_left -= 1
        if not self.id.caller:
            site.console_says(LinkMessage(Type.CONSOLE_UNKEY, self.channel, call=self.id))
            self.due = site.now + 2 * _HANDSHAKE_TIME
            return
        delay = site.noise.randrange(4) * FRAME_BITS if is_retry else 0
        start = max(site.next_bit, self.last_payload + FRAME_BITS) + delay
        site.transmit(
            self.channel, burst_to_bits(Burst.KEY if self.phase == "keying" else Burst.UNKEY, self.id), start
        )
        self.due = start * BIT_CYCLES + _HANDSHAKE_TIME

    def _start_talking(self, site: "Outside", as_assigned: CallId | None) -> None:
        call = self._call(site)
        self.deadline = site.now + call.length
        if as_assigned:
            call.trunking = "transmission" if as_assigned.flags & TRANSMISSION_TRUNKED else "message"
        site.grant(call, self.channel)
        self._enter("talking", site.now)

    def _talk(self, site: "Outside") -> None:
        call = self._call(site)
        if call.service == "voice":
            self.has_audio = self.has_audio or site.passes_voice(self.channel)
        if site.now < self.deadline:
            self.due = min(self._keep_keyed(site, call), self.deadline)
            return
        was_repeated = self.has_audio or call.payload_repeated or (call.service != "voice" and not call.radio)
        if was_repeated or call.length < _AUDIO_TIME:
            self.end(site, "completed")
        else:
            self.end(site, "lost", "the channel repeated nothing")
        if not self.is_conventional:
            self._start_handshake(site, "unkeying", self.channel)

    def _keep_keyed(self, site: "Outside", call: Call) -> int:
        """Returns when to do so again."""
        if not call.radio and self.is_conventional:
            site.remote_key(self.channel)
            return site.now + _REMOTE_KEY_PERIOD
        if not call.radio:
            site.console_says(LinkMessage(Type.CONSOLE_KEY, self.channel, call=self.id))
            return site.now + _CONSOLE_KEY_PERIOD
        if call.service == "voice":
            word_ends = site.send_low_speed(
                self.channel, REPEATER_CODE if self.is_conventional else call.radio
            )
            return word_ends - 2 * TICK_CYCLES
        call.payload_sent += 1
        self.last_payload = max(site.next_bit, self.last_payload + FRAME_BITS)
        site.transmit(
            self.channel, burst_to_bits(Burst.PAYLOAD, self._payload(call.payload_sent)), self.last_payload
        )
        return self.last_payload * BIT_CYCLES + TICK_CYCLES

    def _payload(self, count: int) -> CallId:
        return CallId(count & 0xFF, self.id.caller, self.id.callee)

    # ---- with no control channel

    def _choose_repeater(self, site: "Outside") -> None:
        channel = site.conventional_channel(self._call(site))
        if site.has_talker(channel):
            self.end(site, "refused", "the conventional channel is in use")
            return
        self.channel, self.is_conventional, self.deadline = channel, True, site.now + _REPEATER_TIME
        self.key_again = 0
        self._enter("opening", site.now)

    def _open_repeater(self, site: "Outside") -> None:
        if site.has_control:
            self.is_conventional, self.channel = False, 0
            self._enter("waiting", site.now)
        elif self.key_again and site.carriers[self.channel].is_on_air and site.passes_voice(self.channel):
            self._start_talking(site, None)
        elif site.now >= self.deadline:
            self.end(site, "lost", "no control channel and no repeater")
        else:
            if site.now >= self.key_again:
                self.key_again = self._keep_keyed(site, self._call(site))
            self.due = site.now + TICK_CYCLES

    # ---- what it hears

    def is_named_in(self, kind: str, fields: Mapping[str, int]) -> bool:
        mine = self.id
        if mine.service == "data" or mine.to == "telephone":
            party = mine.callee if mine.to in ("group", "radio") else mine.caller
            wanted = "data_assignment" if mine.service == "data" else "interconnect_assignment"
            return kind == wanted and (fields["id"], fields["individual"]) == (party, mine.to != "group")
        if mine.to == "group":
            return kind == "group_assignment" and (fields["lid"], fields["group"]) == mine[1:]
        return kind == "individual_assignment" and (fields["caller"], fields["callee"]) == mine[1:]

    def hear_answer(self, site: "Outside", channel: int, heard: CallId | None = None) -> None:
        """From the control channel; or for the console, from the telephone line."""
        if self.phase not in ("requested", "queued"):
            return
        call = self._call(site)
        if channel == BUSY:
            self.end(site, "refused", "system busy")
        elif channel == QUEUED:
            self.requests = 0
            self._enter("queued", min(site.now + _QUEUE_REFRESH, call.requested + PATIENCE))
            site.note_queued(call)
        elif channel in site.carriers and call.radio:
            self.channel = channel
            self._enter("confirming", site.now + _CONFIRM_TIME)
        elif channel in site.carriers and site.carriers[channel].is_on_air and not site.has_talker(channel):
            self.channel = channel
            self._start_talking(site, heard)

    def hear_burst(self, site: "Outside", kind: int, heard: CallId) -> None:
        """On its working channel."""
        is_mine = heard.is_same_call(self.id)
        if kind == Burst.PAYLOAD:
            self._call(site).payload_repeated += heard[1:] == self.id[1:]
        elif self.phase == "confirming" and is_mine and kind in (Burst.CONFIRM, Burst.GO):
            self._start_handshake(site, "keying", self.channel)
        elif self.phase == "keying" and is_mine and kind == Burst.GO:
            self._start_talking(site, heard)
        elif kind in (Burst.DROP, Burst.HANG) or not is_mine:
            self.lose_channel(site)

    def lose_channel(self, site: "Outside") -> None:
        if self.phase == "talking":
            self.end(site, "lost", "the channel was dropped")
        elif self.phase == "unkeying":
            self.phase = "done"
        elif self.phase in ("confirming", "keying"):
            self.channel = 0
            self._enter("waiting", site.now)
