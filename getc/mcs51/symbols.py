"""Names for addresses, from an SDCC linker map or a plain `address name` file."""

import os
import re
import warnings
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Literal, NamedTuple, Self

from getc.common.errors import FileError, InputWarning
from getc.common.files import StrPath, display_name, read_text
from getc.common.text import quoted, unknown_name

# A map does not tell SFRs, their bits and variables placed with __at apart: those are all "absolute".
Space = Literal["code", "data", "xdata", "bit", "absolute"]

_LINKER_BANNER = "ASxxxx Linker"
_ASSEMBLER_BANNER = "ASxxxx Assembler"
_MAP_AREA = re.compile(r"(?P<name>\S.*?)\s+[0-9A-F]+\s+[0-9A-F]+ =.* bytes \((?P<attributes>[A-Z,]*)\)")
_MAP_SYMBOL = re.compile(r"(?:[A-Z]:)?\s+(?P<address>[0-9A-F]{4,8})\s+(?P<name>\S+)")
_AREA_START_OR_LENGTH = re.compile(r"[sl]_[A-Z_][A-Z0-9_]*")
_STATIC_IN_DEBUG_BUILD = re.compile(r"F[^$]+\$(?P<name>\w+)\$[0-9_]+\$\d+")
_PLAIN_SYMBOL = re.compile(
    r"(?:0x|\$)?0*(?P<address>[0-9a-f]{1,4})h?\s+(?P<name>[a-z_.?][\w.?$]*)", re.ASCII | re.IGNORECASE
)


class Symbol(NamedTuple):
    name: str
    address: int
    space: Space = "code"


class Symbols:
    """An unchanging set of symbols. Where several share a name or an address, the first one counts."""

    def __init__(self, symbols: Iterable[Symbol] = ()) -> None:
        self._symbols = tuple(symbols)
        self._names = {(space, address): name for name, address, space in reversed(self._symbols)}
        self._addresses = {(space, name): address for name, address, space in reversed(self._symbols)}
        self._code_addresses = sorted(address for space, address in self._names if space == "code")

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Read either kind of file, told apart by its content."""
        return cls(_parse(read_text(path), path))

    @classmethod
    def beside(cls, image_path: StrPath) -> Self:
        """The symbols of the .map, or else the .sym, that shares the image's name; empty if there is none."""
        for suffix in (".map", ".sym"):
            path = Path(os.path.splitext(image_path)[0] + suffix)
            if not os.path.isfile(path):
                continue
            try:
                text = read_text(path)
                # SDCC leaves such a .sym beside every build, so it deserves no warning.
                if not text.lstrip().startswith(_ASSEMBLER_BANNER):
                    return cls(_parse(text, path))
            except FileError as error:
                # Nobody asked for this file, so it must not stand in the way of the image.
                warnings.warn(f"symbols ignored: {error}", InputWarning, stacklevel=2)
        return cls()

    def __iter__(self) -> Iterator[Symbol]:
        return iter(self._symbols)

    def __len__(self) -> int:
        return len(self._symbols)

    def name_at(self, address: int, space: Space = "code") -> str | None:
        return self._names.get((space, address))

    def address_of(self, name: str, space: Space = "code") -> int:
        """The address of a name, given with or without SDCC's leading underscore."""
        for spelling in (name, name.removeprefix("_"), f"_{name}"):
            if (space, spelling) in self._addresses:
                return self._addresses[space, spelling]
        raise unknown_name(f"{space} symbol", name, [known.name for known in self if known.space == space])

    def nearest(self, address: int) -> tuple[str, int] | None:
        """The last code symbol at or before an address, and how far past it the address lies."""
        index = bisect_right(self._code_addresses, address)
        if index == 0:
            return None
        start = self._code_addresses[index - 1]
        return self._names["code", start], address - start


def _parse(text: str, path: StrPath) -> list[Symbol]:
    file_name = display_name(path)
    if text.lstrip().startswith(_ASSEMBLER_BANNER):
        raise FileError(f"{file_name}: the assembler's addresses are not final; use the linker's .map file")
    if text.lstrip().startswith(_LINKER_BANNER):
        return _as_named_in_c(list(_map_entries(text)))
    return list(_plain_entries(text, file_name))


def _plain_entries(text: str, file_name: str) -> Iterator[Symbol]:
    for number, line in enumerate(text.splitlines(), 1):
        entry = re.split("[#;]", line)[0].strip()
        if match := _PLAIN_SYMBOL.fullmatch(entry):
            yield Symbol(match["name"], int(match["address"], 16))
        elif entry:
            cause = f"expected a hex address up to FFFF and a name, not {quoted(entry)}"
            raise FileError(f"{file_name}: line {number}: {cause}")


def _map_entries(text: str) -> Iterator[Symbol]:
    space: Space = "absolute"
    for line in text.splitlines():
        if area := _MAP_AREA.match(line):
            space = _space_of_area(area["name"], area["attributes"].split(","))
            continue
        for column in line.split("|"):  # a map linked without -w has three
            if match := _MAP_SYMBOL.match(column):
                yield Symbol(match["name"], int(match["address"], 16), space)


def _space_of_area(name: str, attributes: list[str]) -> Space:
    # Assembly programs tend to say `.area CODE (ABS)`, which leaves the attribute out.
    if "CODE" in attributes or name.startswith("CODE"):
        return "code"
    if "XDATA" in attributes:
        return "xdata"
    if "BIT" in attributes:
        return "bit"
    return "absolute" if ".ABS." in name else "data"


def _as_named_in_c(entries: list[Symbol]) -> list[Symbol]:
    """Drop the linker's own bookkeeping, and the underscore that SDCC puts before each C name."""
    taken = {entry.name for entry in entries}
    symbols = []
    for entry in entries:
        name = entry.name
        if static := _STATIC_IN_DEBUG_BUILD.fullmatch(name):
            name = static["name"]
        elif not name.isidentifier() or _is_area_bound(name, taken):
            continue
        elif name.startswith("_") and name[1:].isidentifier() and name[1:] not in taken:
            name = name[1:]
        symbols.append(entry._replace(name=name))
    return symbols


def _is_area_bound(name: str, taken: set[str]) -> bool:
    """The linker defines s_AREA and l_AREA, the start and length of each area."""
    pair = {f"s_{name[2:]}", f"l_{name[2:]}"}
    return bool(_AREA_START_OR_LENGTH.fullmatch(name)) or (name in pair and pair <= taken)
