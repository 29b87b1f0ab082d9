"""Our own formats, as the far end of each link speaks them. docs/formats.md describes them."""

import struct
from binascii import crc_hqx
from enum import IntEnum
from typing import NamedTuple

from getc.edacs.codewords import COPIES_BITS, word_from_bits, word_to_bits

SERVICES = ("voice", "data", "voice-guard")
DESTINATIONS = ("group", "radio", "telephone", "console")
EMERGENCY = 0x10
TRANSMISSION_TRUNKED = 0x20
FROM_CONSOLE = 0x40


class CallId(NamedTuple):
    """A call as messages and bursts carry it."""

    flags: int = 0
    caller: int = 0
    callee: int = 0

    @property
    def service(self) -> str:
        return SERVICES[min(self.flags & 3, 2)]

    @property
    def to(self) -> str:
        return DESTINATIONS[self.flags >> 2 & 3]

    def is_same_call(self, other: "CallId") -> bool:
        """The kind of trunking is the site's choice, so it does not count."""
        return self[1:] == other[1:] and not (self.flags ^ other.flags) & ~TRANSMISSION_TRUNKED

    def has_same_target(self, other: "CallId") -> bool:
        return self.callee == other.callee and self.to == other.to and self.to in ("group", "radio")


# ---- serial links


class Type(IntEnum):
    NONE = 0
    STATUS = 1
    DIRECT = 2
    ASSIGN = 3
    REQUEST = 4
    ANSWER = 5
    CONSOLE_KEY = 6
    CONSOLE_UNKEY = 7
    PATCH = 8
    PATCH_DONE = 9
    ASK_SITE = 10
    SITE_REPORT = 11
    IDENTIFY = 12
    REMOTE_KEY = 13


class State(IntEnum):
    STARTING = 0
    IDLE = 1
    ASSIGNED = 2
    TALKING = 3
    HANG = 4
    DROPPING = 5
    IDENTIFYING = 6
    CONTROL = 7
    CONVENTIONAL = 8
    DOWNLINK = 9


STATE_MASK = 0x0F
NO_SYNC = 0x10
ON_BACKUP = 0x20
WITH_A_CALL = (State.ASSIGNED, State.TALKING, State.HANG)


class Order(IntEnum):
    NONE = 0
    CONTROL = 1
    WORKING = 2


CONTROLLER_START = 0xAA
BSL_START = 0xB5
_BODY = struct.Struct("<BBBBBHH")
_FRAME_BYTES = 1 + _BODY.size + 2


def _with_check(data: bytes) -> bytes:
    return data + crc_hqx(data, 0xFFFF).to_bytes(2)


class LinkMessage(NamedTuple):
    type: int
    channel: int = 0
    state: int = 0
    call: CallId = CallId()
    sender: int = 0

    def body(self) -> bytes:
        return _BODY.pack(self.type, self.sender, self.channel, self.state, *self.call)

    def framed(self, start: int = CONTROLLER_START) -> bytes:
        return _with_check(bytes([start]) + self.body())


def identify_message(call_sign: str) -> LinkMessage:
    """The call sign takes the place of all that follows the sender."""
    channel, state, *call = struct.unpack("<BBBHH", call_sign.encode().ljust(7, b"\0"))
    return LinkMessage(Type.IDENTIFY, channel, state, CallId(*call))


def take_messages(data: bytes, start: int = CONTROLLER_START) -> tuple[list[LinkMessage], bytes]:
    """The good messages in `data`, and the bytes that may be the beginning of another."""
    messages: list[LinkMessage] = []
    place = 0
    while (place := data.find(start, place)) >= 0:
        frame = data[place : place + _FRAME_BYTES]
        if len(frame) < _FRAME_BYTES:
            return messages, frame
        if crc_hqx(frame, 0xFFFF):
            place += 1
            continue
        kind, sender, channel, state, *call = _BODY.unpack_from(frame, 1)
        messages.append(LinkMessage(kind, channel, state, CallId(*call), sender))
        place += _FRAME_BYTES
    return messages, b""


# ---- the air and the telephone line

SYNC_WORD = f"{0x5712:016b}"
DOTTING = "01010101"
BURST_BITS = 2 * COPIES_BITS
"""After the sync word."""

LOW_SPEED_BITS = 24
LOW_SPEED_BIT_CYCLES = 6144
REPEATER_CODE = 0x1555

_FIRST_WORD, _SECOND_WORD = 0xA, 0xB


class Burst(IntEnum):
    REQUEST = 1
    KEY = 2
    UNKEY = 3
    PAYLOAD = 4
    CONFIRM = 5
    GO = 6
    HANG = 7
    DROP = 8


def burst_to_bits(kind: int, call: CallId) -> str:
    first = kind << 20 | call.caller << 4 | _FIRST_WORD
    second = call.flags << 20 | call.callee << 4 | _SECOND_WORD
    return 2 * DOTTING + SYNC_WORD + word_to_bits(first) + word_to_bits(second)


def burst_from_bits(bits: str) -> tuple[int, CallId] | None:
    """From the bits after the sync word."""
    first, second = word_from_bits(bits[:COPIES_BITS]), word_from_bits(bits[COPIES_BITS:])
    if first is None or second is None or (first & 15, second & 15) != (_FIRST_WORD, _SECOND_WORD):
        return None
    return first >> 20, CallId(second >> 20, first >> 4 & 0xFFFF, second >> 4 & 0xFFFF)


def low_speed_word(id: int) -> int:
    return 0xE4 << 16 | id


def line_packet(message: LinkMessage) -> bytes:
    """For a line that only listens, so its four sequence numbers are 0."""
    return b"\x55\x57\x12" + _with_check(bytes(4) + message.body())
