"""The master and backup site controllers. They share what they know, until both have failed."""

from typing import TYPE_CHECKING

from msgspec import Struct

from getc.edacs.messages import BUSY, QUEUED
from getc.scenario.model import DOWNLINK
from getc.site.formats import (
    EMERGENCY,
    FROM_CONSOLE,
    NO_SYNC,
    ON_BACKUP,
    STATE_MASK,
    TRANSMISSION_TRUNKED,
    WITH_A_CALL,
    CallId,
    LinkMessage,
    Order,
    State,
    Type,
    identify_message,
    take_messages,
)
from getc.site.timebase import ms

if TYPE_CHECKING:
    from getc.site.outside import Outside

NAMES = ("master", "backup")
QUEUE_LENGTH = 32

_BOARD_TIMEOUT = ms(1600)
_CONTROL_TIMEOUT = ms(300)
_APPOINT_AGAIN = ms(150)
# At power-on board 1 is to be the control channel. With S3-8 open it does not report, but starts itself.
_WAIT_FOR_BOARD_1 = ms(600)
_OFFER_TIMEOUT = ms(90)
_OFFER_TRIES = 3
_REQUEST_LIFE = ms(4000)
_ROLL_CALL = ms(1000)
_RELAY_AGAIN = ms(1500)
_IDENTIFY_AGAIN = ms(150)

_CAN_BE_CONTROL = (State.STARTING, State.IDLE, State.CONVENTIONAL)


class Report(Struct):
    """A board's last status."""

    state: int
    call: CallId
    cycle: int
    controller: int
    has_sync: bool
    relayed: int = 0


class Request(Struct):
    call: CallId
    expires: int
    channel: int = 0
    """That it has been offered to."""
    tries_left: int = 0
    due: int = 0


