"""A field is a set of bits with a key and a codec. Whatever the codec cannot say is kept as a raw value."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from getc.common.errors import Error, InvalidValue
from getc.common.text import quoted
from getc.radios.sheets.codecs import Codec, Value, spelling

AUTO = "auto"
_RAW = re.compile(r"\s*raw\s*:", re.IGNORECASE)


def hex_bytes(data: bytes) -> str:
    return data.hex(" ").upper()


def read_hex_bytes(text: object) -> bytes:
    if not isinstance(text, str) or not re.fullmatch(r"\s*(?:[0-9A-Fa-f]{2}\s*)+", text, re.ASCII):
        raise InvalidValue(f'expected hexadecimal bytes such as "0F 2A", not {quoted(text)}')
    return bytes.fromhex(text)


def is_raw(value: object) -> bool:
    return isinstance(value, str) and _RAW.match(value) is not None


@dataclass(frozen=True)
class Field:
    key: str
    """Its place in the sheet: the section, a dot and the name."""
    addresses: Sequence[int]
    codec: Codec
    default: Value
    about: str = ""
    bits: int = 0
    """A mask over its bytes taken as one big-endian number; 0 for all of them."""
    presence: Literal["required", "optional", "sparse"] = "required"
    """A sheet may leave out the last two, and a sparse field is written only if it is not the default."""
    derive: Callable[[bytes], int] | None = None
    """Works out the code from the rest of the image, when the sheet says "auto"."""
    is_checksum: bool = False
    steers: bool = False
    """Other fields' places or codes depend on it."""
    rounds: bool = False
    """The manual has this value rounded, which a build then reports."""

    @property
    def mask(self) -> int:
        return self.bits or (1 << 8 * len(self.addresses)) - 1

    @property
    def byte_masks(self) -> dict[int, int]:
        return dict(zip(self.addresses, self.mask.to_bytes(len(self.addresses)), strict=True))

    @property
    def _shift(self) -> int:
        return (self.mask & -self.mask).bit_length() - 1

    def code(self, image: bytes) -> int:
        return (
            int.from_bytes(bytes(image[address] for address in self.addresses)) & self.mask
        ) >> self._shift

    def store(self, image: bytearray, code: int) -> None:
        data = (code << self._shift).to_bytes(len(self.addresses))
        for (address, mask), byte in zip(self.byte_masks.items(), data, strict=True):
            image[address] = image[address] & ~mask | byte

    def read(self, image: bytes) -> Value:
        """A value that encodes to exactly the bits in `image`. This is what makes every image round-trip."""
        code = self.code(image)
        if self.is_checksum and self.derive and self.derive(image) == code:
            return AUTO
        value = self.codec.decode(code)
        try:
            if value is not None and self.encode(value) == code:
                return value
        except Error:
            pass
        return f"raw: {hex_bytes((code << self._shift).to_bytes(len(self.addresses)))}"

    def is_auto(self, value: object) -> bool:
        return self.derive is not None and spelling(value) == AUTO

    def encode(self, value: object) -> int:
        if not is_raw(value):
            return self.codec.encode(value)
        data = read_hex_bytes(str(value).partition(":")[2])
        if len(data) != len(self.addresses) or int.from_bytes(data) & ~self.mask:
            allowed = hex_bytes(self.mask.to_bytes(len(self.addresses)))
            raise InvalidValue(f"{quoted(value)} does not fit this field, whose bits are {allowed}")
        return int.from_bytes(data) >> self._shift
