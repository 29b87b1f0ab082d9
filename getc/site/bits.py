"""A modem's bits, a tick at a time."""

import math
import random

from getc.board.parts import ModemLink
from getc.site.timebase import TICK_BITS

SILENCE = "-"
"""In place of a bit that was not sent."""

_SILENT_AS_ONE = str.maketrans(SILENCE, "1")
_AS_BYTES = bytes.maketrans(b"01-", b"\0\1\1")


def read_tick(link: ModemLink) -> str:
    """What was sent in the last tick. Less than a whole one means that it has just begun or ended."""
    bits = link.read()[-TICK_BITS:]
    if len(bits) == TICK_BITS:
        return bits
    return bits.rjust(TICK_BITS, SILENCE) if link._c.modem.sending else bits.ljust(TICK_BITS, SILENCE)


def write_tick(link: ModemLink, bits: str) -> None:
    # Not link.write: its checks would be a tenth of a busy site's time. The next run settles the board.
    link._rig.push_queue(link._to_receive, bits.encode().translate(_AS_BYTES))


def as_received(bits: str, error_rate: float, noise: random.Random) -> str:
    bits = bits.translate(_SILENT_AS_ONE) if SILENCE in bits else bits
    if not error_rate:
        return bits
    wrong, place, scale = 0, -1, 1 / math.log1p(-error_rate)
    while (place := place + 1 + int(min(math.log(1 - noise.random()) * scale, len(bits)))) < len(bits):
        wrong |= 1 << place
    return f"{int(bits, 2) ^ wrong:0{len(bits)}b}" if wrong else bits
