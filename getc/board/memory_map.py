"""Where the GETC's parts sit on the 8031's bus and pins: LBI-31858, Table 2."""

from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from getc.board.profile import Profile

RAM = range(0x0800)
RF_MODEM = range(0xA080, 0xA083)
LINE_MODEM = range(0xA100, 0xA103)
MODEM_BOARD = 0xA1E7

# A read and a write at each of these three addresses reach different parts.
SWITCH_BUFFERS = {0xA800: "U9", 0xB000: "U8", 0xB800: "U7"}
LATCHES = {0xA800: "U20", 0xB000: "U21", 0xB800: "U38"}

# The port pins whose use the manual gives, by bit address.
PIN_NAMES = {0xB0: "RXD", 0xB1: "TXD", 0xB5: "CTS, low is active"}


def describe_external(address: int, access: Literal["read", "write"] | None = None) -> str | None:
    """The part that a MOVX reaches, or with no access, the part that an address in DPTR can stand for."""
    if address in LATCHES:
        read, write = f"read switch buffer {SWITCH_BUFFERS[address]}", f"write latch {LATCHES[address]}"
        return {"read": read, "write": write, None: f"{read} / {write}"}[access]
    part = _part_at(address)
    if access is None:
        # So low a number may as well be a table in the PROM, or no address at all.
        return None if address in RAM else part
    return part and f"{access} {part}"


def describe_by_profile(
    profile: "Profile", address: int, access: Literal["read", "write"] | None
) -> str | None:
    """As `describe_external`, through the profile's mirrors and with its names in brackets."""
    address = _unmirrored(profile, address)
    text, uses = describe_external(address, access), []
    if access == "read" and address in SWITCH_BUFFERS:
        switches = {profile.switches.s1: "S1", profile.switches.s2: "S2", profile.switches.s3: "S3"}
        uses = [name for buffer, name in switches.items() if buffer == SWITCH_BUFFERS[address]]
    for modem in (RF_MODEM, LINE_MODEM):
        if access and address in modem:
            names = ["data", "status"] if access == "read" else ["data", "control"]
            names += ["watchdog"] * (access == "write" and modem is RF_MODEM)
            uses = [
                name for name in names if getattr(profile.modem, f"{name}_register") == address - modem.start
            ]
    return f"{text} [{', '.join(uses)}]" if uses else text


def pin_names(profile: "Profile") -> dict[int, str]:
    """The manual's pins, and in brackets the profile's."""
    names = dict(PIN_NAMES)
    for name in profile.pins.__struct_fields__:
        port, bit = getattr(profile.pins, name)[1:].split(".")
        address = 0x80 + 0x10 * int(port) + int(bit)
        names[address] = f"{names.get(address, '')} [{name}]".lstrip()
    return names


def _unmirrored(profile: "Profile", address: int) -> int:
    """In the order of hw/bus.c."""
    masks = profile.addresses
    for ignored, part in (
        (0, [MODEM_BOARD]),
        (masks.modem_ignores, [*RF_MODEM, *LINE_MODEM]),
        (masks.latch_ignores, LATCHES),
        (masks.ram_ignores, RAM),
    ):
        if address & ~ignored in part:
            return address & ~ignored
    return address


def _part_at(address: int) -> str | None:
    if address in RAM:
        return "RAM U3"
    if address in RF_MODEM:
        return f"RF modem U4 register {address - RF_MODEM.start}"
    if address in LINE_MODEM:
        return f"line modem U19 register {address - LINE_MODEM.start}"
    return "modem board" if address == MODEM_BOARD else None
