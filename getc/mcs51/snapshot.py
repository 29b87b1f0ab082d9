"""A copy of all that a machine remembers."""

from dataclasses import dataclass, field
from typing import Any

from getc._native import ffi, lib
from getc.mcs51.events import Event
from getc.mcs51.rig import Rig


@dataclass(frozen=True, eq=False)
class Snapshot:
    """For `restore`, on any machine built the same way. Two are equal if the machines would act alike."""

    cycles: int
    _build: tuple[object, ...] = field(repr=False)
    _parts: dict[str, bytes] = field(repr=False)
    _queues: tuple[bytes, ...] = field(repr=False)
    _events: tuple[Event, ...] = field(repr=False)
    _devices: tuple[Any, ...] = field(default=(), repr=False)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Snapshot):
            return NotImplemented
        return (self._build, self._queues) == (other._build, other._queues) and all(
            self._fields(name) == other._fields(name) for name in self._parts if name != "frames"
        )

    def __hash__(self) -> int:
        return hash(self.cycles)

    def _fields(self, part: str) -> Any:
        """A part as plain data, without the padding and the derived cells that its bytes include."""
        if part not in PART_TYPES:
            return self._parts[part]
        fields = struct_to_data(ffi.from_buffer(f"{PART_TYPES[part]}[]", self._parts[part])[0])
        if part == "cpu":
            del fields["cell"][lib.MCS51_CELLS_KEPT :]
        return fields


PART_TYPES = {"cpu": "mcs51_state_t", "rig": "rig_state_t", "board": "getc_state_t"}
"""The parts that are C structs. The others are plain memory."""


def struct_to_data(value: Any) -> Any:
    if not isinstance(value, ffi.CData):
        return value
    kind = ffi.typeof(value)
    if kind.kind == "array":
        return [struct_to_data(item) for item in value]
    return {name: struct_to_data(getattr(value, name)) for name, _ in kind.fields}


def take_snapshot(rig: Rig, build: tuple[object, ...], parts: dict[str, Any]) -> Snapshot:
    with rig.lock:
        rig.hooks.collect()
        queues = tuple(
            ffi.buffer(queue.data + queue.head, queue.tail - queue.head)[:]
            if queue.tail != queue.head
            else b""
            for queue in rig.c.queues
        )
        contents = {name: buffer[:] for name, buffer in parts.items()}
        return Snapshot(rig.state.cycles, build, contents, queues, tuple(rig.hooks.events))


def restore_snapshot(rig: Rig, snapshot: Snapshot, parts: dict[str, Any]) -> None:
    with rig.lock:
        _copy_in(rig, snapshot, parts)
        rig.hooks.forget_undelivered()


def jump_to_snapshot(rig: Rig, snapshot: Snapshot, parts: dict[str, Any]) -> None:
    """Take up a later state of the same cycle, and let hooks hear of the difference."""
    with rig.lock:
        levels, known = list(rig.c.state.levels), list(rig.hooks.events)
        for event in snapshot._events:
            if event.cycle == snapshot.cycles and event not in known:
                rig.hooks.collect_event(event)
        _copy_in(rig, snapshot, parts)
        new_levels, rig.c.state.levels = list(rig.c.state.levels), levels
        for group, word in enumerate(new_levels):
            lib.rig_set_levels(rig.c, group, word, snapshot.cycles)


def _copy_in(rig: Rig, snapshot: Snapshot, parts: dict[str, Any]) -> None:
    for name, buffer in parts.items():
        buffer[:] = snapshot._parts[name]
    for number, (queue, content) in enumerate(zip(rig.c.queues, snapshot._queues, strict=True)):
        queue.head = queue.tail = 0
        if content:
            rig.push_queue(number, content)
    lib.rig_settle(rig.c, snapshot.cycles)
    rig.hooks.events.clear()
    rig.hooks.events.extend(snapshot._events)
