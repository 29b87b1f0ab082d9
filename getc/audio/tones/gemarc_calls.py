"""Reads GE-MARC calls, and acquisition and busy tones, from phrases."""

from collections.abc import Iterator
from itertools import groupby

from getc.audio.tones import tables
from getc.audio.tones.encoding import BUSY_TONES_HZ, gemarc_spelling
from getc.audio.tones.heard import Heard
from getc.audio.tones.notes import Note, listed_as, touching
from getc.audio.tones.sequences import heard_in
from getc.audio.tones.settings import ToneSettings

_TOLERANCE_PERCENT = 1.2
_ACQUISITION = {"acquisition": tables.GEMARC_ACQUISITION_HZ}
_LISTED = {hz: hz for hz in (tables.GEMARC_LOWEST_COLLECT_HZ, *tables.GEMARC_TONES_HZ.values())}
_LEAST_PURITY = 0.6
_GAP_SECONDS = 0.04
_SLACK_SECONDS = 0.03
_SHORTEST_SECONDS = 0.06
_SECOND_OF_TWO_SECONDS = (0.3, 0.7)
# A brief tone has only its purity to tell it from speech.
_BURST_PURITY = 0.75
_BURST_SECONDS = (0.03, 0.08)
_BUSY_UNDER_SPEECH_SECONDS = 0.5


def _tolerance(settings: ToneSettings) -> float:
    return settings.tolerance_percent or _TOLERANCE_PERCENT


def busy_tones(settings: ToneSettings, phrase: list[Note]) -> Iterator[Heard]:
    for note in phrase:
        is_burst = note.purity >= _BURST_PURITY and note.seconds >= _BURST_SECONDS[0]
        name = listed_as(note.hz, BUSY_TONES_HZ, _tolerance(settings))
        if name and (is_burst or note.seconds - 2 * note.missing >= _BUSY_UNDER_SPEECH_SECONDS):
            yield heard_in([note], "gemarc", name, "tone")


def gemarc_calls(settings: ToneSettings, phrase: list[Note]) -> Iterator[Heard]:
    def is_acquisition(note: Note) -> bool:
        return listed_as(note.hz, _ACQUISITION, _tolerance(settings)) is not None

    clear = (note for note in phrase if note.purity >= _LEAST_PURITY)
    acquired = None
    for acquires, notes in groupby(clear, is_acquisition):
        if acquires:
            for note in notes:
                if note.purity >= _BURST_PURITY and _BURST_SECONDS[0] <= note.seconds <= _BURST_SECONDS[1]:
                    acquired = note.end
                    yield heard_in([note], "gemarc", "acquisition", "tone")
        else:
            for group in touching(
                (note for note in notes if note.seconds >= _SHORTEST_SECONDS), _GAP_SECONDS
            ):
                is_due = acquired is not None and group[0].start - acquired <= _GAP_SECONDS
                read = _equal_tones if is_due and len(group) == 1 else _call
                if call := read(group, _tolerance(settings)):
                    yield call


def _equal_tones(notes: list[Note], tolerance: float) -> Heard | None:
    """Only the acquisition tone before it shows that one steady tone is a two-tone call."""
    hz = listed_as(notes[0].hz, _LISTED, tolerance)
    collect_seconds = notes[0].seconds - tables.GEMARC_SECOND_OF_TWO_MS / 1000
    if hz is None or hz == tables.GEMARC_LOWEST_COLLECT_HZ or collect_seconds < _SHORTEST_SECONDS:
        return None
    return heard_in(notes, "gemarc", gemarc_spelling([hz, hz]), "two-tone")


def _call(notes: list[Note], tolerance: float) -> Heard | None:
    if not 2 <= len(notes) <= 4:
        return None
    named = [listed_as(note.hz, _LISTED, tolerance) for note in notes]
    if named[0] is None and tables.GEMARC_LOWEST_COLLECT_HZ < notes[0].hz < tables.GEMARC_TONES_HZ[1]:
        named[0] = round(notes[0].hz, 1)
    tones = [hz for hz in named if hz]
    if len(tones) < len(notes) or tables.GEMARC_LOWEST_COLLECT_HZ in tones[1:]:
        return None
    for sender in tables.GEMARC_EACH_OF_FOUR_MS:
        if counts := _slots_filled(notes, sender):
            four = [hz for hz, count in zip(tones, counts, strict=True) for _ in range(count)]
            return heard_in(notes, "gemarc", gemarc_spelling(four), f"four-tone from {sender}")
    if len(notes) == 2 and _SECOND_OF_TWO_SECONDS[0] <= notes[1].seconds <= _SECOND_OF_TWO_SECONDS[1]:
        return heard_in(notes, "gemarc", gemarc_spelling(tones), "two-tone")
    return None


def _slots_filled(notes: list[Note], sender: str) -> list[int] | None:
    """Equal tones run together, so a note's length says how many of the four it stands for."""
    slot = tables.GEMARC_EACH_OF_FOUR_MS[sender] / 1000
    counts = [max(1, round(note.seconds / slot)) for note in notes[1:]]
    counts.insert(0, 4 - sum(counts))
    excess = [note.seconds - count * slot for note, count in zip(notes, counts, strict=True)]
    if sender == "repeater":
        # Its collect tone is as long as it was programmed to be.
        excess[0] = min(0, excess[0] + slot - _SHORTEST_SECONDS)
    return counts if counts[0] >= 1 and max(map(abs, excess)) <= _SLACK_SECONDS else None