class Controllers(Struct):
    is_alive: list[bool]
    since: int = 0
    unread: dict[int, bytes] = {}
    """By 2 x channel + controller: the beginning of a message."""
    reports: dict[int, Report] = {}
    queue: list[Request] = []
    control: int = 0
    appoint_at: int = 0
    appointed: int = 0
    last_offered: int = 0
    identify: list[int] = []
    """Channels, or 0 for any."""
    identify_at: int = 0
    has_changed: bool = False

    def set_alive(self, controller: int, is_alive: bool, now: int) -> None:
        if not any(self.is_alive):
            self.since = now
        self.is_alive[controller] = is_alive
        if not any(self.is_alive):
            self.unread, self.reports, self.queue, self.identify, self.control = {}, {}, [], [], 0

    def hear(self, site: "Outside", channel: int, controller: int, data: bytes) -> None:
        if not self.is_alive[controller]:
            return
        port = 2 * channel + controller
        messages, self.unread[port] = take_messages(self.unread.get(port, b"") + data)
        for message in messages:
            # Both hear everything. The one that the board is listening to acts.
            if message.type == Type.STATUS:
                if bool(message.state & ON_BACKUP) == controller and message.channel == channel:
                    self._hear_status(site, channel, controller, message)
            elif channel in self.reports and self.reports[channel].controller == controller:
                self._hear_other(site, message)

    def _say(self, site: "Outside", channel: int, message: LinkMessage) -> None:
        if self._can_reach(channel):
            site.controller_says(channel, self.reports[channel].controller, message.framed())

    def _can_reach(self, channel: int) -> bool:
        return channel in self.reports and self.is_alive[self.reports[channel].controller]

    def _hear_status(self, site: "Outside", channel: int, controller: int, message: LinkMessage) -> None:
        state, before = message.state & STATE_MASK, self.reports.get(channel)
        report = Report(state, message.call, site.now, controller, not message.state & NO_SYNC)
        self.reports[channel], self.has_changed = report, True
        if state == State.CONTROL and not self._has_control(site):
            self.control = channel
            for other in self.reports.values():
                other.relayed = 0
        # A board that hears no sync cannot tell by itself that there is a control channel.
        is_undecided = state in (State.STARTING, State.CONTROL, State.CONVENTIONAL)
        is_spare = is_undecided and channel != self.control and self._has_control(site)
        order = Order.WORKING if is_spare else Order.NONE
        direction = CallId(order, site.scenario.site_id)
        self._say(site, channel, LinkMessage(Type.DIRECT, channel, message.state, direction))
        if channel == self.control:
            site.note_controller(NAMES[controller])
        elif channel != DOWNLINK:
            self._settle_offer(site, channel, report)
            self._relay(site, channel, report, before)

    def _relay(self, site: "Outside", channel: int, report: Report, before: Report | None) -> None:
        """The control channel repeats calls for late entry, and the console shows them."""
        status = LinkMessage(Type.STATUS, channel, report.state, report.call)
        if not before or before.state != report.state:
            self._say(site, DOWNLINK, status)
        has_call = report.state in WITH_A_CALL
        if before and has_call == (before.state in WITH_A_CALL) and before.call == report.call:
            report.relayed = before.relayed
            if not has_call or site.now < report.relayed + _RELAY_AGAIN:
                return
        report.relayed = site.now
        self._say(site, self.control, status)

    def _hear_other(self, site: "Outside", message: LinkMessage) -> None:
        if message.type == Type.REQUEST:
            self._hear_request(site, message.call)
        elif message.type in (Type.CONSOLE_KEY, Type.CONSOLE_UNKEY):
            self._say(site, message.channel, message._replace(sender=0))
        elif message.type == Type.PATCH:
            self._say(site, self.control, message._replace(sender=0))
        elif message.type == Type.PATCH_DONE:
            self._say(site, DOWNLINK, message._replace(sender=0))
        elif message.type == Type.ASK_SITE:
            counts = CallId(0, len(self._working()), len(self._idle()))
            self._say(site, DOWNLINK, LinkMessage(Type.SITE_REPORT, self.control, 0, counts))

    # ---- assigning channels

    def _working(self) -> list[int]:
        return [n for n, report in self.reports.items() if State.IDLE <= report.state <= State.IDENTIFYING]

    def _idle(self) -> list[int]:
        offered = {request.channel for request in self.queue}
        idle = (n for n, report in self.reports.items() if report.state == State.IDLE and n not in offered)
        return sorted(filter(self._can_reach, idle))

    def _in_the_way(self, call: CallId) -> int:
        """The channel that has this call or another to its target, or 0."""
        for channel, report in self.reports.items():
            its = report.call
            is_candidate = its.callee == call.callee and report.state in WITH_A_CALL
            if is_candidate and (its.has_same_target(call) or its.is_same_call(call)):
                return channel
        return 0

    def _answer(self, site: "Outside", channel: int, call: CallId) -> None:
        answer = LinkMessage(Type.ANSWER, channel, 0, call)
        self._say(site, self.control, answer)
        if call.flags & FROM_CONSOLE:
            self._say(site, DOWNLINK, answer)

    def _hear_request(self, site: "Outside", call: CallId) -> None:
        channel = self._in_the_way(call)
        report = self.reports.get(channel)
        if report and report.state != State.HANG and report.call.is_same_call(call):
            self._answer(site, channel, report.call)  # it missed its assignment
            return
        request = next((request for request in self.queue if request.call.is_same_call(call)), None)
        if request is None:
            is_full = len(self.queue) >= QUEUE_LENGTH and not call.flags & EMERGENCY
            if is_full or (not self._working() and site.now > self.since + _ROLL_CALL):
                self._answer(site, BUSY, call)
                return
            self.queue.append(request := Request(call, 0))
            self.queue.sort(key=lambda request: not request.call.flags & EMERGENCY)
        request.expires = site.now + _REQUEST_LIFE
        self._make_offers(site)
        if not request.channel:
            self._answer(site, QUEUED, call)

    def _make_offers(self, site: "Outside") -> None:
        idle = self._idle()
        for request in self.queue:
            if not idle:
                return
            if request.channel or self._in_the_way(request.call):
                continue
            if any(other.channel and other.call.has_same_target(request.call) for other in self.queue):
                continue
            is_heavy = 2 * len(idle) <= len(self._working())
            by_transmission = {"transmission": True, "message": False, "auto": is_heavy}[
                site.scenario.trunking
            ]
            flags = request.call.flags & ~TRANSMISSION_TRUNKED
            if by_transmission and not flags & EMERGENCY:
                flags |= TRANSMISSION_TRUNKED
            self.last_offered = next((channel for channel in idle if channel > self.last_offered), idle[0])
            idle.remove(self.last_offered)
            request.call, request.channel = request.call._replace(flags=flags), self.last_offered
            request.tries_left = _OFFER_TRIES
            self._offer(site, request)

    def _offer(self, site: "Outside", request: Request) -> None:
        request.tries_left -= 1
        request.due = site.now + _OFFER_TIMEOUT
        self._say(site, request.channel, LinkMessage(Type.ASSIGN, request.channel, 0, request.call))

    def _settle_offer(self, site: "Outside", channel: int, report: Report) -> None:
        """A channel is announced only once it has reported the call as its own."""
        for request in self.queue:
            if request.channel == channel and report.state != State.IDLE:
                request.channel = 0
                if report.state in WITH_A_CALL and report.call.is_same_call(request.call):
                    self.queue.remove(request)
                    self._answer(site, channel, report.call)
                return

    # ---- every tick

    def _has_control(self, site: "Outside") -> bool:
        report = self.reports.get(self.control)
        return bool(report and report.state == State.CONTROL and site.now < report.cycle + _CONTROL_TIMEOUT)

    def tick(self, site: "Outside") -> None:
        now = site.now
        for channel in [n for n, report in self.reports.items() if now > report.cycle + _BOARD_TIMEOUT]:
            del self.reports[channel]
            self.has_changed = True
        if not self._has_control(site) and now >= self.appoint_at:
            self._appoint_control(site)
        for request in list(self.queue):
            if not request.channel and now > request.expires:
                self.queue.remove(request)
            elif request.channel and now >= request.due and request.tries_left:
                self._offer(site, request)
            elif request.channel and now >= request.due:
                self.reports.pop(request.channel, None)
                request.channel, self.has_changed = 0, True
        if self.queue and self.has_changed:
            self._make_offers(site)
        self.has_changed = False
        if self.identify and now >= self.identify_at:
            self._identify(site)

    def _appoint_control(self, site: "Outside") -> None:
        """The board obeys only if it still hears no sync, so this cannot make a second control channel."""
        if site.now < _WAIT_FOR_BOARD_1 and 1 not in self.reports:
            return
        able = (
            n for n, report in self.reports.items() if report.state in _CAN_BE_CONTROL and not report.has_sync
        )
        candidates = sorted(filter(self._can_reach, able))
        if not candidates:
            self.appointed = 0
            return
        self.appointed = next((channel for channel in candidates if channel > self.appointed), candidates[0])
        self.appoint_at = site.now + _APPOINT_AGAIN
        order = CallId(Order.CONTROL, site.scenario.site_id)
        self._say(site, self.appointed, LinkMessage(Type.DIRECT, self.appointed, 0, order))

    def _identify(self, site: "Outside") -> None:
        wanted = self.identify[0]
        channels = [channel for channel in self._idle() if wanted in (0, channel)]
        if wanted and wanted == self.control:
            self.identify.pop(0)
            site.note("not_identified", cause=f"channel {wanted} is the control channel")
        elif channels:
            self.identify.pop(0)
            self.identify_at = site.now + _IDENTIFY_AGAIN
            self._say(site, channels[0], identify_message(site.scenario.call_sign))
