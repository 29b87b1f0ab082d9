"""Codecs: each turns the code in a field's bits into a value in the user's terms, and back."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Protocol

from getc.common.errors import InvalidValue
from getc.common.text import quoted, unknown_name
from getc.common.units import format_mhz, parse_frequency_hz

Value = bool | int | Decimal | str

_NUMBER = re.compile(r"[-+]?[0-9]{1,12}(?:[.,][0-9]{1,20})?")


class Codec(Protocol):
    @property
    def hint(self) -> str:
        """The values that a sheet may give."""

    def decode(self, code: int) -> Value | None:
        """None for a code with no known meaning."""

    def encode(self, value: object) -> int: ...


def spelling(value: object) -> str:
    """What is left of a name without its case, spaces and punctuation."""
    return re.sub(r"[-_ ,()]", "", value.casefold()) if isinstance(value, str) else quoted(value).casefold()


def read_number(value: object, unit: str = "") -> Decimal:
    """A number, or text that holds one with a decimal point or comma and perhaps the unit."""
    text = (
        quoted(value)
        if not isinstance(value, str)
        else value.casefold().strip().removesuffix(unit.casefold())
    )
    if not _NUMBER.fullmatch(text.strip()):
        raise InvalidValue(f"expected a number{f' of {unit}' if unit else ''}, not {quoted(value)}")
    return Decimal(text.replace(",", "."))


def read_hz(value: object) -> int:
    if not isinstance(value, str | int | float | Decimal):
        raise InvalidValue(f"expected a frequency in MHz, not {quoted(value)}")
    return parse_frequency_hz(value)


def megahertz(hz: int) -> Decimal:
    return Decimal(format_mhz(hz))


def nearest_steps(steps: int, lowest: int, highest: int) -> list[int]:
    """The valid steps on each side of a value that lies between `steps` and the next."""
    return sorted({min(max(step, lowest), highest) for step in (steps, steps + 1)})


def the_nearest(values: list[object], unit: str) -> str:
    listed = " and ".join(map(str, values))
    return f"the nearest {'are' if len(values) > 1 else 'is'} {listed} {unit}".rstrip()


@dataclass(frozen=True)
class Choice:
    """Named codes. Where names share a code, decoding gives the first."""

    codes: Mapping[str, int]
    aliases: Mapping[str, str] = field(default_factory=dict)

    @property
    def hint(self) -> str:
        return ", ".join(f'"{name}"' for name in self.codes)

    def decode(self, code: int) -> Value | None:
        return next((name for name, its_code in self.codes.items() if its_code == code), None)

    def encode(self, value: object) -> int:
        return self.codes[self.name(value)]

    def name(self, value: object) -> str:
        for spelt, name in (*((name, name) for name in self.codes), *self.aliases.items()):
            if spelling(spelt) == spelling(value):
                return name
        raise unknown_name("value", value, self.codes)


def names(*choices: str, aliases: Mapping[str, str] | None = None) -> Choice:
    """Choices whose codes count from 0."""
    return Choice({name: code for code, name in enumerate(choices)}, aliases or {})


@dataclass(frozen=True)
class Flag:
    active: int = 1
    option_codes: Mapping[str, bool] = field(default_factory=dict)
    hint = ""

    def decode(self, code: int) -> bool:
        return code == self.active

    def encode(self, value: object) -> int:
        words = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
        words |= {code.casefold(): state for code, state in self.option_codes.items()}
        if spelling(value) not in words:
            raise InvalidValue(f"expected true or false, not {quoted(value)}")
        return self.active if words[spelling(value)] else 1 - self.active


@dataclass(frozen=True)
class Number:
    """A whole number from `lowest` to `highest`, stored as `(value - bias) / step`."""

    lowest: int
    highest: int
    step: int = 1
    unit: str = ""
    bias: int = 0

    @property
    def hint(self) -> str:
        steps = f" in steps of {self.step}" if self.step > 1 else ""
        return f"{self.lowest} to {self.highest} {self.unit}".rstrip() + steps

    def decode(self, code: int) -> Value | None:
        value = code * self.step + self.bias
        return value if self.lowest <= value <= self.highest else None

    def encode(self, value: object) -> int:
        number = read_number(value, self.unit)
        if number % self.step or not self.lowest <= number <= self.highest:
            steps = nearest_steps(
                int(number // self.step), self.lowest // self.step, self.highest // self.step
            )
            nearest = the_nearest([step * self.step for step in steps], self.unit)
            raise InvalidValue(f"{quoted(value)} is not one of {self.hint}; {nearest}")
        return (int(number) - self.bias) // self.step


@dataclass(frozen=True)
class OrWord:
    """Another codec, with words such as "none" for special codes."""

    codec: Codec
    words: Mapping[str, int]

    @property
    def hint(self) -> str:
        return ", or ".join([self.codec.hint, *(f'"{word}"' for word in self.words)])

    def decode(self, code: int) -> Value | None:
        word = next((word for word, its_code in self.words.items() if its_code == code), None)
        return word or self.codec.decode(code)

    def encode(self, value: object) -> int:
        for word, code in self.words.items():
            if spelling(word) == spelling(value):
                return code
        return self.codec.encode(value)
