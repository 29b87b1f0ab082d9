"""Reasons to stop: an address, an access, a signal's edge or an event, each with a condition."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Literal, NamedTuple

from getc.common.errors import Error, InvalidValue
from getc.debug.code import instruction_at
from getc.debug.expressions import Expression
from getc.debug.places import Place
from getc.debug.target import Runnable
from getc.mcs51.events import Access, Event
from getc.mcs51.hooks import Hook
from getc.mcs51.machine import EdgeKind, Machine
from getc.mcs51.signals import Edge

Cause = Access | Edge | Event | None
Fire = Callable[[Cause], None]


class AtAddress(NamedTuple):
    address: int

    def arm(self, machine: Machine, fire: Fire) -> Hook:
        return machine.on_pc(self.address, lambda: fire(None))


class OnEdge(NamedTuple):
    signal: str
    edge: EdgeKind = "either"

    def arm(self, machine: Machine, fire: Fire) -> Hook:
        return machine.on_signal(self.signal, fire, edge=self.edge)


class OnEvent(NamedTuple):
    kind: str | None

    def arm(self, machine: Machine, fire: Fire) -> Hook:
        return machine.on_event(self.kind, fire)


class OnAccess(NamedTuple):
    place: Place
    access: Literal["read", "write", "any"]

    def arm(self, machine: Machine, fire: Fire) -> Hook:
        place = self.place
        level = place.read(machine)

        def fire_for_bit(access: Access) -> None:
            """Its neighbours share the byte, so most accesses are not about this bit."""
            nonlocal level
            was, level = level, place.read(machine)
            named = [
                value for kind, value in instruction_at(machine, access.pc).operands if kind.endswith("bit")
            ]
            if named:
                is_about_it = named[0] == _bit_address(place)
            else:
                is_about_it = access.access == "read" or level != was
            if is_about_it:
                fire(access)

        return machine.on_access(
            "iram" if place.space == "iram" else "sfr" if place.space == "sfr" else "xram",
            place.address,
            fire if place.bit is None else fire_for_bit,
            access=self.access,
            length=place.type.size,
        )


Trigger = AtAddress | OnEdge | OnEvent | OnAccess


def _bit_address(place: Place) -> int | None:
    if place.space == "sfr" and not place.address % 8:
        return place.address + (place.bit or 0)
    if place.space == "iram" and 0x20 <= place.address < 0x30:
        return 8 * (place.address - 0x20) + (place.bit or 0)
    return None


def watching(place: Place, access: Literal["read", "write", "any"]) -> OnAccess | OnEdge:
    if place.space in ("code", "pc"):
        raise InvalidValue(f"{place.name} cannot be watched; to stop at an instruction, use break")
    if place.space == "switches":
        if access == "write":
            raise InvalidValue(f"{place.name} is only ever read; use rwatch")
        return OnAccess(place, "read")
    if place.space in ("latch", "signal"):
        if access == "read":
            raise InvalidValue(f"reads of {place.name} cannot be watched; use watch")
        return OnEdge(place.signal) if place.signal else OnAccess(place, "write")
    return OnAccess(place, access)


@dataclass(eq=False)
class Breakpoint:
    number: int
    board: int
    """Its place among the target's machines."""
    trigger: Trigger
    kind: str
    subject: str
    condition: Expression | None = None
    is_temporary: bool = False
    is_enabled: bool = True
    hits: int = 0
    to_ignore: int = 0

    def __str__(self) -> str:
        kind = f"Temporary {self.kind.lower()}" if self.is_temporary else self.kind
        return f"{kind} {self.number}"

    @property
    def description(self) -> str:
        return f"{self.subject} if {self.condition.text}" if self.condition else self.subject


class Hit(NamedTuple):
    breakpoint: Breakpoint
    cause: Cause
    problem: str | None = None
    """Why its condition could not be worked out."""


class Breakpoints:
    """They are hooks only while a command runs, so that a machine is left as it was found."""

    def __init__(self) -> None:
        self._by_number: dict[int, Breakpoint] = {}
        self.last_number = 0

    def __iter__(self) -> Iterator[Breakpoint]:
        return iter(list(self._by_number.values()))

    def add(self, board: int, trigger: Trigger, kind: str, subject: str) -> Breakpoint:
        number = self.last_number = self.last_number + 1
        added = self._by_number[number] = Breakpoint(number, board, trigger, kind, subject)
        return added

    def get(self, number: int) -> Breakpoint:
        if number not in self._by_number:
            known = ", ".join(map(str, self._by_number))
            raise InvalidValue(f"there is no breakpoint {number}" + (f"; there are {known}" if known else ""))
        return self._by_number[number]

    def remove(self, breakpoint: Breakpoint) -> None:
        self._by_number.pop(breakpoint.number, None)

    @property
    def enabled(self) -> list[Breakpoint]:
        return [breakpoint for breakpoint in self if breakpoint.is_enabled]

    def arm(self, target: Runnable, report: Callable[[Hit], None]) -> ExitStack:
        """Leave the result, as a `with` block, to take the hooks away."""
        with ExitStack() as hooks:
            for breakpoint in self.enabled:
                machine = target.machines[breakpoint.board]
                hooks.enter_context(breakpoint.trigger.arm(machine, _if_met(breakpoint, machine, report)))
            return hooks.pop_all()

    def count(self, hits: list[Hit]) -> list[Hit]:
        """Note the hits of one stop, and return one for each breakpoint."""
        distinct = list({hit.breakpoint: hit for hit in hits}.values())
        for hit in distinct:
            hit.breakpoint.hits += 1
            if hit.breakpoint.is_temporary:
                self.remove(hit.breakpoint)
        return distinct


def _if_met(breakpoint: Breakpoint, machine: Machine, report: Callable[[Hit], None]) -> Fire:
    def fire(cause: Cause) -> None:
        try:
            if not breakpoint.condition or breakpoint.condition.number(machine):
                report(Hit(breakpoint, cause))
        except Error as error:
            report(Hit(breakpoint, cause, str(error)))

    return fire
