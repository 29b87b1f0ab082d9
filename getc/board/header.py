"""Writes a board profile as a C header for SDCC, so that firmware and emulator agree on the wiring."""

from itertools import groupby

from msgspec.structs import asdict

from getc.board.memory_map import LATCHES, LINE_MODEM, MODEM_BOARD, RAM, RF_MODEM, SWITCH_BUFFERS
from getc.board.profile import LATCH_NAMES, Profile, pin_mask
from getc.board.switches import POSITIONS
from getc.board.wiring import latch_masks

_OPENING = """\
/* The GETC's wiring. Made from the board profile: change that, not this.
 * The addresses, and the latch bits that LBI-31858 names, are GE's. The rest is assumed. */
#ifndef BOARD_H
#define BOARD_H

#include <8051.h>
#include <stdbool.h>
#include <stdint.h>

#define DEVICE(address) (*(volatile __xdata uint8_t *)(address))
"""


def c_header(profile: Profile) -> str:
    sections = {
        "Addresses": _addresses(profile),
        "Latch outputs: NAME is the mask, and NAME_LATCH says which latch, counting U20, U21, U38": dict(
            _latch_bits(profile)
        ),
        "Input pins, low when active": {
            **{f"PIN_{name.upper()}": _pin_name(pin) for name, pin in asdict(profile.pins).items()},
            "PIN_CTS": "P3_5",
        },
        "Modem registers and their bits": _modem(profile),
        "From the bytes read from S1 and S2": {"FREQUENCY_CODE(s1, s2)": _frequency_code(profile)},
    }
    lines = [_OPENING]
    for title, definitions in sections.items():
        lines += [f"/* {title} */", *(f"#define {name} {value}" for name, value in definitions.items()), ""]
    return "\n".join([*lines, "#endif", ""])


def _addresses(profile: Profile) -> dict[str, str]:
    buffers = {name: address for address, name in SWITCH_BUFFERS.items()}
    switches = {"S1": profile.switches.s1, "S2": profile.switches.s2, "S3": profile.switches.s3}
    return {
        "RAM_SIZE": f"0x{len(RAM):04X}",
        **{f"SWITCH_{name}": f"DEVICE(0x{buffers[buffer]:04X})" for name, buffer in switches.items()},
        **{f"LATCH_{name}_ADDRESS": f"0x{address:04X}" for address, name in LATCHES.items()},
        "RF_MODEM": f"0x{RF_MODEM.start:04X}",
        "LINE_MODEM": f"0x{LINE_MODEM.start:04X}",
        "MODEM_BOARD": f"DEVICE(0x{MODEM_BOARD:04X})",
        "MODEM_BOARD_EXTERNAL_CLOCK": f"0x{1 << profile.modem_board.external_clock_bit:02X}",
    }


def _latch_bits(profile: Profile) -> list[tuple[str, str]]:
    definitions = []
    for name, mask in latch_masks(profile).items():
        latch, bit = divmod(mask.bit_length() - 1, 8)
        definitions += [
            (f"OUT_{name.upper()}", f"0x{1 << bit:02X}"),
            (f"OUT_{name.upper()}_LATCH", f"{latch} /* {LATCH_NAMES[latch]} */"),
        ]
    return definitions


def _pin_name(pin: str) -> str:
    return "P{}_{}".format(*divmod(pin_mask(pin).bit_length() - 1, 8))


def _modem(profile: Profile) -> dict[str, str]:
    modem = profile.modem
    registers = {name: offset for name, offset in asdict(modem).items() if name.endswith("_register")}
    bits = asdict(modem.status_bits) | asdict(modem.control_bits)
    return {
        **{
            f"MODEM_{name.removesuffix('_register').upper()}(modem)": f"DEVICE((modem) + {offset})"
            for name, offset in registers.items()
        },
        **{f"MODEM_{name.upper()}": f"0x{1 << bit:02X}" for name, bit in bits.items()},
        "MODEM_SYNC_WORD": f"0x{modem.sync_word:X}",
    }


def _frequency_code(profile: Profile) -> str:
    """One term for each stretch of positions that keep their order."""
    places = [divmod(POSITIONS.index(position), 8) for position in profile.switches.frequency_code]
    terms = []
    for (switch, shift), stretch in groupby(
        enumerate(places), lambda item: (item[1][0], item[0] - item[1][1])
    ):
        field = f"(uint16_t)((s{switch + 1}) & 0x{sum(1 << bit for _, (_, bit) in stretch):02X})"
        terms.append(f"{field} << {shift}" if shift >= 0 else f"{field} >> {-shift}")
    return f"({' | '.join(terms)})"
