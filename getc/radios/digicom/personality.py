"""The DIGICOM 420's 2732 as a PROM type."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import ClassVar

from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.common.toml_table import at_place
from getc.radios.digicom import options, rules, tables
from getc.radios.digicom.options import BAND, BANDS, HEAD, LONG_RELAYS, MINI_10
from getc.radios.sheets.codecs import Value, megahertz, read_number, spelling
from getc.radios.sheets.fields import AUTO
from getc.radios.sheets.layout import Finding, Layout, PromType, Setting, Values, note

STEP, RX_OFFSET = "radio.step_khz", "radio.rx_offset_mhz"
_STEPS_KHZ = tuple(map(Decimal, ("5", "6.25", "12.5", "20")))
_INTERMEDIATE_MHZ = Decimal("21.4")
_LARGEST_OFFSET_MHZ = 50


def _read_step(value: object) -> Value:
    if spelling(value) == AUTO:
        return AUTO
    if (step := read_number(value, "kHz")) not in _STEPS_KHZ:
        raise InvalidValue(f'{quoted(value)} is not 5, 6.25, 12.5, 20 or "auto"')
    return step


def _read_offset(value: object) -> Value:
    offset = read_number(value, "MHz")
    if abs(offset) > _LARGEST_OFFSET_MHZ or offset * 10**6 % 1:
        raise InvalidValue(f"{quoted(value)} is not a whole number of hertz from -50 to 50 MHz")
    return megahertz(int(offset * 10**6)) if offset else 0


def _talon_and_step(image: bytes, step_khz: object) -> tuple[int, int]:
    """A real PROM holds one slot's talon in another, so a talon that the manual lists decides the step."""
    slot = BAND.code(image)
    talon = tables.TALONS[slot].code(image)
    if step_khz != AUTO:
        return talon, int(Decimal(str(step_khz)) * 1000)
    return talon, next((step for _, step, listed in BANDS if listed == talon), BANDS[slot][1])


def _head_code(given: Mapping[str, object]) -> int:
    with at_place(HEAD.key):
        return HEAD.encode(given[HEAD.key]) if HEAD.key in given else 0


class Digicom420(PromType):
    name = "digicom-420"
    title = "DIGICOM 420 personality PROM"
    size = 4096
    settings = (
        Setting(STEP, _read_step, 'PAS: "auto" goes by the talon; or 5, 6.25, 12.5, 20'),
        Setting(RX_OFFSET, _read_offset, "added to each rx_mhz before it is stored; see [channels]"),
    )
    sections: ClassVar = {
        "radio": "Brackets give the address and bits, and capitals the manual's French name. "
        '"blank" is erased (FF). A new band recodes the channels, and a new head moves the lines.',
        "channels": "PLAN DE FREQUENCE: channels 0 to 255, as in "
        "7 = { tx_mhz = 406.0, rx_mhz = 384.6 }. One that is left out is forbidden. We believe that the "
        "stored receive frequency is the local oscillator's. To "
        "work in frequencies on the air, decode with --rx-offset -21.4 at UHF or 21.4 at VHF.",
        "talons": "TABLE DES TALONS: frequency = (talon + stored number) x step. radio.band selects one.",
        "relay_codes": "TABLE RELAIS N°1: from a line's code, 1 to 99, to a relay, 0 to 15: 1 = 0.",
        "relay_numbers": 'TABLE RELAIS N°2: each relay\'s five tones (N3), as in 0 = "21998".',
        "receive_sequences": "TABLE DES SEQUENCES RECEPTION. X is any tone. The last is allowed 100 ms more.",
        "line_0": 'LIGNES PREPROGRAMMEES. Line 0 must be complete; an unused prefix or telephone is "".',
    }

    def assume(self, image: bytes, stated: Values) -> tuple[dict[str, Value], list[Finding]]:
        notes = []
        if STEP not in stated:
            talon, step_hz = _talon_and_step(image, AUTO)
            if talon != BANDS[BAND.code(image)][2]:
                message = f"assumed {step_hz / 1000:g} kHz, as talon {talon} is not the band's"
                notes.append(note(STEP, f"{message}; state it with --step"))
        if RX_OFFSET not in stated:
            message = (
                "assumed 0, so rx_mhz is as stored: probably the local oscillator; state it with --rx-offset"
            )
            notes.append(note(RX_OFFSET, message))
        return {STEP: AUTO, RX_OFFSET: 0, **stated}, notes

    def refuse(self, given: Mapping[str, object]) -> None:
        head = HEAD.codec.decode(_head_code(given))
        foreign = "prefix|telephone" if head == MINI_10 else "state"
        for key in given if head else ():
            if found := re.fullmatch(rf"line_[0-9]\.({foreign})", key):
                raise InvalidValue(
                    f"{key}: a {head}'s lines have no {found[1]}; "
                    f"`getc prom new digicom-420 --head {str(head).replace(' ', '-')}` shows their keys"
                )

    def layout(self, settings: Mapping[str, object], image: bytes) -> Layout:
        offset_hz = int(Decimal(str(settings[RX_OFFSET])) * 10**6)
        fields = [
            *options.OPTION_FIELDS,
            *tables.relay_fields(),
            *tables.channel_fields(*_talon_and_step(image, settings[STEP]), offset_hz),
            *tables.line_fields(HEAD.read(image) == MINI_10, LONG_RELAYS.read(image) is True),
            *tables.sequence_fields(),
            *tables.TALONS,
        ]
        return Layout(fields, bytes(options.RESERVED.get(address, 0xFF) for address in range(self.size)))

    def review(self, values: Values, image: bytes) -> Iterator[Finding]:
        if (talon := tables.TALONS[BAND.code(image)]).code(image) == 0xFFFF:
            yield Finding(talon.key, "radio.band selects this talon, so the channels mean nothing without it")
        yield from rules.review(values, image)

    def resembles(self, image: bytes) -> bool:
        return any(talon.code(image) in (band[2] for band in BANDS) for talon in tables.TALONS)

    def example(self, stated: Values) -> dict[str, Value]:
        values: dict[str, Value] = {STEP: AUTO, RX_OFFSET: 0, **stated, "calling.own_number": "12345"}
        receive = Decimal("384.6000") - Decimal(values[RX_OFFSET])
        values |= {"channels.0.tx_mhz": Decimal("406.0000"), "channels.0.rx_mhz": receive}
        values |= {"line_0.call_number": "12300", "line_0.relay": 0, "line_0.channel": 0}
        if spelling(stated.get(HEAD.key)) == spelling(MINI_10):
            return values | {"line_0.state": tables.MINI_GAP}
        return values | {"line_0.prefix": "", "line_0.telephone": ""}

    def remark(self, key: str, values: Values) -> str:
        stored = values.get(f"{key}.rx_mhz")
        if not isinstance(stored, Decimal) or values[RX_OFFSET]:
            return ""
        band = str(values[BAND.key])
        if band.startswith("80"):
            return ""
        on_air = stored + _INTERMEDIATE_MHZ if band.startswith("470") else stored - _INTERMEDIATE_MHZ
        return f"probably receives {on_air}"
