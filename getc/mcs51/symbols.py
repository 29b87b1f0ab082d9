"""Names for addresses, C lines and variables, from SDCC's .cdb and .map or a plain `address name` file."""

import os
import re
import warnings
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

from getc.common.errors import FileError, InputWarning, InvalidValue, UnknownName
from getc.common.files import StrPath, display_name, read_text
from getc.common.text import printable, quoted, unknown_name
from getc.mcs51.c_types import BIT, UINT8, raw_bytes
from getc.mcs51.cdb import is_cdb, read_cdb
from getc.mcs51.debug_info import DebugInfo, Function, SourceLine, Space, Variable
from getc.mcs51.sources import FileFinder, as_sdcc_spells

__all__ = ["BIT_BANK", "Function", "SourceLine", "Space", "Symbol", "Symbols", "Variable"]

BIT_BANK = "__bit_bank"
"""Our name for the byte in which reentrant functions get their bit arguments."""

_LINKER_BANNER = "ASxxxx Linker"
_ASSEMBLER_BANNER = "ASxxxx Assembler"
_MAP_AREA = re.compile(
    r"(?P<name>\S.*?)\s+(?P<start>[0-9A-F]+)\s+(?P<size>[0-9A-F]+) =.* bytes \((?P<attributes>[A-Z,]*)\)"
)
_MAP_SYMBOL = re.compile(r"(?:[A-Z]:)?\s+(?P<address>[0-9A-F]{4,8})\s+(?P<name>\S+)")
_AREA_START_OR_LENGTH = re.compile(r"[sl]_[A-Z_][A-Z0-9_]*")
_STATIC_IN_DEBUG_BUILD = re.compile(r"F[^$]+\$(?P<name>\w+)\$[0-9_]+\$\d+")
_PLAIN_SYMBOL = re.compile(
    r"(?:0x|\$)?0*(?P<address>[0-9a-f]{1,4})h?\s+(?P<name>[a-z_.?][\w.?$]*)", re.ASCII | re.IGNORECASE
)
_FUNCTION_ENDING = re.compile(rb"(?s)(?:[\x22\x32]|\x02..|\x80.).?\Z")
_PATH_STEP = r"\.(\w+)|\[([0-9]{1,9})\]"
_VARIABLE_PATH = re.compile(rf"(?:(?P<module>[^:]+):)?(?P<name>\w+)(?P<steps>(?:{_PATH_STEP})*)")


class Symbol(NamedTuple):
    name: str
    address: int
    space: Space = "code"


