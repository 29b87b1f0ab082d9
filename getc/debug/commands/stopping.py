"""Commands that set and manage breakpoints and watchpoints."""

import re
from collections.abc import Iterable
from typing import Literal

from getc.common.checks import one_of, whole_number
from getc.common.errors import InvalidValue, UnknownName
from getc.common.text import quoted, unknown_name
from getc.debug import code_views
from getc.debug.breakpoints import AtAddress, Breakpoint, OnEdge, OnEvent, Trigger, watching
from getc.debug.commands import arguments
from getc.debug.commands.table import Group
from getc.debug.expressions import Expression, code_names
from getc.debug.session import Session
from getc.mcs51.machine import EdgeKind, Machine

command = Group("Stopping")

_EDGES: dict[str, EdgeKind] = {"rising": "rising", "falling": "falling", "either": "either"}
_EDGE_VERBS = {"rising": "rises", "falling": "falls", "either": "changes"}
_WATCH_KINDS = {"write": "Watchpoint", "read": "Read watchpoint", "any": "Access watchpoint"}


def _event_kinds(machine: Machine) -> list[str]:
    return list(machine._rig.hooks.event_kinds)


def _break_words(session: Session, word: str) -> Iterable[str]:
    machine = session.machine
    return [*arguments.locations(session, word), *machine.signals, *_event_kinds(machine), *_EDGES]


def _on_edge(machine: Machine, text: str) -> tuple[Trigger, str]:
    name, _, edge = text.partition(" ")
    signal, kind = machine.signals._find(name).name, _EDGES[one_of("edge", edge or "either", _EDGES)]
    return OnEdge(signal, kind), f"when {signal} {_EDGE_VERBS[kind]}"


def _on_event(machine: Machine, text: str) -> tuple[Trigger, str]:
    if not _event_kinds(machine):
        raise InvalidValue("a bare machine has no events")
    if not text:
        return OnEvent(None), "on any event"
    kind = one_of("event", text.replace(" ", "_"), _event_kinds(machine))
    return OnEvent(kind), f"on the event {kind}"


def _trigger(machine: Machine, text: str) -> tuple[Trigger, str]:
    """A name is the program's if it can be, then a signal's, then an event's."""
    first, _, rest = text.partition(" ")
    if first not in code_names(machine) or rest in _EDGES:
        if first == "signal" and rest:
            return _on_edge(machine, rest)
        if first == "event":
            return _on_event(machine, rest)
        if first in machine.signals:
            return _on_edge(machine, text)
        if text.lower().replace(" ", "_") in _event_kinds(machine):
            return _on_event(machine, text)
    try:
        address = arguments.code_address(machine, text) if text else machine.pc
    except UnknownName:
        if not first.isidentifier():
            raise
        known = [*code_names(machine), *machine.signals, *_event_kinds(machine)]
        if first in known:
            raise
        raise unknown_name("symbol, signal or event", first, known) from None
    return AtAddress(address), f"at {code_views.location(machine, address)}"


def _split_condition(machine: Machine, text: str) -> tuple[str, Expression | None]:
    subject, *condition = re.split(r"(?:^|\s)if\b", text, maxsplit=1)
    return " ".join(subject.split()), _condition(machine, condition[0]) if condition else None


def _condition(machine: Machine, text: str) -> Expression:
    return Expression(arguments.required(text.strip(), "a condition after 'if'"), machine)


def _add(
    session: Session,
    trigger: Trigger,
    kind: str,
    subject: str,
    condition: Expression | None,
    *,
    is_temporary: bool = False,
) -> list[str]:
    if session.target.title:
        subject += f" in {session.target.title}"
    added = session.breakpoints.add(session.target.selected, trigger, kind, subject)
    added.condition, added.is_temporary = condition, is_temporary
    return [f"{added} {added.description}"]


def _break(session: Session, text: str, *, is_temporary: bool) -> list[str]:
    where, condition = _split_condition(session.machine, text)
    trigger, subject = _trigger(session.machine, where)
    return _add(session, trigger, "Breakpoint", subject, condition, is_temporary=is_temporary)


