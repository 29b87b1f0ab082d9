"""What the debugger says when the machine stops."""

from collections import deque
from collections.abc import Iterator

from getc.board.events import describe_event
from getc.debug import code_views
from getc.debug.backward import Backward
from getc.debug.breakpoints import Hit, OnAccess
from getc.debug.places import Place, byte_at
from getc.debug.target import Target
from getc.mcs51.events import Access, Event
from getc.mcs51.history import Step
from getc.mcs51.machine import Machine
from getc.mcs51.signals import Edge

_EVENTS_AT_EACH_END = 10
_LARGEST_SHOWN_WHOLE = 4


class EventDigest:
    """The first and last few of any number of events."""

    def __init__(self) -> None:
        self._first: list[Event] = []
        self._last: deque[Event] = deque(maxlen=_EVENTS_AT_EACH_END)
        self._count = 0

    def add(self, event: Event) -> None:
        self._count += 1
        (self._first if self._count <= _EVENTS_AT_EACH_END else self._last).append(event)

    def lines(self, target: Target, suffix: str = "") -> Iterator[str]:
        # A board's events and its site's come by different ways.
        events = sorted([*self._first, *self._last], key=lambda event: event.cycle)
        lines = [
            f"{target.machine.clock.format(its.cycle):>11}  {target.describe(its)}{suffix}" for its in events
        ]
        yield from lines[: len(self._first)]
        if left_out := self._count - len(self._first) - len(self._last):
            yield f"{'...':>11}  {left_out:,} more"
        yield from lines[len(self._first) :]


def time_line(machine: Machine, previous: int) -> str:
    text, gap = code_views.time_text(machine), abs(machine.cycles - previous)
    if not gap:
        return text
    direction = "later" if machine.cycles > previous else "earlier"
    is_long = gap >= machine.clock.cycles_per_second
    length = machine.clock.format(gap) if is_long else code_views.microseconds(machine, gap)
    return f"{text}, {code_views.counted(gap, 'cycle')} ({length}) {direction}"


def hit_lines(target: Target, hit: Hit) -> Iterator[str]:
    breakpoint, cause = hit.breakpoint, hit.cause
    if isinstance(cause, Access) and isinstance(breakpoint.trigger, OnAccess):
        yield from access_lines(target, f"{breakpoint}, ", breakpoint.trigger.place, cause)
    elif isinstance(cause, Edge):
        yield f"{breakpoint}, {edge_text(cause)}"
    elif isinstance(cause, Event):
        yield f"{breakpoint}, {describe_event(cause)}"
    else:
        yield str(breakpoint)
    if hit.problem:
        yield f"Its condition failed: {hit.problem}"


def edge_text(edge: Edge) -> str:
    return f"{edge.signal} {'rose' if edge.level else 'fell'} in cycle {edge.cycle:,}"


def step_ending_at(target: Target, cycle: int) -> tuple[Step, Machine] | None:
    """With a copy of the machine as it was before that step."""
    steps = Backward(target, bool).steps_before(cycle, 1)
    return (steps[0], target.replay(steps[0].cycle).machine) if steps else None


def access_lines(target: Target, heading: str, place: Place, access: Access) -> Iterator[str]:
    if place.type.size > _LARGEST_SHOWN_WHOLE or place.type.kind in ("array", "bytes", "struct"):
        heading += f"{place.name}, byte {access.address - place.address}: "
        place = byte_at(place.space, access.address)
    if not target.has_history:
        verb, machine = "read" if access.access == "read" else "written", target.machine
        yield f"{heading}{place.name} {verb}; it is now {code_views.place_text(place, machine)}"
        yield f"by {code_views.location(machine, access.pc)}"
        return
    before = step_ending_at(target, access.cycle)
    if before is None:
        yield f"{heading}{place.name} {'read' if access.access == 'read' else 'written'}"
        return
    # Some registers do not read back what was written, and a port is read from its pins.
    if place.type.size == 1 and place.type.kind == "int" and not place.type.signed:
        value = code_views.value_text(access.value)
    else:
        earlier = target.replay(before[0].cycle)
        earlier.machine.step()
        value = code_views.place_text(place, earlier.machine)
    if access.access == "read":
        yield f"{heading}{place.name} read: {value}"
    else:
        yield f"{heading}{place.name} written: {code_views.place_text(place, before[1])} -> {value}"
    yield doer_line(*before)


def doer_line(step: Step, before: Machine) -> str:
    what = "the entry to an interrupt" if step.kind == "interrupt" else code_views.next_step_text(before)
    return f"by {code_views.location(before, step.pc)}: {what}"