class Symbols:
    """An unchanging set of symbols. Where several share a name or an address, the first one counts."""

    def __init__(
        self, symbols: Iterable[Symbol] = (), debug: DebugInfo | None = None, sources: Iterable[Path] = ()
    ) -> None:
        self._debug = debug or DebugInfo()
        self._sources = FileFinder(sources)
        self._symbols = tuple(symbols)
        self._names = {(space, address): name for name, address, space in reversed(self._symbols)}
        self._addresses = {(space, name): address for name, address, space in reversed(self._symbols)}
        self._code_addresses = sorted(address for space, address in self._names if space == "code")

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Read any of the three kinds of file, told apart by its content."""
        symbols, debug = _parse(read_text(path), path)
        return cls(symbols, debug, _source_folders(path))

    @classmethod
    def beside(cls, image_path: StrPath, sources: StrPath | None = None) -> Self:
        """Those of the .cdb and the .map, or else the .sym, that share the image's name; empty if none do.

        C files are looked for under `sources`, or else the image's folder, its parent and the current one.
        """
        symbols, debug = (
            _parse_if_there(image_path, ".map") or _parse_if_there(image_path, ".sym") or ([], None)
        )
        if from_cdb := _parse_if_there(image_path, ".cdb"):
            if _disagree(symbols, from_cdb[1].functions):
                stale = display_name(os.path.splitext(image_path)[0] + ".cdb")
                warnings.warn(
                    f"symbols ignored: {stale} is of another build; build with --debug",
                    InputWarning,
                    stacklevel=2,
                )
            else:
                symbols, debug = list(dict.fromkeys([*from_cdb[0], *symbols])), from_cdb[1]
        return cls(symbols, debug, _source_folders(image_path) if sources is None else [Path(sources)])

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

    def describe(self, address: int) -> str:
        """A code address with what is known of it, such as "0x01A4 (synth_load+12, synth.c:68)"."""
        nearest, line = self.nearest(address), self.line_at(address)
        known = [f"{nearest[0]}+{nearest[1]}".removesuffix("+0")] if nearest else []
        known += [str(line)] if line else []
        return f"0x{address:04X}" + (f" ({printable(', '.join(known))})" if known else "")

    # ---- C source, which needs a .cdb

    @property
    def lines(self) -> tuple[SourceLine, ...]:
        """Each place where a line's code begins, in order of address. A line can have several."""
        return self._debug.lines

    @property
    def functions(self) -> tuple[Function, ...]:
        """In order of address."""
        return self._debug.functions

    def _fit(self, code: bytes) -> bool:
        """Whether most functions end in this ROM as a function must: with a return or a jump."""
        endings = [code[max(function.end - 4, 0) : function.end] for function in self.functions]
        return 2 * sum(bool(_FUNCTION_ENDING.search(ending)) for ending in endings) >= len(endings)

    def function_at(self, address: int) -> Function | None:
        index = bisect_right(self.functions, address, key=lambda function: function.start)
        return self.functions[index - 1] if index and address < self.functions[index - 1].end else None

    def line_at(self, address: int) -> SourceLine | None:
        """The line that an address belongs to. Of lines that begin together, only the last has code."""
        lines, function = self.lines, self.function_at(address)
        index = bisect_right(lines, address, key=lambda line: line.address)
        if index and lines[index - 1].address >= (function.start if function else address):
            return lines[index - 1]
        # A function written on one line has only its end recorded.
        if function and index < len(lines) and lines[index].address < function.end:
            return lines[index]._replace(address=function.start)
        return None

    def addresses_of_line(self, file: str, line: int) -> list[int]:
        """Where a line's code begins, lowest first. For a line with none, the next line that has some."""
        if not self.lines:
            raise InvalidValue("there are no C lines: they need the .cdb file that `sdcc --debug` writes")
        starts = [*self.lines, *filter(None, (self.line_at(function.start) for function in self.functions))]
        spelling = as_sdcc_spells(file)
        in_file = [known for known in starts if as_sdcc_spells(known.file) == spelling]
        if not in_file:
            raise unknown_name("source file", file, sorted({known.file for known in starts}))
        number = min((known.line for known in in_file if known.line >= line), default=None)
        if number is None:
            last = max(known.line for known in in_file)
            raise InvalidValue(f"{in_file[0].file} has no code at line {line}; its last is at line {last}")
        return sorted({known.address for known in in_file if known.line == number})

    def source_path(self, file: str) -> Path | None:
        return self._sources.find(file)

    def source_lines(self, file: str) -> list[str] | None:
        """The text of a source file, line 1 at index 0; None if it cannot be found."""
        path = self.source_path(file)
        try:
            # Not splitlines(): to a compiler, a form feed does not end a line.
            return re.split(r"\r\n|\r|\n", read_text(path).rstrip("\r\n")) if path else None
        except FileError:
            return None

    @property
    def variables(self) -> tuple[Variable, ...]:
        """Globals, then file statics. From a .map alone they are bytes that reach to the next symbol."""
        return self._debug.variables

    def variable(self, name: str) -> Variable:
        """A variable or a part of one, as in "queue[2].length". "timer:count" is a static of timer.c."""
        path = _VARIABLE_PATH.fullmatch(name.strip()) if isinstance(name, str) else None
        matches = [
            known for known in self.variables if path and path["name"] in (known.name, f"_{known.name}")
        ]
        if path and path["module"]:
            module = as_sdcc_spells(path["module"].removesuffix(".c"))
            matches = [known for known in matches if known.module == module]
        if not path or not matches:
            wanted = path["name"] if path and not path["module"] else name
            raise unknown_name("variable", wanted, [known.name for known in self.variables])
        if len(matches) > 1 and matches[0].module:
            choices = " or ".join(f"{known.module}:{known.name}" for known in matches)
            raise UnknownName(f"several files have a static {quoted(path['name'])}; say {choices}")
        variable = matches[0]
        for member, index in re.findall(_PATH_STEP, path["steps"]):
            variable = _member_of(variable, member) if member else _element_of(variable, int(index))
        return variable


def _member_of(variable: Variable, name: str) -> Variable:
    member = variable.type.member(name)
    address = (variable.address or 0) + member.offset
    return Variable(
        f"{variable.name}.{name}", variable.space, address, member.type.size, member.type, variable.module
    )


