"""Devices written in Python, which take the place of ours at some addresses or pins."""

import copy
import json
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from getc._native import ffi, lib
from getc.common.checks import whole_number
from getc.common.errors import InvalidValue
from getc.common.text import printable, quoted
from getc.mcs51.hooks import EdgeWatch, place_of
from getc.mcs51.signals import Edge, Signal

if TYPE_CHECKING:
    from getc.mcs51.machine import Machine
    from getc.mcs51.rig import Rig

_ACC = lib.MCS51_CELL_SFR - 0x80 + 0xE0
_PSW = lib.MCS51_CELL_SFR - 0x80 + 0xD0
_OPEN_BUS = 0xFF


class Device:
    """Override what the device needs. Each method is called straight after the instruction that causes it."""

    def attached(self, machine: "Machine") -> None:
        """Keep the machine if the device needs the time, or to `drive` its pins."""

    def read(self, address: int) -> int:
        return _OPEN_BUS

    def write(self, address: int, value: int) -> None:
        pass

    def changed(self, edge: Edge) -> None:
        """One of its pins has a new level."""

    def get_state(self) -> Any:
        """Its state as JSON data, for snapshots and saved files. Without this, saving is refused."""
        raise NotImplementedError

    def set_state(self, state: Any) -> None:
        raise NotImplementedError


class _Attachment(NamedTuple):
    device: Device
    addresses: range
    pins: tuple[Signal, ...]

    @property
    def name(self) -> str:
        return printable(type(self.device).__name__)


class Answers:
    """What devices returned, so that a replay need not ask them again."""

    def __init__(self) -> None:
        self._cycles, self._values = array("Q"), bytearray()

    @property
    def size(self) -> int:
        return 9 * len(self._values)

    def add(self, cycle: int, value: int) -> None:
        self._cycles.append(cycle)
        self._values.append(value)

    def at(self, cycle: int) -> int:
        place = bisect_left(self._cycles, cycle)
        return self._values[place] if self._cycles[place : place + 1] == array("Q", [cycle]) else _OPEN_BUS

    def keep_only(self, after: int, until: int) -> None:
        start, stop = bisect_right(self._cycles, after), bisect_right(self._cycles, until)
        del self._cycles[stop:], self._values[stop:], self._cycles[:start], self._values[:start]


