"""The signalling tones and their two-byte codes (Tables 3 to 5, with both addenda)."""

from dataclasses import dataclass
from decimal import Decimal

from getc.audio.tones import tables
from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.radios.sheets.codecs import Value, read_number, the_nearest

# Tone 1 comes first.
NUMBERED_HZ = tuple(Decimal(str(hz)) for hz in tables.GEMARC_TONES_HZ.values())
ACQUISITION_HZ = Decimal(str(tables.GEMARC_ACQUISITION_HZ))
BUSY_HZ = Decimal(str(tables.GEMARC_BUSY_HZ))
ALTERNATE_BUSY_HZ = Decimal(str(tables.GEMARC_ALTERNATE_BUSY_HZ))

# The filter's Q, which goes in bits 5-1 of the first byte.
ACQUISITION_Q, SYSTEM_Q, GROUP_Q = 10, 11, 12

# The manual prints only the codes. These steps give every one of them.
_SIMPLEX_STEP_HZ = Decimal("3.64")
_DUPLEX_STEP_HZ = Decimal("3.41372")

TONE_BITS = 0xFEFF


@dataclass(frozen=True)
class ToneCodec:
    is_duplex: bool
    q: int
    choices: tuple[Decimal, ...] = NUMBERED_HZ

    @property
    def hint(self) -> str:
        return "a tone" if self.choices == NUMBERED_HZ else ", ".join(map(str, self.choices))

    def _code(self, hz: Decimal) -> int:
        count = round(hz / (_DUPLEX_STEP_HZ if self.is_duplex else _SIMPLEX_STEP_HZ))
        return (count & 3) << 14 | self.q << 9 | count >> 2

    def decode(self, code: int) -> Value | None:
        return next((hz for hz in self.choices if self._code(hz) == code), None)

    def encode(self, value: object) -> int:
        hz = read_number(value, "Hz")
        if hz in self.choices:
            return self._code(hz)
        if self.choices == NUMBERED_HZ and hz in range(1, len(NUMBERED_HZ) + 1):
            raise InvalidValue(f"give the tone in Hz; tone {int(hz)} is {NUMBERED_HZ[int(hz) - 1]}")
        nearest = sorted(sorted(self.choices, key=lambda tone: abs(tone - hz))[:2])
        raise InvalidValue(f"{quoted(value)} is not a tone for this field; {the_nearest([*nearest], 'Hz')}")
