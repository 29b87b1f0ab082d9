"""What a PROM type must say about itself."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from getc.radios.sheets.codecs import Value
from getc.radios.sheets.fields import Field

Values = Mapping[str, Value]


@dataclass(frozen=True)
class Finding:
    """Something to tell the user about a PROM."""

    key: str
    """The field that it concerns; empty for the whole PROM."""
    message: str
    is_problem: bool = True
    """False for an assumption or a remark, which does not fail a check."""

    def __str__(self) -> str:
        return f"{self.key}: {self.message}" if self.key else self.message


def note(key: str, message: str) -> Finding:
    return Finding(key, message, is_problem=False)


@dataclass(frozen=True)
class Setting:
    """A fact about the radio that the PROM does not store, but that is needed to read it."""

    key: str
    read: Callable[[object], Value]
    about: str


@dataclass(frozen=True)
class Layout:
    fields: Sequence[Field]
    background: bytes
    """What the manual puts in the bits that belong to no field."""
    known_strays: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """Harmless departures from the background, by address and byte."""

    @cached_property
    def free_bits(self) -> bytes:
        free = bytearray(b"\xff" * len(self.background))
        for item in self.fields:
            for address, mask in item.byte_masks.items():
                assert free[address] & mask == mask, f"{item.key} overlaps another field"
                free[address] &= ~mask
        return bytes(free)


class PromType(ABC):
    name: ClassVar[str]
    title: ClassVar[str]
    size: ClassVar[int]
    settings: ClassVar[Sequence[Setting]]
    sections: ClassVar[Mapping[str, str]]
    """The comment at the head of each section of a sheet."""
    statable_fields: ClassVar[Sequence[str]] = ()
    """Fields whose bits have several readings, of which the user may state one."""
    counts_from_one: ClassVar[bool] = False
    """Whether the manual numbers locations in decimal from 1, and not in hexadecimal from 0."""

    @abstractmethod
    def assume(self, image: bytes, stated: Values) -> tuple[dict[str, Value], list[Finding]]:
        """Every setting, with a note for each that was not stated."""

    @abstractmethod
    def layout(self, settings: Mapping[str, object], image: bytes) -> Layout:
        """Of `image`, only the fields that steer may be looked at."""

    @abstractmethod
    def review(self, values: Values, image: bytes) -> Iterator[Finding]:
        """What goes against the manual."""

    @abstractmethod
    def resembles(self, image: bytes) -> bool: ...

    @abstractmethod
    def example(self, stated: Values) -> dict[str, Value]:
        """The settings of a starting sheet, and the values in it that are not defaults."""

    def refuse(self, given: Mapping[str, object]) -> None:  # noqa: B027
        """Raise an error for settings that cannot go together."""

    def reword(self, values: dict[str, Value]) -> None:  # noqa: B027
        """Where a code has two names, choose between them by the other fields."""

    def remark(self, key: str, values: Values) -> str:
        """More to say beside a value."""
        return ""

    def location(self, address: int) -> str:
        return str(address + 1) if self.counts_from_one else f"{address:03X}"

    def place(self, item: Field) -> str:
        """Where a field is, as the manual would put it."""
        first, last = item.addresses[0], item.addresses[-1]
        if first != last:
            joint = "-" if last - first < len(item.addresses) else ".."
            return f"{self.location(first)}{joint}{self.location(last)}"
        if item.mask == 0xFF:
            return self.location(first)
        high, low = item.mask.bit_length() - 1, (item.mask & -item.mask).bit_length() - 1
        return f"{self.location(first)} d{high}" + (f"-d{low}" if low != high else "")
