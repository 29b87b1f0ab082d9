"""What stands between an unknown ROM and a working board."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, NamedTuple

from msgspec.structs import asdict

from getc._native import lib
from getc.board.memory_map import LINE_MODEM, PIN_NAMES, RAM, RF_MODEM, SWITCH_BUFFERS, describe_external
from getc.board.profile import LATCH_NAMES, Profile, pin_mask
from getc.board.relied_on import PIN_USES
from getc.board.wiring import latch_masks
from getc.mcs51.waiting import Poll, Wait, find_wait

if TYPE_CHECKING:
    from getc.board.board import Board

_SMALLEST_PROM = 0x800
_PORTS = {0x80: 0, 0x90: 1, 0xA0: 2, 0xB0: 3}
_INTERRUPT_PINS = {0x01: ("INT0", "P3.2"), 0x04: ("INT1", "P3.3")}
_FUTILE_LOADS = 3

Kind = Literal[
    "blank_rom", "repeated_rom", "unmodelled_address", "stuck", "reloading", "unwired_pin", "unnamed_output"
]


class Finding(NamedTuple):
    kind: Kind
    text: str
    pc: int | None = None
    keys: tuple[str, ...] = ()
    """The profile's keys for the assumptions that are involved."""


def diagnose(board: "Board") -> list[Finding]:
    about_rom = list(_of_the_rom(board))
    if about_rom and about_rom[0].kind == "blank_rom":
        return about_rom
    wait = find_wait(board, len(RAM), RF_MODEM.start + board.profile.modem.watchdog_register)
    findings = [*about_rom, *_of_strays(board), *_of_reloading(board)]
    if wait:
        findings.append(_describe_wait(board, wait))
    return [*findings, *_of_unwired_pins(board, wait), *_of_unnamed_outputs(board)]


