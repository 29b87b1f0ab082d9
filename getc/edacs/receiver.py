"""Frames and bits from discriminator audio, by the demodulator in dsp/."""

import struct
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from getc._native import ffi, lib
from getc.edacs.messages import Message, decode_frame

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Blocks = Iterable[NDArray[np.float32]]

LOWEST_RATE = 22_050

_NATIVE_FRAME = struct.Struct("d2i3B?0d")
"""edacs_frame_t"""


class EdacsFrame(NamedTuple):
    """A frame of the control channel, as it was received."""

    time: float
    """When it began, in seconds from the start of the recording."""
    words: tuple[int | None, int | None]
    """Its two 28-bit words. None is one that could not be corrected."""
    corrected: tuple[int, int]
    """For each word, the bits that were put right after the vote."""
    sync_errors: int
    inverted: bool
    """A 1 was the lower level."""

    @property
    def messages(self) -> tuple[Message, ...]:
        return decode_frame(*self.words)


def receive_frames(blocks: "Blocks", rate: int) -> Iterator[list[EdacsFrame]]:
    """The frames that each block completes. Blocks must be contiguous."""
    for results in _receive(blocks, rate, wants_bits=False):
        yield [
            EdacsFrame(time, (None if a < 0 else a, None if b < 0 else b), (in_a, in_b), in_sync, inverted)
            for time, a, b, in_a, in_b, in_sync, inverted in _NATIVE_FRAME.iter_unpack(results)
        ]


def receive_bits(blocks: "Blocks", rate: int) -> Iterator[str]:
    """Text of 0 and 1, where 1 is the higher level."""
    return (results.decode("ascii") for results in _receive(blocks, rate, wants_bits=True))


def _receive(blocks: "Blocks", rate: int, *, wants_bits: bool) -> Iterator[bytes]:
    if not (created := lib.edacs_new(rate, wants_bits)):
        raise MemoryError
    receiver = ffi.gc(created, lib.edacs_free)
    size = ffi.new("size_t *")

    def results(had_memory: bool) -> bytes:
        if not had_memory:
            raise MemoryError
        return bytes(ffi.buffer(lib.edacs_take(receiver, size), size[0]))

    for block in blocks:
        samples = ffi.from_buffer("float[]", block)
        yield results(lib.edacs_feed(receiver, samples, len(samples)))
    yield results(lib.edacs_finish(receiver))
