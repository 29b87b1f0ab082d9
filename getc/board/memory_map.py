"""Where the GETC's parts sit on the 8031's bus and pins: LBI-31858, Table 2."""

from typing import Literal

PROM_SIZE = 0x8000  # U2, in code space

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


def _part_at(address: int) -> str | None:
    if address in RAM:
        return "RAM U3"
    if address in RF_MODEM:
        return f"RF modem U4 register {address - RF_MODEM.start}"
    if address in LINE_MODEM:
        return f"line modem U19 register {address - LINE_MODEM.start}"
    return "modem board" if address == MODEM_BOARD else None
