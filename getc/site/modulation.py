"""Streams the control channel's bits to a WAV file."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from getc.audio.nrz import NO_SIGNAL, NrzShaper
from getc.audio.wav import SAMPLE_RATE, writing_wav
from getc.board.parts import ModemLink
from getc.common.errors import InvalidValue
from getc.common.files import StrPath
from getc.scenario.model import CYCLES_PER_SECOND
from getc.site.timebase import BIT_CYCLES

if TYPE_CHECKING:
    from getc.site.site import Site

_SAMPLES_PER_BIT = SAMPLE_RATE * BIT_CYCLES // CYCLES_PER_SECOND


def _samples_in(cycles: int) -> int:
    return cycles * SAMPLE_RATE // CYCLES_PER_SECOND


@contextmanager
def recording_wav(site: "Site", path: StrPath, cycles: int | None = None) -> Iterator[None]:
    """With `cycles`, a run that will be too long is refused before it begins."""
    outside, start, shaper = site._outside, site.cycles, NrzShaper(_SAMPLES_PER_BIT)
    taken_until = outside.state.now
    # Bits come a tick at a time, and the first tick may have begun already.
    unwanted = _samples_in(start - taken_until)

    with writing_wav(path, expected=None if cycles is None else _samples_in(cycles)) as wav:

        def take(bits: str, *, is_last: bool = False) -> None:
            nonlocal taken_until, unwanted
            if not is_last:
                taken_until += len(bits) * BIT_CYCLES
            if outside.state.now != taken_until or site.cycles < start:
                raise InvalidValue("a snapshot cannot be restored while a WAV file is being written")
            samples = shaper.shape(bits)
            if is_last:
                samples += shaper.finish()
            wav.write(samples[unwanted:][: _samples_in(site.cycles - start) - wav.count])
            unwanted = max(unwanted - len(samples), 0)

        outside.control_bits_taps.append(take)
        try:
            yield
        finally:
            outside.control_bits_taps.remove(take)
        take(_bits_since_tick(site), is_last=True)


def _bits_since_tick(site: "Site") -> str:
    outside = site._outside
    count = (site.cycles - outside.state.now) // BIT_CYCLES
    bits = _unread_bits(site.boards[outside.control].rf) if outside.has_control and count else ""
    # One more covers the part of a bit in which the run ended.
    return bits[-count:].ljust(count + 1, NO_SIGNAL)


def _unread_bits(link: ModemLink) -> str:
    """As `link.read`, but they stay for the radios to hear."""
    whole_bytes = int.from_bytes(b"\1" + link._rig.peek_queue(link._sent))
    return f"{whole_bytes << link._c.partial_bits | link._c.partial:b}"[1:]
