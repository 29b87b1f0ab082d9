"""SDCC's C types, and their values as little-endian bytes."""

import numbers
import struct
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from getc.common.errors import InvalidValue
from getc.common.text import quoted, unknown_name

Kind = Literal["void", "int", "bool", "bit", "bitfield", "float", "pointer", "array", "struct", "bytes"]


class Member(NamedTuple):
    name: str
    offset: int
    type: "CType"


class CType(NamedTuple):
    """A union is a struct whose members overlap. "bytes" is for what has no known type."""

    kind: Kind
    size: int
    name: str
    signed: bool = False
    element: "CType | None" = None
    members: tuple[Member, ...] = ()
    bits: range = range(0)
    """Of a bit field, the bits that it takes of its bytes."""

    def __str__(self) -> str:
        return self.name

    def member(self, name: object) -> Member:
        for member in self.members:
            if member.name == name:
                return member
        raise unknown_name(f"member of {self}", name, [member.name for member in self.members])

    def decode(self, data: bytes) -> Any:
        """An array of unsigned bytes gives bytes, another array a list, and a struct a dict."""
        if self.kind == "float":
            return struct.unpack("<f", data)[0]
        if self.kind == "bool":
            return bool(data[0])
        if self.kind == "struct":
            return {name: part.decode(data[at : at + part.size]) for name, at, part in self.members}
        if self.kind == "bytes" or self.element == UINT8:
            return data
        if element := self.element:
            return [element.decode(data[at : at + element.size]) for at in range(0, self.size, element.size)]
        if self.kind == "bitfield":
            width = len(self.bits)
            field = int.from_bytes(data, "little") >> self.bits.start & (1 << width) - 1
            return field - (1 << width) if self.signed and field >> width - 1 else field
        return int.from_bytes(data, "little", signed=self.signed) if self.size else None

    def encode(self, value: Any, what: str, old: bytes = b"") -> bytes:
        """The bytes for `value`. What a short array or a partial struct leaves out stays as in `old`."""
        data = bytearray(old or self.size)
        if self.kind == "struct":
            if not isinstance(value, Mapping):
                raise InvalidValue(f"{what} is a {self} and takes a dict, not {quoted(value)}")
            parts = [(self.member(name), part, f"{what}.{name}") for name, part in value.items()]
        elif self.kind in ("array", "bytes"):
            element = self.element or UINT8
            length = self.size // element.size
            if not isinstance(value, Sequence) or isinstance(value, str) or len(value) > length:
                raise InvalidValue(
                    f"{what} takes a list or bytes of length up to {length:,}, not {quoted(value)}"
                )
            parts = [
                (Member("", i * element.size, element), part, f"{what}[{i}]") for i, part in enumerate(value)
            ]
        else:
            return self._encode_number(value, what, bytes(data))
        for (_, at, part_type), part, name in parts:
            span = slice(at, at + part_type.size)
            data[span] = part_type.encode(part, name, bytes(data[span]))
        return bytes(data)

    def _encode_number(self, value: Any, what: str, old: bytes) -> bytes:
        if self.kind == "float":
            try:
                return struct.pack("<f", value)
            except (struct.error, OverflowError):
                raise InvalidValue(f"{what} is a float, which cannot hold {quoted(value)}") from None
        width = {"bit": 1, "bool": 1, "bitfield": len(self.bits)}.get(self.kind, 8 * self.size)
        lowest = -(1 << width - 1) if self.signed else 0
        highest = lowest + (1 << width) - 1
        if not isinstance(value, numbers.Integral) or not lowest <= int(value) <= highest:
            raise InvalidValue(f"{what} ({self}) holds {lowest:,} to {highest:,}, not {quoted(value)}")
        mask = (1 << width) - 1 << self.bits.start
        kept = int.from_bytes(old, "little") & ~mask if self.kind == "bitfield" else 0
        return (kept | int(value) << self.bits.start & mask).to_bytes(self.size, "little")


def integer(size: int, signed: bool) -> CType:
    return CType("int", size, f"{'' if signed else 'u'}int{8 * size}_t", signed)


def raw_bytes(size: int) -> CType:
    return CType("bytes", size, f"{size} byte{'s' * (size != 1)}")


UINT8 = integer(1, signed=False)
VOID = CType("void", 0, "void")
BIT = CType("bit", 1, "__bit")
BOOL = CType("bool", 1, "bool")
FLOAT = CType("float", 4, "float")
