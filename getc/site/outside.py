"""All that is outside the GETCs, moved on a tick at a time. It meets them only at their pins and modems."""

import random
from bisect import insort
from collections.abc import Callable, Mapping
from typing import Any

from msgspec import Struct

from getc._native import lib
from getc.board.board import Board
from getc.edacs.codewords import FRAME_BITS
from getc.edacs.messages import decode_frame
from getc.mcs51.events import Event
from getc.scenario.model import (
    CONSOLE_END,
    DOWNLINK,
    AnyAction,
    AskSite,
    Fail,
    Identify,
    Patch,
    PlaceCall,
    Repair,
    Scenario,
)
from getc.site.air import Carrier, Frame
from getc.site.bits import SILENCE, as_received, read_tick, write_tick
from getc.site.callers import Caller
from getc.site.calls import Call, Outcome
from getc.site.console import Console
from getc.site.controllers import Controllers
from getc.site.faults import set_fault
from getc.site.formats import (
    LOW_SPEED_BIT_CYCLES,
    LOW_SPEED_BITS,
    Burst,
    LinkMessage,
    Type,
    line_packet,
    low_speed_word,
)
from getc.site.listeners import Listeners
from getc.site.service import Service
from getc.site.timebase import BIT_CYCLES, MARGIN_CYCLES, TICK_BITS, ms
from getc.site.traffic import next_call

_CONTROL_LOST_AFTER = ms(100)
_CONVENTIONAL_AFTER = ms(1500)
_SLOT_OFFSET_BITS = 4  # the control channel allows 0 to 15
_CONTROLLERS = {"site-controllers": (0, 1), "master-controller": (0,), "backup-controller": (1,)}
_NOTHING = SILENCE * TICK_BITS


class OutsideState(Struct):
    """All that the models remember, as plain data."""

    actions: list[AnyAction]
    """Still to come, the next one last."""
    next_traffic: PlaceCall | None
    carriers: dict[int, Carrier]
    controllers: Controllers
    console: Console
    listeners: Listeners
    service: Service
    now: int = 0
    calls: list[Call] = []
    callers: list[Caller] = []
    control: int = 0
    """The channel on which radios last heard frames."""
    last_frame: int = 0
    failed_controls: list[int] = []
    line_is_dead: bool = False


