"""What joins a board's audio recorders, its receiver and its site. It costs nothing until audio is used."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from getc.board.analog_input import AudioReceiver
    from getc.board.analog_output import AudioRecorder

LOWEST_AUDIO_RATE = 8000

Feeder = Callable[[int], int]
"""Called before each stretch of running with its last cycle. It returns that, or an earlier one."""


class Talk(NamedTuple):
    """A caller's voice, from cycle `start`. It is known to go on as far as `until`."""

    path: str
    start: int
    until: int


class AudioLinks:
    def __init__(self) -> None:
        self.recorders: list[AudioRecorder] = []
        self.receiver: AudioReceiver | None = None
        self.site_feeders: list[Feeder] | None = None
        self.talker: Callable[[], Talk | None] = lambda: None
