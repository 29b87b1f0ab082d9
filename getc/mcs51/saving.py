"""A machine's state as plain data, field by field, and the file that holds such data.

The names of the C fields are the names in the file. To rename or add one, raise SAVE_VERSION and migrate.
"""

import base64
import hashlib
import json
import os
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec

from getc._native import ffi, lib
from getc.common.errors import Error, FileError
from getc.common.files import StrPath, atomic_write, display_name, read_text
from getc.common.images import Image
from getc.common.text import printable, quoted
from getc.common.units import MAX_CYCLES
from getc.mcs51.debug_info import DebugInfo
from getc.mcs51.events import Event
from getc.mcs51.snapshot import PART_TYPES, Snapshot
from getc.mcs51.symbols import Symbol, Symbols

SAVE_FORMAT = "getc-emu saved machine"
SAVE_VERSION = 1
LARGEST_FILE = 256 * 2**20

_LARGEST_BLOB = 64 * 2**20
_STIMULUS = struct.Struct("=QIII4x")
_FRAMES = struct.Struct("=256I")
_TERMINAL_QUEUES = range(lib.RIG_QUEUE_TO_SEND, lib.RIG_QUEUE_BOARD)


def pack_bytes(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data)).decode("ascii")


def unpack_bytes(text: str, length: int | None = None) -> bytes:
    unpacker = zlib.decompressobj()
    data = unpacker.decompress(base64.b64decode(text, validate=True), _LARGEST_BLOB)
    require(unpacker.eof and length in (None, len(data)), "a block of bytes has the wrong length")
    return data


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise ValueError(otherwise)


# ---- the ROM


def image_to_data(image: Image) -> dict[str, Any]:
    used = [[run.start, run.stop] for run in image.used]
    return {
        "name": os.path.basename(image.name),
        "format": image.format,
        "used": used,
        "data": pack_bytes(image.data),
    }


def image_from_data(data: dict[str, Any]) -> Image:
    rom = unpack_bytes(data["data"])
    used = tuple(range(start, stop) for start, stop in data["used"])
    require(all(0 <= run.start < run.stop <= len(rom) for run in used), "the ROM's ranges lie outside it")
    return Image(rom, used, printable(data["format"]), printable(data["name"]))


def debug_info_to_data(symbols: Symbols) -> dict[str, Any]:
    """The C lines and types, and where the sources were."""
    info = msgspec.json.encode(symbols._debug, enc_hook=lambda bits: [bits.start, bits.stop])
    return {"info": pack_bytes(info), "sources": [str(folder) for folder in symbols._sources._folders]}


def symbols_from_data(names: list[list[Any]], debug: dict[str, Any] | None) -> Symbols:
    symbols = [Symbol(printable(name), int(address), space) for name, address, space in names]
    if debug is None:
        return Symbols(symbols)
    info = msgspec.json.decode(
        unpack_bytes(debug["info"]), type=DebugInfo, dec_hook=lambda _, ends: range(*ends)
    )
    return Symbols(symbols, info, map(Path, debug["sources"]))


# ---- state


def state_to_data(snapshot: Snapshot) -> dict[str, Any]:
    data = {name: snapshot._fields(name) for name in snapshot._parts if name in PART_TYPES}
    data["cpu"]["cell"] = bytes(data["cpu"]["cell"]).hex()
    schedule, *queues = snapshot._queues
    return data | {
        "xram": pack_bytes(snapshot._parts["xram"]),
        "frames": [
            [sp, frame] for sp, frame in enumerate(_FRAMES.unpack(snapshot._parts["frames"])) if frame
        ],
        "schedule": [list(stimulus) for stimulus in _STIMULUS.iter_unpack(schedule)],
        "queues": [pack_bytes(queue) for queue in queues],
        "events": [event.as_dict() for event in snapshot._events],
    }


def state_from_data(data: dict[str, Any], fresh: Snapshot) -> Snapshot:
    """`fresh` is of a new machine built the same way. Raises ValueError and its like for bad data."""
    cells = list(bytes.fromhex(data["cpu"]["cell"]))
    require(len(cells) == lib.MCS51_CELLS_KEPT, "the CPU's memory has the wrong length")
    cpu = data["cpu"] | {"cell": cells + list(fresh._parts["cpu"][len(cells) : lib.MCS51_CELLS])}
    frames = dict(data["frames"])
    parts = {
        "xram": unpack_bytes(data["xram"], len(fresh._parts["xram"])),
        "frames": _FRAMES.pack(*(frames.get(sp, 0) for sp in range(256))),
    }
    for name in fresh._parts.keys() & PART_TYPES:
        fields = cpu if name == "cpu" else data[name]
        _require_shape(ffi.typeof(PART_TYPES[name]), fields, name)
        value = ffi.new(f"{PART_TYPES[name]} *", fields)
        parts[name] = ffi.buffer(value)[:]
    schedule = b"".join(_STIMULUS.pack(*stimulus) for stimulus in data["schedule"])
    queues = (schedule, *map(unpack_bytes, data["queues"]))
    require(len(queues) == lib.RIG_QUEUES, "it has the wrong number of queues")
    require(all(len(queues[number]) % 2 == 0 for number in _TERMINAL_QUEUES), "a serial queue is cut short")
    _require_possible(data)
    events = tuple(event_from_data(**fields) for fields in data["events"])
    return Snapshot(cpu["cycles"], fresh._build, parts, queues, events)