class Outside:
    def __init__(
        self,
        scenario: Scenario,
        boards: Mapping[int, Board],
        plan: Mapping[int, int],
        log: Callable[[Event], None],
    ) -> None:
        """`plan` has the frequency on which radios look for each channel."""
        self.scenario = scenario
        self._boards = boards
        self._plan = plan
        self._log = log
        self._homes = {radio.id: radio.conventional_channel for radio in scenario.radios}
        self.noise = random.Random(2 * scenario.seed)
        self.chance = random.Random(2 * scenario.seed + 1)
        self.control_bits_taps: list[Callable[[str], object]] = []
        self.adopt(
            OutsideState(
                actions=list(reversed(scenario.events)),
                next_traffic=next_call(scenario.traffic, 0, self.chance) if scenario.traffic else None,
                carriers={channel: Carrier() for channel in plan},
                controllers=Controllers([True, True]),
                console=Console(),
                listeners=Listeners(),
                service=Service(),
            )
        )

    def adopt(self, state: OutsideState) -> None:
        self.state = state
        self.now, self.calls, self.callers, self.carriers = (
            state.now,
            state.calls,
            state.callers,
            state.carriers,
        )

    def schedule(self, action: AnyAction) -> None:
        # Before those of the same time, so that it is taken after them.
        insort(self.state.actions, action, key=lambda other: (-other.at, other is not action))

    # ---- a tick

    def tick(self, now: int, on_air: list[int], heard: list[int]) -> None:
        """`on_air` and `heard` are the boards with something for the radios and for a serial port."""
        state = self.state
        self.now = state.now = now
        self._hear_air(on_air)
        self._hear_serial_ports(heard)
        self._take_actions()
        if any(state.controllers.is_alive):
            state.controllers.tick(self)
        if self.scenario.downlink:
            state.console.tick(self)
            self._carry_telephone_line()
        for caller in self.callers:
            while caller.due <= now and caller.phase != "done":
                caller.act(self)
        self.callers[:] = [caller for caller in self.callers if caller.phase != "done"]
        self._send_inbound()
        if not self.has_control:
            state.service.lose_control(
                self, any(self._shows_conventional(channel) for channel in self.carriers)
            )

    def finish(self, now: int) -> None:
        """At the end of the scenario, which need not be a tick."""
        self.now = now
        self._take_actions()
        for caller in self.callers:
            if caller.phase not in ("unkeying", "done"):
                caller.end(self, "lost", "the run ended")
        self.now = self.state.now

    def _shows_conventional(self, channel: int) -> bool:
        signals = self._boards[channel].signals
        return bool(signals["l1"] and signals["l2"] and signals["synth_lock"])

    def _hear_air(self, on_air: list[int]) -> None:
        control_bits = _NOTHING
        for channel, carrier in self.carriers.items():
            if channel not in on_air and not carrier.is_on_air:
                continue
            board = self._boards[channel]
            bits, is_tuned = read_tick(board.rf), board.synth.hz == self._plan[channel]
            if is_tuned and bits != _NOTHING:
                self._hear_channel(channel, as_received(bits, self.scenario.bit_errors.outbound, self.noise))
                if channel == self.state.control or (control_bits is _NOTHING and not self.has_control):
                    control_bits = bits
            if is_tuned and self._wires(channel) & lib.GETC_WIRE_TRANSMITTER_UP:
                carrier.is_on_air = True
            elif carrier.is_on_air:
                self._lose_carrier(channel)
        for tap in self.control_bits_taps:
            tap(control_bits)

    def _wires(self, channel: int) -> int:
        return int(self._boards[channel]._rig.c.state.levels[lib.GETC_GROUP_WIRES])

    def _lose_carrier(self, channel: int) -> None:
        if call_sign := self.carriers[channel].go_off_air():
            self.note("identified", channel=channel, call_sign=call_sign)
        self._clear_channel(channel)

    def _clear_channel(self, channel: int) -> None:
        self.state.listeners.leave(channel)
        for caller in self.callers:
            if caller.channel == channel:
                caller.lose_channel(self)

    def _hear_channel(self, channel: int, bits: str) -> None:
        for heard in self.carriers[channel].hear(bits, self.next_bit):
            if isinstance(heard, Frame):
                self._hear_frame(channel, heard)
                continue
            for caller in self.callers:
                if caller.channel == channel:
                    caller.hear_burst(self, *heard)
                elif heard.kind == Burst.HANG and caller.phase == "queued" and caller.continues(heard.call):
                    caller.due = self.now

    def _hear_frame(self, channel: int, frame: Frame) -> None:
        state = self.state
        if channel != state.control:
            self._clear_channel(channel)
            if self.has_control:
                return  # radios stay with the control channel that they have
        state.control, state.last_frame = channel, frame.start
        for kind, fields in decode_frame(frame.first, frame.second):
            if kind == "site_id":
                state.service.hear_site_id(self, channel, fields["site_id"], bool(fields["failsoft"]))
            elif kind.endswith("assignment"):
                for caller in self.callers:
                    if caller.id.caller and caller.is_named_in(kind, fields):
                        caller.hear_answer(self, fields["lcn"])
            state.listeners.hear(self, kind, fields)

    def _hear_serial_ports(self, heard: list[int]) -> None:
        for channel in heard:
            board = self._boards[channel]
            to_master, to_backup = board.master.read(), board.backup.read()
            if channel == CONSOLE_END:
                self.state.console.hear(self, to_master)
            else:
                self.state.controllers.hear(self, channel, 0, to_master)
                self.state.controllers.hear(self, channel, 1, to_backup)

    def _carry_telephone_line(self) -> None:
        ends = self._boards[DOWNLINK].line, self._boards[CONSOLE_END].line
        for sender, receiver in (ends, ends[::-1]):
            bits = read_tick(sender)
            if not self.state.line_is_dead and bits != _NOTHING:
                write_tick(receiver, as_received(bits, self.scenario.bit_errors.telephone_line, self.noise))

    def _send_inbound(self) -> None:
        for channel, carrier in self.carriers.items():
            if carrier.inbound:
                bits = carrier.inbound_bits(self.next_bit, self.noise)
                write_tick(
                    self._boards[channel].rf, as_received(bits, self.scenario.bit_errors.inbound, self.noise)
                )

    # ---- the scenario's events

    def _take_actions(self) -> None:
        state = self.state
        while state.actions and state.actions[-1].at <= self.now:
            self._take(state.actions.pop())
        while (call := state.next_traffic) and call.at <= self.now and self.scenario.traffic:
            if not call.radio or not self._is_calling(call.radio):
                self.place_call(call)
            state.next_traffic = next_call(self.scenario.traffic, call.at, self.chance)

    def _take(self, action: AnyAction) -> None:
        state = self.state
        if isinstance(action, PlaceCall):
            self.place_call(action)
        elif isinstance(action, Fail | Repair):
            self._set_fault(action.what, action.channel, isinstance(action, Fail))
        elif isinstance(action, Patch):
            state.console.set_patch(action.patch, action.groups)
        elif isinstance(action, Identify) and any(state.controllers.is_alive):
            state.controllers.identify.append(action.channel or 0)
        elif isinstance(action, Identify):
            self.note("not_identified", cause="there is no site controller to ask for it")
        elif isinstance(action, AskSite):
            state.console.ask_site()

    def _set_fault(self, what: str, channel: int | None, is_faulty: bool) -> None:
        state, cycle = self.state, self.now + MARGIN_CYCLES
        if what == "control-channel" and is_faulty:
            channel = state.control or 1
            state.failed_controls.append(channel)
            set_fault(self._boards, "board", channel, True, cycle)
        elif what == "control-channel":
            while state.failed_controls:
                set_fault(self._boards, "board", state.failed_controls.pop(), False, cycle)
        elif what == "telephone-line":
            state.line_is_dead = is_faulty
        elif what in _CONTROLLERS:
            for controller in _CONTROLLERS[what]:
                state.controllers.set_alive(controller, not is_faulty, self.now)
        else:
            set_fault(self._boards, what, channel, is_faulty, cycle)
        self.note("fail" if is_faulty else "repair", what=what, channel=channel)
        state.service.note_cause(self.now, "fail" if is_faulty else "repair", what)

    def _is_calling(self, radio: int) -> bool:
        return any(
            caller.id.caller == radio and caller.phase not in ("unkeying", "done") for caller in self.callers
        )

    def place_call(self, action: PlaceCall) -> Call:
        call = Call._of(len(self.calls) + 1, action)
        self.calls.append(call)
        what = {name: getattr(call, name) for name in ("radio", "to", "callee", "service", "emergency")}
        self.note("call_request", call.requested, call=call.number, **what)
        callee = self.state.listeners.patched(call.callee, self.now) if call.to == "group" else call.callee
        id = call._id(callee)
        is_repeat = any(
            caller.id == id and caller.phase not in ("unkeying", "done") for caller in self.callers
        )
        if is_repeat or (call.radio and self._is_calling(call.radio)):
            self.end_call(call, "refused", "the caller is already in a call")
        else:
            self.callers.append(Caller(call.number, id, self.now, voice=action.voice))
        return call

    # ---- for the models: what they can sense

    @property
    def next_bit(self) -> int:
        """The number of the first bit of the coming tick."""
        return self.now // BIT_CYCLES + 1

    @property
    def control(self) -> int:
        return self.state.control

    @property
    def _without_frames(self) -> int:
        return self.now - (self.state.last_frame + FRAME_BITS) * BIT_CYCLES

    @property
    def has_control(self) -> bool:
        return bool(self.state.control) and self._without_frames < _CONTROL_LOST_AFTER

    @property
    def seems_conventional(self) -> bool:
        return self._without_frames >= _CONVENTIONAL_AFTER

    def next_slot(self) -> int:
        return self.next_bit + (self.state.last_frame + _SLOT_OFFSET_BITS - self.next_bit) % FRAME_BITS

    def conventional_channel(self, call: Call) -> int:
        return self._homes.get(call.radio) or (call.callee or call.radio) % len(self.carriers) + 1

    def passes_voice(self, channel: int) -> bool:
        return not self._boards[channel]._rig.c.state.levels[lib.GETC_GROUP_LATCHES] & lib.GETC_LATCH_RUS_OUT

    def has_talker(self, channel: int) -> bool:
        return any(
            other.channel == channel and other.phase in ("opening", "talking") for other in self.callers
        )

    # ---- what they can do

    def transmit(self, channel: int, bits: str, first_bit: int) -> None:
        self.carriers[channel].inbound.append((first_bit, bits))

    def send_low_speed(self, channel: int, id: int) -> int:
        """One word, straight after any that is still going. Returns the cycle at which it will end."""
        carrier = self.carriers[channel]
        start = max(carrier.low_speed_until, self.now + MARGIN_CYCLES)
        board = self._boards[channel]._rig.owner
        if not lib.getc_schedule_low_speed(
            board, start, LOW_SPEED_BIT_CYCLES, low_speed_word(id), LOW_SPEED_BITS
        ):
            raise MemoryError
        carrier.low_speed_until = start + LOW_SPEED_BITS * LOW_SPEED_BIT_CYCLES
        return carrier.low_speed_until

    def controller_says(self, channel: int, controller: int, data: bytes) -> None:
        board = self._boards[channel]
        (board.backup if controller else board.master).write(data)

    def console_says(self, message: LinkMessage) -> None:
        self._boards[CONSOLE_END].master.write(message.framed())

    def remote_key(self, channel: int) -> None:
        """On the station's own telephone line."""
        self._boards[channel].line.write(line_packet(LinkMessage(Type.REMOTE_KEY)))

    # ---- what they report

    def note(self, kind: str, at: int = 0, **details: Any) -> None:
        self._log(Event(max(self.now, at), kind, details))

    def note_controller(self, name: str) -> None:
        self.state.service.hear_controller(self, name)

    def note_queued(self, call: Call) -> None:
        if not call.was_queued:
            call.was_queued = True
            self.note("call_queued", call=call.number)

    def grant(self, call: Call, channel: int) -> None:
        call.granted, call.channel = self.now, channel
        call.mode = self.state.service.mode if call.trunking else "conventional"
        self.note("call_granted", call=call.number, channel=channel, access_cycles=self.now - call.requested)

    def end_call(self, call: Call, outcome: Outcome, cause: str | None) -> None:
        call.ended, call.outcome, call.cause = max(self.now, call.requested), outcome, cause
        self.note(
            "call_ended", call.requested, call=call.number, outcome=outcome, cause=cause, channel=call.channel
        )