def _element_of(variable: Variable, index: int) -> Variable:
    element = UINT8 if variable.type.kind == "bytes" else variable.type.element
    if element is None or index * element.size >= variable.size:
        raise UnknownName(f"{variable.name} ({variable.type}) has no element {index}")
    address = (variable.address or 0) + index * element.size
    return Variable(
        f"{variable.name}[{index}]", variable.space, address, element.size, element, variable.module
    )


def _source_folders(path: StrPath) -> list[Path]:
    folder = Path(os.path.abspath(path)).parent
    return [folder, folder.parent, Path(os.curdir)]


def _disagree(symbols: list[Symbol], functions: Iterable[Function]) -> bool:
    """A build without --debug leaves the .cdb of the one before."""
    names, known = {symbol.name for symbol in symbols}, set(symbols)
    starts: dict[str, list[int]] = {}
    for function in functions:
        starts.setdefault(function.name, []).append(function.start)
    return any(
        name in names and all(Symbol(name, start) not in known for start in starts[name]) for name in starts
    )


def _parse_if_there(image_path: StrPath, suffix: str) -> tuple[list[Symbol], DebugInfo] | None:
    path = Path(os.path.splitext(image_path)[0] + suffix)
    try:
        text = read_text(path) if os.path.isfile(path) else None
        # SDCC leaves such a .sym beside every build, so it deserves no warning.
        return None if text is None or text.lstrip().startswith(_ASSEMBLER_BANNER) else _parse(text, path)
    except FileError as error:
        # Nobody asked for this file, so it must not stand in the way of the image.
        warnings.warn(f"symbols ignored: {error}", InputWarning, stacklevel=3)
        return None


def _parse(text: str, path: StrPath) -> tuple[list[Symbol], DebugInfo]:
    file_name = display_name(path)
    if text.lstrip().startswith(_ASSEMBLER_BANNER):
        raise FileError(f"{file_name}: the assembler's addresses are not final; use the linker's .map file")
    if text.lstrip().startswith(_LINKER_BANNER):
        symbols = _as_named_in_c(list(_map_entries(text)))
        banks = [
            area for area in map(_MAP_AREA.match, text.splitlines()) if area and area["name"] == "BIT_BANK"
        ]
        symbols += [Symbol(BIT_BANK, int(area["start"], 16), "data") for area in banks]
        return symbols, DebugInfo(variables=tuple(_untyped_variables(symbols, text)))
    if is_cdb(text) or Path(path).suffix.lower() == ".cdb":
        debug = read_cdb(text, file_name, lambda modules: _listings(Path(path), modules))
        symbols = [Symbol(function.name, function.start) for function in debug.functions]
        symbols += [Symbol(v.name, v.address, v.space) for v in debug.variables if v.address is not None]
        return symbols, debug
    return list(_plain_entries(text, file_name)), DebugInfo()


def _listings(cdb: Path, modules: list[str]) -> Iterator[str]:
    """Each module's listing, and one with the image's name, which may be several joined."""
    finder = FileFinder([cdb.parent])
    for path in dict.fromkeys(finder.find(f"{name}.rst") for name in (cdb.stem, *modules)):
        with suppress(FileError):
            yield read_text(path) if path else ""


def _untyped_variables(symbols: list[Symbol], map_text: str) -> Iterator[Variable]:
    bounds: dict[Space, set[int]] = {"data": {0x100}, "xdata": {0x10000}}
    for area in filter(None, map(_MAP_AREA.match, map_text.splitlines())):
        start, space = int(area["start"], 16), _space_of_area(area["name"], area["attributes"].split(","))
        # The linker scatters DSEG round the other areas, so its start and size say nothing.
        if space in bounds and area["name"] != "DSEG":
            bounds[space] |= {start, start + int(area["size"], 16)}
    for symbol in symbols:
        bounds.get(symbol.space, set()).add(symbol.address)
    ends = {space: sorted(addresses) for space, addresses in bounds.items()}
    for name, address, space in dict.fromkeys(symbols):
        if name.startswith("_") or "_PARM_" in name:
            continue
        if space == "bit":
            yield Variable(name, space, address, 1, BIT)
        elif space in ends and address < ends[space][-1]:
            size = ends[space][bisect_right(ends[space], address)] - address
            yield Variable(name, space, address, size, raw_bytes(size))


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