class Devices:
    """A MOVX to one of their addresses reads FF and ends the slice. The answer then goes straight into A."""

    def __init__(self, rig: "Rig") -> None:
        self._rig = rig
        self._attachments: list[_Attachment] = []
        rig.c.replaced_addresses = self._replaced = ffi.new("uint8_t[]", 0x10000 // 8)

    def attach(self, device: Device, addresses: range, pins: Sequence[Signal]) -> None:
        new = _Attachment(device, addresses, tuple(pins))
        for old in self._attachments:
            shared = range(max(old.addresses.start, addresses.start), min(old.addresses.stop, addresses.stop))
            if shared:
                raise InvalidValue(f"address 0x{shared.start:04X} already has a device, {old.name}")
            if pin := next((pin for pin in pins if _as_cpu_pin(pin) & _cpu_pins(old.pins)), None):
                raise InvalidValue(f"pin {pin.name} already has a device, {old.name}")
        self._replace(new)
        rig = self._rig

        def tell(edge: Edge) -> None:
            if not rig.is_replaying:
                device.changed(edge)

        for pin in pins:
            rig.hooks.add(EdgeWatch(pin, (0, 1), tell))

    def _replace(self, attachment: _Attachment) -> None:
        rig = self._rig
        with rig.lock:
            self._attachments.append(attachment)
            for address in attachment.addresses:
                self._replaced[address >> 3] |= 1 << (address & 7)
                rig.cpu.is_plain_page[address >> 8] = False
            rig.c.replaced_pins |= _cpu_pins(attachment.pins)
        rig.settle()

    def stand_in_for(self, other: "Devices") -> None:
        """For a replay, which takes ours away in the same places but has only the recorded answers."""
        for attachment in other._attachments:
            self._replace(attachment._replace(device=Device()))

    def serve(self) -> None:
        rig, asked = self._rig, self._rig.c.asked
        if not asked.is_pending:
            return
        asked.is_pending = False
        address, now = asked.address, rig.state.cycles
        device = next(its for its in self._attachments if address in its.addresses)
        if asked.is_write:
            if not rig.is_replaying:
                device.device.write(address, asked.value)
        elif rig.is_replaying and rig.answers:
            self._answer(address, rig.answers.at(now))
        else:
            value = whole_number(f"what {device.name}.read returns", device.device.read(address), 0xFF)
            self._answer(address, value)
            if rig.answers:
                rig.answers.add(now, value)

    def _answer(self, address: int, value: int) -> None:
        cell, observer = self._rig.state.cell, self._rig.cpu.observer
        cell[_ACC] = value
        cell[_PSW] = cell[_PSW] & 0xFE | value.bit_count() & 1
        for hit in observer.hits[0 : observer.hit_count]:
            if hit.place in (place_of("xram", address), _ACC):
                hit.value = value

    # ---- their states

    def states(self) -> tuple[Any, ...]:
        """NotImplemented for each that cannot give one."""
        return tuple(_state_of(attachment.device) for attachment in self._attachments)

    def set_states(self, states: Sequence[Any]) -> None:
        for attachment, state in zip(self._attachments, states, strict=False):
            if state is not NotImplemented:
                attachment.device.set_state(copy.deepcopy(state))

    def objects(self) -> list[Device]:
        return [attachment.device for attachment in self._attachments]

    def to_data(self) -> list[dict[str, Any]]:
        saved = []
        for attachment, state in zip(self._attachments, self.states(), strict=True):
            if state is NotImplemented:
                raise InvalidValue(f"cannot save: device {attachment.name} has no get_state and set_state")
            if not _survives_json(state):
                kinds = "lists, text, numbers and dictionaries with text keys"
                raise InvalidValue(f"cannot save: the state of device {attachment.name} must be {kinds}")
            span, pins = (
                [attachment.addresses.start, attachment.addresses.stop],
                [p.name for p in attachment.pins],
            )
            saved.append({"name": attachment.name, "addresses": span, "pins": pins, "state": state})
        return saved


def _as_cpu_pin(signal: Signal) -> int:
    return signal.mask if signal.group == lib.RIG_GROUP_PINS else 0


def _cpu_pins(signals: Iterable[Signal]) -> int:
    return sum({_as_cpu_pin(signal) for signal in signals})


def _state_of(device: Device) -> Any:
    if type(device).set_state is Device.set_state:
        return NotImplemented
    try:
        return copy.deepcopy(device.get_state())
    except NotImplementedError:
        return NotImplemented


def _survives_json(state: Any) -> bool:
    try:
        return bool(json.loads(json.dumps(state)) == state)
    except (TypeError, ValueError, RecursionError):
        return False


def attach_device(machine: "Machine", device: Device, addresses: object, pins: Any) -> None:
    rig = machine._rig
    if not isinstance(device, Device):
        raise InvalidValue(f"a device is an instance of a subclass of getc.Device, not {quoted(device)}")
    if rig.is_in_site:
        raise InvalidValue(
            "a board of a site cannot take a device, as its instructions are tried more than once"
        )
    names = (
        [] if pins is None else [pins] if isinstance(pins, str) or not isinstance(pins, Iterable) else pins
    )
    signals, span = list(dict.fromkeys(map(machine.signals._find, names))), _span(addresses)
    if not span and not signals:
        raise InvalidValue("say where the device goes: at addresses, on pins, or both")
    rig.devices = rig.devices or Devices(rig)
    rig.devices.attach(device, span, signals)
    if rig.slice_listener:
        rig.slice_listener.forget()  # a replay would have the device where there was none
    device.attached(machine)


def _span(addresses: object) -> range:
    if addresses is None:
        return range(0)
    if not isinstance(addresses, range):
        start = whole_number("a device's address, unless it is a range,", addresses, 0xFFFF)
        return range(start, start + 1)
    if addresses.step != 1 or not 0 <= addresses.start < addresses.stop <= 0x10000:
        raise InvalidValue(
            f"a device needs a run of addresses from 0x0000 to 0xFFFF, not {quoted(addresses)}"
        )
    return addresses


def attach_saved_devices(machine: "Machine", saved: list[dict[str, Any]], devices: Sequence[Device]) -> None:
    """Before the state is restored, so that what they do when attached is overwritten."""
    for its, device in zip(saved, devices, strict=True):
        attach_device(machine, device, range(*its["addresses"]) or None, its["pins"])
        device.set_state(its["state"])
