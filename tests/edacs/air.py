"""The vectors, and a strict reader of transmitted bits that shares no code with the package."""

import json
from pathlib import Path

_VECTORS = json.loads((Path(__file__).parent / "data" / "vectors.json").read_text())
MESSAGES = {message["name"]: message for message in _VECTORS["messages"]}
FRAMES = {frame["name"]: frame for frame in _VECTORS["frames"]}

SYNC = f"{0x555557125555:048b}"
SYNC_WORD = f"{0x5712:016b}"


def as_bits(hexadecimal):
    return f"{int(hexadecimal, 16):0{4 * len(hexadecimal)}b}"


def inverted(bits):
    return bits.translate(str.maketrans("01", "10"))


def flipped(bits, places):
    return "".join("10"[int(bit)] if place in places else bit for place, bit in enumerate(bits))


def three_copies(bits):
    return bits + inverted(bits) + bits


def vector_bits(name):
    return "".join(three_copies(as_bits(codeword)) for codeword in MESSAGES[name]["codewords"])


def check_bits(bits):
    """By a shift register, where the package does long division."""
    register = 0
    for bit in bits:
        register = (register << 1 & 0xFFF) ^ (0x539 if register >> 11 != int(bit) else 0)
    return f"{register:012b}"


def word_of(copies):
    """Seven hexadecimal digits. Not one bit may be wrong."""
    assert copies == three_copies(copies[:28] + check_bits(copies[:28]))
    return f"{int(copies[:28], 2):07X}"


def frames_in(bits):
    """The words of each frame from the first, which must be whole and back to back."""
    frames = [bits[at : at + 288] for at in range(bits.index(SYNC), len(bits) - 287, 288)]
    assert {frame[:48] for frame in frames} == {SYNC}
    return [(word_of(frame[48:168]), word_of(frame[168:])) for frame in frames]


def burst(kind, flags, caller, callee):
    words = as_bits(f"{kind:02X}{caller:04X}A"), as_bits(f"{flags:02X}{callee:04X}B")
    return "01" * 8 + SYNC_WORD + "".join(three_copies(word + check_bits(word)) for word in words)