def event_from_data(cycle: int, kind: str, **details: Any) -> Event:
    require(isinstance(cycle, int) and isinstance(kind, str), "an event is malformed")
    return Event(cycle, kind, details)


def _require_shape(kind: Any, value: Any, place: str) -> None:
    """cffi checks the numbers, but would fill whatever is missing with zeros."""
    if kind.kind == "struct":
        require(
            isinstance(value, dict) and value.keys() == dict(kind.fields).keys(), f"{place} has other fields"
        )
        for name, field in kind.fields:
            _require_shape(field.type, value[name], f"{place}.{name}")
    elif kind.kind == "array":
        require(isinstance(value, list) and len(value) == kind.length, f"{place} has the wrong length")
        for item in value if kind.item.kind != "primitive" else ():
            _require_shape(kind.item, item, place)


def is_deadline(deadline: int, now: int) -> bool:
    return deadline == 0 or now < deadline <= MAX_CYCLES + 2**40


def _require_possible(data: dict[str, Any]) -> None:
    """The C code trusts its state, so refuse one that no run could reach."""
    cpu, uart, now = data["cpu"], data["cpu"]["uart"], data["cpu"]["cycles"]
    require(
        now <= MAX_CYCLES + 4 and cpu["entering"] <= 6 and cpu["in_service"] <= 3,
        "the CPU's state is impossible",
    )
    highest = {"tx_left": 11, "tx_phase": 15, "rx_bit": 11, "rx_phase": 15, "half": 1, "outputs": 3}
    require(all(uart[name] <= most for name, most in highest.items()), "the UART's state is impossible")
    for terminal in data["rig"]["terminals"]:
        is_timed = (
            2 << 16 <= terminal["bit_time"] <= 2**44 or terminal["bit_time"] == terminal["send_due"] == 0
        )
        counts = 7 <= terminal["data_bits"] <= 9 and max(terminal["heard_bit"], terminal["send_left"]) <= 11
        in_time = is_deadline(terminal["send_due"], now) and terminal["heard_since"] <= now
        require(is_timed and counts and in_time, "a terminal's state is impossible")
    times = [cycle for cycle, *_ in data["schedule"]]
    require(
        times == sorted(times) and all(now < time <= MAX_CYCLES for time in times),
        "its schedule is out of order",
    )


# ---- the file


def _checksum(content: Any) -> str:
    """Of the data rather than the text, so that new line ends or indentation do no harm."""
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def write_save_file(path: StrPath, content: dict[str, Any]) -> None:
    document = {
        "format": SAVE_FORMAT,
        "version": SAVE_VERSION,
        "sha256": _checksum(content),
        "content": content,
    }
    with atomic_write(path) as file:
        file.write(json.dumps(document, separators=(",", ":")) + "\n")


@contextmanager
def reading_save_file(path: StrPath) -> Iterator[dict[str, Any]]:
    """Yield the checked content. What the `with` block finds wrong in it becomes a FileError too."""
    name, text = display_name(path), read_text(path, limit=LARGEST_FILE)
    if SAVE_FORMAT not in text:
        raise FileError(f"{name}: is {'not a saved machine' if text.strip() else 'empty'}")
    try:
        document = json.loads(text)
        version, checksum, content = document["version"], document.get("sha256"), document.get("content")
    except (ValueError, KeyError, TypeError, RecursionError):
        raise FileError(f"{name}: is damaged or cut short") from None
    if isinstance(version, int) and version > SAVE_VERSION:
        raise FileError(f"{name}: has format version {quoted(version)}, which needs a newer getc-emu")
    if version != SAVE_VERSION or checksum != _checksum(content):
        raise FileError(f"{name}: is damaged: its checksum or version is wrong")
    try:
        yield content
    except (
        Error,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        OverflowError,
        struct.error,
        zlib.error,
        msgspec.MsgspecError,
    ) as e:
        cause = f"{quoted(e.args[0])} is missing" if type(e) is KeyError else printable(str(e))
        raise FileError(f"{name}: is damaged: {cause}") from None
