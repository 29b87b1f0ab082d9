"""Reads SDCC's .cdb file, and fills two gaps in it from the linker's .rst listings.

SDCC 4.2 leaves out the address of every `__bit` variable, and the size of overlaid parameters.
"""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from getc.common.errors import FileError
from getc.common.text import quoted
from getc.mcs51.c_types import BIT, BOOL, FLOAT, VOID, CType, Member, integer, raw_bytes
from getc.mcs51.debug_info import DebugInfo, Function, Parameter, SourceLine, Space, Variable

_KEY = r"(?P<scope>[GFLS][^$\s]*)\$(?P<name>[\w.]*)\$(?P<level>\d[\d_]{0,19})\$(?P<block>\d{1,9})"
_TYPED = _KEY + r"\(\{(?P<size>\d{1,5})\}(?P<chain>[\w$,]*):(?P<sign>[SU])\),(?P<space>[A-Z]),"
_DECLARATION = re.compile(_TYPED + r"\d,(?P<offset>-?\d{1,5})(?:,(?P<rest>.*))?", re.ASCII)
_MEMBER = re.compile(r"\(\{(?P<offset>\d{1,5})\}S:" + _TYPED + r"\d,\d\)", re.ASCII)
_STRUCT = re.compile(r"F(?P<module>[^$]*)\$(?P<name>\w+)\[(?P<members>.*)\]", re.ASCII)
_LINE = re.compile(r"C\$(?P<file>[!-~]+?)\$(?P<line>\d{1,9})\$[\d_]+\$(?P<block>\d{1,9})", re.ASCII)
_LOCATION = re.compile(r"(?P<key>.+):(?P<address>[0-9A-Fa-f]{1,8})")
_BITS = re.compile(r"SB(\d\d?)\$(\d\d?)", re.ASCII)
_LISTED_CELL = re.compile(
    _KEY + r"==\.\s+(?P<address>[0-9A-F]{4,8}) +\d+ _\w*?(?:_PARM_(?P<number>\d\d?))?::?"
    r"\s+[0-9A-F]+ +\d+\s+\.ds (?P<size>\d{1,5})",
    re.ASCII,
)

_SPACES: dict[str, Space] = {
    **dict.fromkeys("CD", "code"),
    **dict.fromkeys("EG", "data"),
    **dict.fromkeys("FP", "xdata"),
    "H": "bit",
}
_POINTERS = {"DG": "", "DC": " __code", "DX": " __xdata", "DD": " __data", "DI": " __idata", "DP": " __pdata"}
_PARAMETER_LEVELS = ("1_0", "1")
_DEEPEST_TYPE = 32

Record = re.Match[str]


class _Cell(NamedTuple):
    scope: str
    name: str
    address: int
    size: int
    parameter_number: int | None


def is_cdb(text: str) -> bool:
    return text.lstrip()[:2] in ("M:", "L:")


def read_cdb(text: str, file_name: str, listings: Callable[[list[str]], Iterable[str]]) -> DebugInfo:
    """`listings` gives the text of whatever listings there are for some modules."""
    reader = _Reader()
    for number, line in enumerate(text.splitlines(), 1):
        if (record := line.strip()) and not reader.take(record):
            raise FileError(
                f"{file_name}: line {number}: not a record of an SDCC .cdb file: {quoted(record)}"
            )
    if not reader.addresses:
        raise FileError(f"{file_name}: it has no addresses; use the .cdb that the linker writes, all of it")
    for listing in listings(reader.modules):
        reader.take_listing(listing)
    lines = tuple(sorted(reader.lines, key=lambda line: (line.address, line.line)))
    return DebugInfo(lines, tuple(reader.functions(lines)), tuple(reader.variables()))


def _key(record: Record) -> str:
    return "$".join(record.group("scope", "name", "level", "block"))