def _of_the_rom(board: "Board") -> Iterator[Finding]:
    image = board._image
    rom = image.data[: image.used[-1].stop] if image.used else b""
    if not rom.strip(b"\xff") or (not rom.strip(b"\0") and len(rom) >= _SMALLEST_PROM):
        cause = (
            "all 00, as from a reader with no chip or a bad contact"
            if b"\0" in rom
            else "all FF, as when erased"
        )
        yield Finding("blank_rom", f"the ROM is blank: {cause}")
        return
    size = len(rom)
    while size > _SMALLEST_PROM and size.bit_count() == 1 and rom[: size // 2] == rom[size // 2 : size]:
        size //= 2
    if size < len(rom):
        text = f"the dump is a PROM of {size // 1024} KB, {len(rom) // size} times over"
        yield Finding("repeated_rom", f"{text}, which does no harm")


def _of_strays(board: "Board") -> Iterator[Finding]:
    c = board._rig.owner
    for stray in c.strays[0 : c.stray_count]:
        where = f"{stray.first:04X}" + (f"-{stray.last:04X}" if stray.last != stray.first else "")
        action = f"writes {stray.value:02X} to {where}" if stray.is_write else f"reads {where}"
        outcome = "the write is lost" if stray.is_write else "it gets FF"
        hint, keys = _nearby_part(stray.first)
        text = f"the instruction at {stray.pc:04X} {action}, where nothing is modelled, so {outcome}{hint}"
        yield Finding("unmodelled_address", text, stray.pc, keys)
    if c.has_more_strays:
        yield Finding("unmodelled_address", f"only the first {c.stray_count} such instructions are kept")


def _nearby_part(address: int) -> tuple[str, tuple[str, ...]]:
    if address in RF_MODEM or address in LINE_MODEM:
        return "; our modem has no such use for that register", ("modem",)
    for name, first, key in (("U4", RF_MODEM.start, "modem"), ("U19", LINE_MODEM.start, "modem")):
        if address & 0xFF80 == first and address & 3 < 3:
            return f"; it may be a mirror of {name}", (f"addresses.{key}_ignores",)
    if address & 0xF800 in SWITCH_BUFFERS:
        return f"; it may be a mirror of {address & 0xF800:04X}", ("addresses.latch_ignores",)
    return ("; it may be a mirror of the RAM", ("addresses.ram_ignores",)) if address < 0x8000 else ("", ())


def _of_reloading(board: "Board") -> Iterator[Finding]:
    since_progress = []
    for event in reversed(board.events):
        if event.kind in ("ptt", "synth_unlock") or "reset" in event.kind:
            break
        since_progress += [event] * (event.kind == "synth_load")
    if len(since_progress) >= _FUTILE_LOADS and board.synth.locked:
        lock_pin = board.profile.pins.synth_lock
        text = (
            f"it keeps loading the synthesizer, which is in lock, so it may not look for lock on {lock_pin}"
        )
        yield Finding("reloading", text, keys=("pins.synth_lock",))


# ---- waiting for ever


def _describe_wait(board: "Board", wait: Wait) -> Finding:
    profile = board.profile
    causes = [_describe_poll(profile, poll) for poll in wait.polls]
    for enable, (name, pin) in _INTERRUPT_PINS.items():
        if not causes and wait.enabled_interrupts & enable:
            use, keys = _use_of_pin(profile, pin)
            causes.append((f"{name} on {pin}, {use}", (*keys, "modem.control_bits")))
    place = f"it is stuck at {wait.first:04X}" + (f"-{wait.last:04X}" if wait.last != wait.first else "")
    waiting = (
        "waiting on " + "; and on ".join(text for text, _ in causes)
        if causes
        else "and reads no pin or device"
    )
    keys = tuple(dict.fromkeys(key for _, its_keys in causes for key in its_keys))
    return Finding("stuck", f"{place}, {waiting}", wait.first, keys)


def _bits_in(mask: int) -> list[int]:
    return [bit for bit in range(8) if mask >> bit & 1]


def _describe_poll(profile: Profile, poll: Poll) -> tuple[str, tuple[str, ...]]:
    bits = _bits_in(poll.mask)
    if poll.space == "sfr" and poll.address in _PORTS:
        pins = [f"P{_PORTS[poll.address]}.{bit}" for bit in bits]
        if len(pins) == 8:
            return f"port {pins[0][:2]}, which reads {poll.value:02X}", ("pins",)
        uses = [_use_of_pin(profile, pin) for pin in pins]
        texts = [
            f"pin {pin}, which reads {poll.value >> bit & 1} and {use}"
            for pin, bit, (use, _) in zip(pins, bits, uses, strict=True)
        ]
        return "; and on ".join(texts), tuple(key for _, keys in uses for key in keys)
    if poll.space == "sfr":
        return poll.name, ()
    what = "" if len(bits) == 8 else f"bit{'s' * (len(bits) > 1)} {', '.join(map(str, bits))} of "
    part = (describe_external(poll.address, "read") or "nothing modelled").removeprefix("read ")
    text = f"{what}{poll.address:04X} ({part}), which reads {poll.value:02X}"
    if poll.address in SWITCH_BUFFERS:
        return text, ("switches",)
    if poll.address not in RF_MODEM and poll.address not in LINE_MODEM:
        return text, _nearby_part(poll.address)[1]
    if poll.address & 3 != profile.modem.status_register:
        return f"{text}; we have the status in register {profile.modem.status_register}", (
            "modem.status_register",
        )
    names = {bit: name for name, bit in asdict(profile.modem.status_bits).items()}
    ours = ", ".join(
        f"bit {bit} is {names.get(bit, 'unused')}" for bit in bits if len(bits) < 8 or bit in names
    )
    now_set = ", ".join(f"{names[bit]} (bit {bit})" for bit in _bits_in(poll.value)) or "nothing"
    return f"{text}; in our profile {ours}, and what is set is {now_set}", ("modem.status_bits",)


def _use_of_pin(profile: Profile, pin: str) -> tuple[str, tuple[str, ...]]:
    for key, its_pin in asdict(profile.pins).items():
        if its_pin.upper() == pin:
            return f"in our profile is {PIN_USES[key]}", (f"pins.{key}",)
    if name := PIN_NAMES.get(0x80 + 0x10 * int(pin[1]) + int(pin[3])):
        return f"is {name}", ("modem_board.cts_delay",) if name.startswith("CTS") else ()
    return "is wired to nothing in our profile", ("pins",)


# ---- wiring that we do not have


def _of_unwired_pins(board: "Board", wait: Wait | None) -> Iterator[Finding]:
    rig = board._rig.c
    known = [*asdict(board.profile.pins).values(), "P3.0", "P3.1", "P3.5"]
    unwired = rig.cpu.pins_read & ~sum(set(map(pin_mask, known))) & ~rig.replaced_pins
    for poll in wait.polls if wait else ():
        if poll.space == "sfr" and poll.address in _PORTS:
            unwired &= ~(poll.mask << 8 * _PORTS[poll.address])  # already told
    # A read of a whole port says nothing of which pins matter.
    pins = [
        f"P{port}.{bit}"
        for port in range(4)
        if rig.cpu.pins_read >> 8 * port & 0xFF != 0xFF
        for bit in _bits_in(unwired >> 8 * port)
    ]
    if pins:
        yield Finding(
            "unwired_pin", f"it tests {', '.join(pins)}, wired to nothing in our profile", keys=("pins",)
        )


def _of_unnamed_outputs(board: "Board") -> Iterator[Finding]:
    unnamed = board._rig.c.moved[lib.GETC_GROUP_LATCHES] & ~sum(set(latch_masks(board.profile).values()))
    bits = [
        f"{name}.{bit}" for place, name in enumerate(LATCH_NAMES) for bit in _bits_in(unnamed >> 8 * place)
    ]
    if bits:
        text = f"it drives {', '.join(bits)}, which our profile gives no use"
        yield Finding("unnamed_output", text, keys=("latch_bits",))
