"""Reads five-tone and DTMF sequences, and two-tone pages, from phrases."""

from collections.abc import Iterator, Sequence

from getc.audio.tones import tables, values
from getc.audio.tones.heard import Heard
from getc.audio.tones.notes import Note, listed_as, touching
from getc.audio.tones.settings import ToneSettings

_FIVE_TONE_TOLERANCE_PERCENT = 2.0
_FIVE_TONE_GAP_SECONDS = 0.06
_SHORTEST_SHARE = 0.55
_LONGEST_SHARE = 1.6
_DTMF_TOLERANCE_PERCENT = 2.0
_DTMF_SHORTEST_SECONDS = 0.028
# A vowel can pass for a key, but only briefly and among other sound.
_DTMF_BRIEF_SECONDS = 0.07
_DTMF_BRIEF_PURITY = 0.8
_DTMF_ROWS = dict(enumerate(tables.DTMF_ROWS_HZ))
_DTMF_COLUMNS = dict(enumerate(tables.DTMF_COLUMNS_HZ))
_DTMF_KEYS = list(tables.DTMF_HZ)
# Just under half of the 15 Hz between the highest Type 99 tones.
_TWO_TONE_TOLERANCE_PERCENT = 0.75
_TWO_TONE_GAP_SECONDS = 0.25


def heard_in(
    notes: Sequence[Note], scheme: str, value: str, kind: str, equivalents: Sequence[str] = ()
) -> Heard:
    start = max(0.0, notes[0].start)
    measured = tuple(hz for note in notes for hz in (note.hz, note.upper_hz) if hz)
    return Heard(scheme, value, start, notes[-1].end - start, kind, measured, tuple(equivalents))


def five_tone_calls(scheme: str, settings: ToneSettings, phrase: list[Note]) -> Iterator[Heard]:
    seconds = (settings.tone_ms or tables.FIVE_TONE_MS[scheme]) / 1000
    tolerance = settings.tolerance_percent or _FIVE_TONE_TOLERANCE_PERCENT
    long_enough = [note for note in phrase if note.seconds >= _SHORTEST_SHARE * seconds]
    for group in touching(long_enough, _FIVE_TONE_GAP_SECONDS):
        symbols = [listed_as(note.hz, tables.FIVE_TONE_HZ[scheme], tolerance) for note in group]
        sent, first = "", 0
        for at, symbol in enumerate([*symbols, None]):
            # Only the first and the last tone may be drawn out.
            is_over = len(sent) > 1 and group[at - 1].seconds > _LONGEST_SHARE * seconds
            if symbol is None or is_over:
                if len(sent) >= settings.fewest_tones:
                    value = values.without_repeat_tones(sent)
                    kind = "group" if tables.GROUP_SYMBOL in value else "individual"
                    yield heard_in(group[first:at], scheme, value, kind)
                sent = ""
            # A tone twice running is one that noise broke: a sender would use the repeat tone.
            if symbol is not None and symbol != sent[-1:]:
                first = first if sent else at
                sent += symbol


def dtmf_keys(settings: ToneSettings, phrase: list[Note]) -> Iterator[Heard]:
    tolerance = settings.tolerance_percent or _DTMF_TOLERANCE_PERCENT
    keys, notes = "", []
    for note in phrase:
        row = listed_as(note.hz, _DTMF_ROWS, tolerance)
        column = listed_as(note.upper_hz, _DTMF_COLUMNS, tolerance)
        is_pure = note.purity >= _DTMF_BRIEF_PURITY
        is_clear = note.seconds >= (_DTMF_SHORTEST_SECONDS if is_pure else _DTMF_BRIEF_SECONDS)
        if is_clear and row is not None and column is not None:
            keys += _DTMF_KEYS[4 * row + column]
            notes.append(note)
    if keys:
        yield heard_in(notes, "dtmf", keys, "keys")


def two_tone_calls(
    scheme: str, settings: ToneSettings, only_listed: bool, phrase: list[Note]
) -> Iterator[Heard]:
    is_type99 = scheme == "type99"
    listed = (
        [*tables.TYPE99_TONES_HZ.values(), settings.diagonal_hz] if is_type99 else tables.MOTOROLA_TONES_HZ
    )
    lowest, highest = tables.TYPE99_RANGE_HZ if is_type99 else (listed[0], listed[-1])
    tolerance = settings.tolerance_percent or _TWO_TONE_TOLERANCE_PERCENT

    def named(note: Note) -> float | None:
        hz = listed_as(note.hz, {hz: hz for hz in listed}, tolerance)
        return hz if hz or only_listed or not lowest <= note.hz <= highest else round(note.hz, 1)

    shortest = _SHORTEST_SHARE * min(settings.first_ms, settings.second_ms or settings.first_ms) / 1000
    for notes in touching((note for note in phrase if note.seconds >= shortest), _TWO_TONE_GAP_SECONDS):
        while notes:
            first, second = named(notes[0]), named(notes[1]) if len(notes) > 1 else None
            if (
                first
                and not is_type99
                and notes[0].seconds >= _SHORTEST_SHARE * settings.quick_call_ms / 1000
            ):
                yield _quick_call(notes[0], first)
            elif first and second and first != second:
                yield _page(scheme, settings, notes[:2], first, second)
                del notes[0]
            del notes[0]


def _codes(scheme: str, first_hz: float | None, second_hz: float) -> list[str]:
    code_groups, groups = tables.TYPE99_CODE_GROUPS, tables.TYPE99_GROUPS_HZ
    if scheme == "motorola":
        code_groups, groups = tables.MOTOROLA_CODE_GROUPS, tables.MOTOROLA_GROUPS_HZ
    codes = []
    for digit, pair in code_groups.items():
        firsts, seconds = groups[pair[0]], groups[pair[1]]
        if first_hz in (None, *firsts) and second_hz in seconds:
            middle = "" if first_hz is None else firsts.index(first_hz)
            codes.append(f"{digit}{middle}{seconds.index(second_hz)}")
    return sorted(codes)


def _quick_call(note: Note, hz: float) -> Heard:
    value, *others = (f"quick:{name}" for name in (*_codes("motorola", None, hz), f"{hz:.1f}"))
    return heard_in([note], "motorola", value, "quick call", others)


def _page(scheme: str, settings: ToneSettings, notes: list[Note], first: float, second: float) -> Heard:
    names, kind = [*_codes(scheme, first, second), f"{first:.1f},{second:.1f}"], "two-tone"
    if scheme == "type99" and settings.diagonal_hz in (first, second):
        other = first if second == settings.diagonal_hz else second
        names, kind = [*_codes(scheme, other, other), *names], "diagonal"
        if other == first:
            names += [f"group:{first:.1f}", f"super:{first:.1f}"]
    return heard_in(notes, scheme, names[0], kind, names[1:])