class _Reader:
    def __init__(self) -> None:
        self.modules: list[str] = []
        self.addresses: dict[str, int] = {}
        self.lines: dict[SourceLine, int] = {}  # and the number of its block
        self._functions: list[tuple[str, Record]] = []
        self._declarations: dict[str, list[tuple[str, Record]]] = defaultdict(list)  # by scope
        self._structs: dict[tuple[str, str], list[Record]] = {}
        self._cells: dict[str, _Cell] = {}
        self._types: dict[tuple[str, str, int, bool], CType] = {}

    def take(self, record: str) -> bool:
        kind, body = record[:2], record[2:]
        module = self.modules[-1] if self.modules else ""
        if kind == "M:" and body.isprintable():
            self.modules.append(body)
        elif kind == "L:" and (location := _LOCATION.fullmatch(body)):
            address = int(location["address"], 16) & 0xFFFF  # above that is a bank, or an SFR pair
            if line := _LINE.fullmatch(location["key"]):
                self.lines[SourceLine(line["file"], int(line["line"]), address)] = int(line["block"])
            else:
                self.addresses[location["key"]] = address
        elif kind == "F:" and (function := _DECLARATION.fullmatch(body)):
            self._functions.append((module, function))
        elif kind == "S:" and (symbol := _DECLARATION.fullmatch(body)):
            self._declarations[symbol["scope"]].append((module, symbol))
        elif kind == "T:" and (struct := _STRUCT.fullmatch(body)):
            self._structs[module, struct["name"]] = list(_MEMBER.finditer(struct["members"]))
        else:
            return False
        return True

    def take_listing(self, text: str) -> None:
        for cell in _LISTED_CELL.finditer(text):
            address, number = int(cell["address"], 16), cell["number"] and int(cell["number"])
            # One that disagrees with the .cdb is of another build.
            if self.addresses.setdefault(_key(cell), address) == address:
                self._cells[_key(cell)] = _Cell(
                    cell["scope"], cell["name"], address, int(cell["size"]), number or None
                )

    def variables(self) -> Iterator[Variable]:
        found: dict[str, Variable] = {}
        for scope, declarations in self._declarations.items():
            for module, record in declarations if scope[0] in "GF" else ():
                name, space, address = (
                    record["name"],
                    _SPACES.get(record["space"]),
                    self.addresses.get(_key(record)),
                )
                if not space or record["chain"].startswith("DF") or name.startswith(("__xinit_", "__str_")):
                    continue
                c_type = self._type_of(module, record)
                # Each module repeats what its headers declare, perhaps as an array of no length.
                known = found.get(_key(record))
                if (address is not None or space == "bit") and (not known or known.size < c_type.size):
                    found[_key(record)] = Variable(name, space, address, c_type.size, c_type, scope[1:])
        return iter(sorted(found.values(), key=lambda variable: bool(variable.module)))

    def functions(self, lines: tuple[SourceLine, ...]) -> Iterator[Function]:
        placed = []
        for module, record in self._functions:
            key = f"{record['scope']}${record['name']}$0$0"
            if key in self.addresses:
                placed.append((self.addresses[key], self.addresses.get(f"X{key}"), module, record))
        placed.sort(key=lambda entry: entry[0])
        following = [*(entry[0] for entry in placed[1:]), 0x10000]
        addresses = [line.address for line in lines]
        for (start, last, module, record), next_start in zip(placed, following, strict=False):
            # The end record is at the final RET, or past the end if the function is naked.
            end = min((start if last is None else max(last, start)) + 1, next_start)
            own_lines = lines[bisect_left(addresses, start) : bisect_right(addresses, end - 1)]
            body = min((self.lines[line] for line in own_lines), default=0)
            is_handler, vector = [*(record["rest"] or "").split(","), "", ""][:2]
            interrupt = int(vector) if is_handler == "1" and re.fullmatch("[0-9]{1,3}", vector) else None
            returns = self._type(module, record["chain"].removeprefix("DF,"), 0, record["sign"] == "S")
            parameters = self._parameters(f"L{module}.{record['name']}", body)
            yield Function(record["name"], start, end, returns, module, interrupt, parameters)

    def _parameters(self, scope: str, body_block: int) -> tuple[Parameter, ...]:
        # An overlaid cell has no declaration.
        found = {
            key: Parameter(cell.name, "data", cell.address, raw_bytes(cell.size), cell.parameter_number)
            for key, cell in self._cells.items()
            if cell.scope == scope and cell.parameter_number
        }
        for module, record in self._declarations.get(scope, ()):
            key, name, c_type = _key(record), record["name"], self._type_of(module, record)
            number = found[key].number if key in found else None
            # Blocks are numbered as they open, and the list of parameters counts as one.
            if not number and (
                record["level"] not in _PARAMETER_LEVELS or int(record["block"]) >= body_block
            ):
                continue
            if space := _SPACES.get(record["space"]):
                found[key] = Parameter(name, space, self.addresses.get(key), c_type, number)
            elif record["space"] == "B" and int(record["offset"]) < 0:
                found[key] = Parameter(name, "stack", int(record["offset"]), c_type)
            else:
                bit = re.fullmatch(r"\[b([0-7])\]", record["rest"] or "")
                found[key] = Parameter(name, "registers", int(bit[1]) if bit else None, c_type)
        return tuple(found.values())

    def _type_of(self, module: str, record: Record, depth: int = 0) -> CType:
        key = (module, record["chain"], int(record["size"]), record["sign"] == "S")
        if key not in self._types:
            self._types[key] = self._type(*key, depth)
        c_type = self._types[key]
        is_bit_field = record["scope"] == "S" and (bits := _BITS.fullmatch(record["chain"]))
        if is_bit_field and bits and 0 < int(bits[2]) <= 8 * key[2] - int(bits[1]):
            span = range(int(bits[1]), int(bits[1]) + int(bits[2]))
            return CType("bitfield", key[2], f"{len(span)}-bit field", key[3], bits=span)
        return c_type

    def _type(self, module: str, chain: str, size: int, signed: bool, depth: int = 0) -> CType:
        """A `size` of 0 is unknown, as it is for a function's result."""
        head, _, rest = chain.partition(",")
        if depth > _DEEPEST_TYPE:
            return raw_bytes(size)
        if array := re.fullmatch(r"DA([0-9]{1,5})d?", head):
            length = int(array[1])
            element = self._type(module, rest, size // max(length, 1), signed, depth + 1)
            if not size or element.size * length != size:
                return raw_bytes(size)
            base, bracket, inner = element.name.partition("[")
            return CType("array", size, f"{base}[{length}]{bracket}{inner}", element=element)
        if head in _POINTERS:
            target = self._type(module, rest, 0, signed, depth + 1)
            return CType(
                "pointer", size or {"DG": 3, "DC": 2, "DX": 2}.get(head, 1), f"{target}{_POINTERS[head]} *"
            )
        if head == "DF":
            return CType("void", 0, "function")
        if head.startswith("ST"):
            records = self._structs.get((module, head[2:]), []) if size else []
            members = [
                Member(r["name"], int(r["offset"]), self._type_of(module, r, depth + 1)) for r in records
            ]
            if any(member.offset + member.type.size > size for member in members):
                return raw_bytes(size)
            name = "struct" if head.startswith("ST__") else f"struct {head[2:]}"
            return CType("struct", size, name, members=tuple(members))
        if usual_size := {"SC": 1, "SS": 2, "SI": 2, "SL": 4}.get(head):
            return integer(size or usual_size, signed)
        simple = BIT if head.startswith(("SB", "SX")) else {"": BOOL, "SF": FLOAT, "SV": VOID}.get(head)
        return simple if simple and size in (0, simple.size) else raw_bytes(size)
