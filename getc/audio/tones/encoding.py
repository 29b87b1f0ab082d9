"""Turns a value of a scheme into timed segments."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from getc.audio.tones import dcs, tables, values
from getc.audio.tones.segments import Segment, Signal, tone
from getc.audio.tones.settings import ToneSettings
from getc.common.checks import one_of
from getc.common.errors import InvalidValue
from getc.common.text import quoted

_Encoded = tuple[str, list[Segment]]

_TYPE99_SECOND_MS = 1500
_MOTOROLA_SECOND_MS = 3000
_DTMF_MS = 100
BUSY_TONES_HZ = {"busy": tables.GEMARC_BUSY_HZ, "alternate-busy": tables.GEMARC_ALTERNATE_BUSY_HZ}
_GEMARC_NUMBERS = {hz: str(number) for number, hz in tables.GEMARC_TONES_HZ.items()}


def encode(scheme: str, value: str | float, settings: ToneSettings | None = None) -> Signal:
    """Check `value`, and give its segments. docs/tones.md lists the values of each scheme."""
    scheme = one_of("tone scheme", scheme, SCHEMES)
    spelling, segments = _ENCODERS[scheme](str(value), settings or ToneSettings())
    return Signal(scheme, spelling, tuple(segment for segment in segments if segment.seconds))


def why_not_decoded(signal: Signal, settings: ToneSettings) -> str | None:
    """For a value that can be sent, but that the decoder will pass over."""
    if signal.scheme in tables.FIVE_TONE_HZ and (count := len(signal.value)) < settings.fewest_tones:
        return f"it has fewer than {settings.fewest_tones} tones; decode it with --set fewest_tones={count}"
    tones = [segment.hz for segment in signal.segments]
    if signal.scheme in ("gemarc", "type99") and len(tones) > 1 and len(set(tones)) == 1:
        return "its tones are all the same, so it is one steady tone"
    return None


def _ctcss(value: str, settings: ToneSettings) -> _Encoded:
    hz, level = values.parse_ctcss(value), settings.guard_level
    burst = Segment(settings.burst_ms / 1000, (hz,), level, phase_step=settings.burst_degrees)
    return f"{hz:.1f}", [tone(hz, settings.steady_ms, level), burst]


def _dcs(value: str, settings: ToneSettings) -> _Encoded:
    code, level = values.parse_dcs(value), settings.guard_level
    words = Segment(settings.steady_ms / 1000, level=level, word=dcs.word_of(code))
    return code, [words, tone(dcs.BITS_PER_SECOND, settings.burst_ms, level)]


def _call_format(value: str, formats: Sequence[str]) -> tuple[str, list[str]]:
    name, colon, rest = value.rpartition(":")
    return one_of("call format", name, formats) if colon else formats[0], values.parts_of(rest)


def _is_code(text: str) -> bool:
    return re.fullmatch(r"\w{3}", text) is not None


def _spelling(call_format: str, parts: list[str]) -> str:
    return f"{call_format}:".removeprefix("individual:") + ",".join(parts)


def _type99(value: str, settings: ToneSettings) -> _Encoded:
    call_format, parts = _call_format(value, ("individual", "group", "super"))
    if len(parts) == 2:
        first, second = map(values.parse_type99_tone, parts)
    elif len(parts) > 2:
        raise InvalidValue(f"Type 99 value {quoted(value)} is not a code or two tones, such as 123 or B2,A3")
    elif call_format == "individual":
        first, second = values.code_tones("type99", parts[0])
    elif _is_code(parts[0]):
        first, second = values.code_tones("type99", parts[0])[0], settings.diagonal_hz
    else:
        first, second = values.parse_type99_tone(parts[0]), settings.diagonal_hz
    if first == second and settings.diagonal_replaces == "first":
        first = settings.diagonal_hz
    elif first == second:
        second = settings.diagonal_hz
    segments = [tone(first, settings.first_ms), tone(second, settings.second_ms or _TYPE99_SECOND_MS)]
    return _spelling(call_format, parts), segments


def _motorola_tone_b(text: str) -> float:
    if re.fullmatch(r"[0-9]", text):
        raise InvalidValue(f"Motorola quick call {quoted(text)} needs two digits; the nearest is 0{text}")
    if re.fullmatch(r"[0-9A][0-9]", text):
        return values.code_tones("motorola", f"{text[0]}0{text[1]}")[1]
    return values.code_tones("motorola", text)[1] if _is_code(text) else values.parse_motorola_tone(text)


def _motorola(value: str, settings: ToneSettings) -> _Encoded:
    call_format, parts = _call_format(value, ("individual", "group", "quick"))
    if len(parts) == 1 and call_format == "individual" and _is_code(parts[0]):
        first, second = values.code_tones("motorola", parts[0])
    elif len(parts) == 1 and (call_format != "individual" or len(parts[0]) == 2 or "." in parts[0]):
        first = second = _motorola_tone_b(parts[0])
    elif len(parts) == 2 and call_format == "group":
        first, second = values.parse_motorola_tone(parts[0]), _motorola_tone_b(parts[1])
    elif len(parts) == 2 and call_format == "individual":
        first, second = map(values.parse_motorola_tone, parts)
    else:
        raise InvalidValue(
            f"Motorola value {quoted(value)} is not like 098, 524.6,879.0, group:600.9,098 or quick:07"
        )
    if first == second:
        # A lone tone or two digits can only be a quick call, which may not be what was meant.
        call_format = "quick" if len(parts) == 1 and not _is_code(parts[0]) else call_format
        return _spelling(call_format, parts), [tone(second, settings.quick_call_ms)]
    segments = [tone(first, settings.first_ms), tone(second, settings.second_ms or _MOTOROLA_SECOND_MS)]
    return _spelling(call_format, parts), segments


def gemarc_spelling(tones_hz: Sequence[float]) -> str:
    return ",".join(_GEMARC_NUMBERS.get(hz, f"{hz:.1f}") for hz in tones_hz)


def _gemarc(value: str, settings: ToneSettings) -> _Encoded:
    if value.strip()[:1].isalpha():
        name = one_of("GE-MARC tone", re.sub("[ _]", "-", value.strip()), [*BUSY_TONES_HZ, "acquisition"])
        if name in BUSY_TONES_HZ:
            return name, [tone(BUSY_TONES_HZ[name], settings.steady_ms, settings.busy_level)]
        return name, [tone(tables.GEMARC_ACQUISITION_HZ, tables.GEMARC_ACQUISITION_MS)]
    parts = values.parts_of(value.replace("-", ","))
    if len(parts) not in (2, 4):
        raise InvalidValue(f"GE-MARC call {quoted(value)} needs two or four tones, such as 18,5 or 18,5,7,9")
    collect, *later = (values.parse_gemarc_tone(part, is_collect=n == 0) for n, part in enumerate(parts))
    collect_ms, later_ms = settings.collect_ms, tables.GEMARC_SECOND_OF_TWO_MS
    if len(parts) == 4:
        later_ms = tables.GEMARC_EACH_OF_FOUR_MS[settings.sender]
        collect_ms = later_ms if settings.sender == "mobile" else collect_ms
    segments = [tone(collect, collect_ms), *(tone(hz, later_ms) for hz in later)]
    return gemarc_spelling([collect, *later]), segments


def _five_tone(scheme: str, value: str, settings: ToneSettings) -> _Encoded:
    symbols, ms = values.parse_five_tone(value), settings.tone_ms or tables.FIVE_TONE_MS[scheme]
    return symbols, [
        tone(tables.FIVE_TONE_HZ[scheme][sent], ms) for sent in values.with_repeat_tones(symbols)
    ]


def _dtmf(value: str, settings: ToneSettings) -> _Encoded:
    keys, seconds = values.parse_dtmf(value), (settings.tone_ms or _DTMF_MS) / 1000
    gap = Segment(settings.gap_ms / 1000)
    return keys, [segment for key in keys for segment in (gap, Segment(seconds, tables.DTMF_HZ[key]))][1:]


_ENCODERS: dict[str, Callable[[str, ToneSettings], _Encoded]] = {
    "ctcss": _ctcss,
    "dcs": _dcs,
    "type99": _type99,
    "motorola": _motorola,
    "gemarc": _gemarc,
    **{scheme: partial(_five_tone, scheme) for scheme in tables.FIVE_TONE_HZ},
    "dtmf": _dtmf,
}
SCHEMES = tuple(_ENCODERS)
