"""The recordings that a scenario's calls carry."""

import os
from collections.abc import Iterable

from msgspec.structs import replace

from getc.board.analog_links import LOWEST_AUDIO_RATE, Talk
from getc.common.errors import FileError
from getc.common.files import display_name
from getc.scenario.model import CYCLES_PER_SECOND, LONGEST_DURATION, AnyAction, PlaceCall
from getc.site.outside import Outside
from getc.site.timebase import TICK_CYCLES


def with_voices_measured(actions: Iterable[AnyAction]) -> tuple[AnyAction, ...]:
    """Refuses a bad recording before the run. A call without a length gets that of its voice."""
    lengths: dict[str, int] = {}

    def measured(action: AnyAction) -> AnyAction:
        if not isinstance(action, PlaceCall) or action.voice is None:
            return action
        if action.voice not in lengths:
            lengths[action.voice] = _cycles_in(action.voice)
        return replace(action, length=action.length or lengths[action.voice])

    return tuple(map(measured, actions))


def _cycles_in(path: str) -> int:
    from getc.audio.reading import open_audio

    if os.path.exists(path) and not os.path.isfile(path):
        raise FileError(f"{display_name(path)}: a call's voice must be an ordinary file")
    with open_audio(path, lowest_rate=LOWEST_AUDIO_RATE) as audio:
        return min(max(sum(map(len, audio)) * CYCLES_PER_SECOND // audio.rate, 1), LONGEST_DURATION)


def talk_on(outside: Outside, channel: int) -> Talk | None:
    for caller in outside.callers:
        if caller.voice and caller.channel == channel and caller.phase == "talking":
            # Callers act only on ticks, so this one will talk until the next.
            return Talk(
                caller.voice, outside.calls[caller.number - 1].granted or 0, outside.now + TICK_CYCLES
            )
    return None