def _watch(session: Session, text: str, access: Literal["read", "write", "any"]) -> list[str]:
    what, condition = _split_condition(session.machine, text)
    place = arguments.place(session.machine, arguments.required(what, "something to watch"))
    return _add(session, watching(place, access), _WATCH_KINDS[access], f"on {place.name}", condition)


def _chosen(session: Session, text: str) -> list[Breakpoint]:
    """Those with these numbers, or all."""
    words = text.replace(",", " ").split()
    for word in words:
        if not re.fullmatch("[0-9]{1,9}", word):
            raise InvalidValue(f"{quoted(word)} is not a breakpoint's number; 'info breakpoints' lists them")
    return [session.breakpoints.get(int(word)) for word in words] or list(session.breakpoints)


@command(
    "break [WHERE] [if EXPR]", "Stop at a location, a signal's edge or an event", "b", words=_break_words
)
def break_(session: Session, text: str) -> Iterable[str]:
    return _break(session, text, is_temporary=False)


@command("tbreak [WHERE] [if EXPR]", "As break, but only once", words=_break_words)
def tbreak(session: Session, text: str) -> Iterable[str]:
    return _break(session, text, is_temporary=True)


@command("watch PLACE [if EXPR]", "Stop after a write; for a bit or signal, a change", words=arguments.names)
def watch(session: Session, text: str) -> Iterable[str]:
    return _watch(session, text, "write")


@command("rwatch PLACE [if EXPR]", "Stop after a read", words=arguments.names)
def rwatch(session: Session, text: str) -> Iterable[str]:
    return _watch(session, text, "read")


@command("awatch PLACE [if EXPR]", "Stop after a read or a write", words=arguments.names)
def awatch(session: Session, text: str) -> Iterable[str]:
    return _watch(session, text, "any")


@command("condition N [EXPR]", "Give breakpoint N a condition, or take it away", words=arguments.names)
def condition(session: Session, text: str) -> Iterable[str]:
    number, _, expression = arguments.required(text, "a breakpoint's number").partition(" ")
    breakpoint = _chosen(session, number.replace(",", ";"))[0]
    machine = session.target.machines[breakpoint.board]
    breakpoint.condition = _condition(machine, expression) if expression else None
    return [f"{breakpoint} {breakpoint.description}"]


@command("ignore N COUNT", "Let breakpoint N pass that many times, going forward")
def ignore(session: Session, text: str) -> Iterable[str]:
    number, _, times = arguments.required(text, "a breakpoint's number").partition(" ")
    breakpoint = _chosen(session, number.replace(",", ";"))[0]
    count = Expression(arguments.required(times, "a count, as in 'ignore 1 5'"), session.machine)
    breakpoint.to_ignore = whole_number("a count", count.integer(session.machine), arguments.MOST_REPEATS)
    return [f"{breakpoint} will let {code_views.counted(breakpoint.to_ignore, 'hit')} pass"]


@command("clear [WHERE]", "Remove the breakpoints there, or here", words=_break_words)
def clear(session: Session, text: str) -> Iterable[str]:
    trigger, subject = _trigger(session.machine, " ".join(text.split()))
    # Triggers are tuples, so those of different kinds can be equal.
    found = [
        each
        for each in session.breakpoints
        if (each.board, type(each.trigger), each.trigger) == (session.target.selected, type(trigger), trigger)
    ]
    if not found:
        raise InvalidValue(f"there is no breakpoint {subject}")
    for breakpoint in found:
        session.breakpoints.remove(breakpoint)
    return [f"{breakpoint} is deleted" for breakpoint in found]


@command("delete [N...]", "Remove these breakpoints, or all", "d")
def delete(session: Session, text: str) -> Iterable[str]:
    for breakpoint in _chosen(session, text):
        session.breakpoints.remove(breakpoint)
    return ()


@command("disable [N...]", "Switch off these breakpoints, or all", "dis")
def disable(session: Session, text: str) -> Iterable[str]:
    for breakpoint in _chosen(session, text):
        breakpoint.is_enabled = False
    return ()


@command("enable [N...]", "Switch them on again")
def enable(session: Session, text: str) -> Iterable[str]:
    for breakpoint in _chosen(session, text):
        breakpoint.is_enabled = True
    return ()
