"""A site's events: keeping them in order, handing them out, and putting them into words."""

from collections import deque
from collections.abc import Callable
from itertools import chain
from operator import attrgetter
from typing import Self

from getc.board.events import describe_event
from getc.common.checks import one_of
from getc.mcs51.events import Event
from getc.scenario.actions import show_time

KEPT_EVENTS = 10_000

BOARD_KINDS = ("reset", "watchdog_reset", "synth_load", "synth_lock", "synth_unlock", "early_bits")
"""These are the site's too, with a `board` detail. The rest stay in each board's own events."""
_SYNTH_HISTORY = frozenset({"reset", "watchdog_reset", "synth_load", "synth_lock", "synth_unlock"})


def _describe_request(event: Event) -> str:
    caller = f"radio {event.radio}" if event.radio else "the console"
    callee = f"{event.to} {event.callee}" if event.to in ("group", "radio") else f"the {event.to}"
    notes = [event.service] * (event.service != "voice") + ["emergency"] * event.emergency
    return f"call {event.call}: {caller} calls {callee}" + (f" ({', '.join(notes)})" if notes else "")


def _describe_mode(event: Event) -> str:
    if event.mode == "down":
        return "no control channel"
    if event.mode == "conventional":
        return "conventional: the channels are plain repeaters"
    under = f", under the {event.controller} site controller" if event.controller else ""
    return f"{event.mode}: channel {event.control_channel} is the control channel{under}"


def _describe_fault(event: Event) -> str:
    what = event.what.replace("-", " ") + (f" (board {event.channel})" if event.channel else "")
    return f"{'FAILED' if event.kind == 'fail' else 'repaired'}: {what}"


_TEXT: dict[str, Callable[[Event], str]] = {
    "mode": _describe_mode,
    "fail": _describe_fault,
    "repair": _describe_fault,
    "call_request": _describe_request,
    "wrong_site_id": lambda e: (
        f"the site ID on the air is {e.site_id}: no controller has told the boards theirs"
    ),
    "call_repeated": lambda e: f"call {e.call}: no answer, perhaps for a collision, so it asks again",
    "call_queued": lambda e: f"call {e.call}: queued",
    "call_granted": lambda e: f"call {e.call}: on channel {e.channel} after {show_time(e.access_cycles)}",
    "call_ended": lambda e: f"call {e.call}: {e.outcome}" + (f": {e.cause}" if e.cause else ""),
    "radio_joins": lambda e: f"radio {e.radio} listens on channel {e.channel}" + " (late entry)" * e.late,
    "console_hears": lambda e: f"the console hears radio {e.radio} on channel {e.channel}",
    "patch": lambda e: f"group {e.group} is in patch {e.patch}",
    "site_report": lambda e: (
        f"the console is told: control channel {e.control_channel}{' in failsoft' * e.failsoft}, "
        f"{e.working} working channels, {e.idle} idle"
    ),
    "identified": lambda e: f"channel {e.channel} has sent {e.call_sign} in Morse",
    "not_identified": lambda e: f"no Morse identification: {e.cause}",
}
SITE_KINDS = (*_TEXT, *BOARD_KINDS)


def describe_site_event(event: Event) -> str:
    """An event in words, without its time."""
    return (
        _TEXT[event.kind](event) if event.kind in _TEXT else f"board {event.board}: {describe_event(event)}"
    )


class SiteHook:
    """A callback that a site has been given. `remove` it, or use it in a `with` statement."""

    def __init__(
        self, hooks: list["SiteHook"], kind: str | None, callback: Callable[[Event], object]
    ) -> None:
        self._hooks, self._kind, self._callback = hooks, kind, callback
        hooks.append(self)

    def remove(self) -> None:
        if self in self._hooks:
            self._hooks.remove(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.remove()


class EventLog:
    def __init__(self) -> None:
        self.kept: deque[Event] = deque(maxlen=KEPT_EVENTS)
        self.early: list[Event] = []
        """Not yet in order: a board runs up to three cycles ahead of the site."""
        self._hooks: list[SiteHook] = []
        self._undelivered: deque[tuple[SiteHook, Event]] = deque()

    def add_hook(self, kind: str | None, callback: Callable[[Event], object]) -> SiteHook:
        return SiteHook(self._hooks, None if kind is None else one_of("event", kind, SITE_KINDS), callback)

    def add_from_board(self, number: int, event: Event) -> None:
        if event.kind in BOARD_KINDS:
            ours = Event(event.cycle, event.kind, {"board": number, **event.details})
            if not self._is_retried_load(ours):
                self.early.append(ours)

    def _is_retried_load(self, event: Event) -> bool:
        """A failed synthesizer is loaded every 24 ms. The log is the only memory, so a restore is exact."""
        if event.kind != "synth_load":
            return False
        for earlier in chain(reversed(self.early), reversed(self.kept)):
            if earlier.kind in _SYNTH_HISTORY and earlier.board == event.board:
                return earlier.kind == event.kind and earlier.details == event.details
        return False

    def release(self, until: int) -> None:
        """Put those up to a cycle in order: within a cycle, the boards' by number and then the rest."""
        self.early.sort(key=lambda event: (event.cycle, event.details.get("board", 99)))
        count = sum(cycle <= until for cycle in map(attrgetter("cycle"), self.early))
        for event in self.early[:count]:
            self.kept.append(event)
            self._undelivered.extend(
                (hook, event) for hook in self._hooks if hook._kind in (None, event.kind)
            )
        del self.early[:count]

    def deliver(self) -> None:
        while self._undelivered:
            hook, event = self._undelivered.popleft()
            if hook in self._hooks:
                hook._callback(event)
