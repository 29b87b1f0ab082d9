"""Reads the values that people type. Each error names the nearest valid ones."""

import re
from collections.abc import Iterable, Sequence

from getc.audio.tones import dcs, tables
from getc.audio.tones.settings import MOST_SYMBOLS
from getc.common.errors import InvalidValue
from getc.common.text import quoted

_HERTZ = re.compile(r"([0-9]{1,6}(?:\.[0-9]{0,6})?) ?(?:HZ)?")
_DCS = re.compile(r"(I|D|N)?([0-9]{1,3})(N|I)?")
_CODE_BOOKS = {
    "type99": ("Type 99", tables.TYPE99_CODE_GROUPS, tables.TYPE99_GROUPS_HZ),
    "motorola": ("Motorola", tables.MOTOROLA_CODE_GROUPS, tables.MOTOROLA_GROUPS_HZ),
}


def spelled(value: object) -> str:
    return str(value).strip().upper()


def parts_of(value: object) -> list[str]:
    return re.split(r"\s*[,+/]\s*|\s+(?!HZ)", spelled(value))


def hertz_of(value: object) -> float | None:
    match = _HERTZ.fullmatch(spelled(value).replace(",", "."))
    return float(match[1]) if match else None


def nearest_two(number: float, valid: Iterable[float]) -> list[float]:
    return sorted(sorted(valid, key=lambda other: abs(other - number))[:2])


def _nearest_tones(hz: float, listed: Iterable[float]) -> str:
    return "the nearest listed tones are {:.1f} and {:.1f}".format(*nearest_two(hz, listed))


def _tone_between(what: str, value: object, lowest: float, highest: float, listed: Sequence[float]) -> float:
    hz = hertz_of(value)
    if hz is not None and lowest <= hz <= highest and hz == round(hz, 1):
        return hz
    hint = f"such as {listed[len(listed) // 3]}" if hz is None else _nearest_tones(hz, listed)
    raise InvalidValue(f"{what} {quoted(value)} is not {lowest} to {highest} Hz in steps of 0.1; {hint}")


def parse_ctcss(value: str | float) -> float:
    """Any tone that an MDX can be programmed with, standard or not."""
    return _tone_between("CTCSS tone", value, tables.CTCSS_HZ[0], tables.CTCSS_HZ[-1], tables.CTCSS_HZ)


def parse_dcs(value: str | int) -> str:
    """A listed code or an equivalent, as "023" or "I023". D023N and D023I are read too."""
    if not (match := _DCS.fullmatch(spelled(value))):
        raise InvalidValue(f"digital code {quoted(value)} is not three octal digits, such as 023 or I023")
    digits = match[2].zfill(3)
    if set(digits) & set("89") or dcs.primary(digits) is None:
        below, above = nearest_two(int(digits), map(int, dcs.CODES))
        raise InvalidValue(f"unknown digital code {quoted(value)}; the nearest are {below:03} and {above:03}")
    return f"I{digits}" if "I" in (match[1], match[3]) else digits


def code_tones(scheme: str, code: str) -> tuple[float, float]:
    """The tones of a "type99" or "motorola" code, before any diagonal tone replaces one."""
    name, code_groups, groups = _CODE_BOOKS[scheme]
    text = spelled(code)
    if not re.fullmatch(r".[0-9]{2}", text) or text[0] not in code_groups:
        hint = f"the nearest is {max(code_groups)}{text[1:]}" if re.fullmatch(r".[0-9]{2}", text) else ""
        raise InvalidValue(
            f"unknown {name} code {quoted(code)}: it needs one of {''.join(sorted(code_groups))}, "
            f"then two digits; {hint or 'such as 123'}"
        )
    pair = code_groups[text[0]]
    return groups[pair[0]][int(text[1])], groups[pair[1]][int(text[2])]


def parse_type99_tone(value: str | float) -> float:
    """A designator such as B2, or a frequency."""
    listed = tables.TYPE99_TONES_HZ
    return listed.get(spelled(value)) or _tone_between(
        "Type 99 tone", value, *tables.TYPE99_RANGE_HZ, list(listed.values())
    )


def parse_motorola_tone(value: str | float) -> float:
    listed = tables.MOTOROLA_TONES_HZ
    return _tone_between("Motorola tone", value, listed[0], listed[-1], listed)


def parse_gemarc_tone(value: str | float, *, is_collect: bool = False) -> float:
    """A tone's number or frequency. A collect tone may also be one of the unlisted ones below tone 1."""
    listed = tables.GEMARC_TONES_HZ
    number = hertz_of(value)
    if number is None or number < 100:
        if number is None or number not in listed:
            raise InvalidValue(f"unknown GE-MARC tone {quoted(value)}; give 1 to 34, or a frequency")
        return listed[int(number)]
    for hz in listed.values():
        if abs(hz - number) < 1:
            return hz
    if is_collect and tables.GEMARC_LOWEST_COLLECT_HZ <= number < listed[1]:
        return number
    raise InvalidValue(f"unknown GE-MARC tone {quoted(value)}; {_nearest_tones(number, listed.values())}")


def parse_five_tone(value: str | int) -> str:
    """Digits and A to F, with repeats written out. G stands for the group tone, R for the repeat tone."""
    text = spelled(value).replace("G", tables.GROUP_SYMBOL).replace("R", tables.REPEAT_SYMBOL)
    symbols = _symbols("five-tone", value, text, tables.FIVE_TONE_HZ["ccir"], "0-9, A-F and G (group)")
    if symbols.startswith(tables.REPEAT_SYMBOL):
        raise InvalidValue(f"five-tone value {quoted(value)} starts with the repeat tone")
    return without_repeat_tones(symbols)


def parse_dtmf(value: str | int) -> str:
    return _symbols("DTMF", value, spelled(value), tables.DTMF_HZ, "0-9, A-D, * and #")


def _symbols(what: str, value: object, text: str, valid: Iterable[str], hint: str) -> str:
    symbols = re.sub(r"[\s-]", "", text)
    if wrong := sorted(set(symbols) - set(valid)):
        raise InvalidValue(f"{what} value {quoted(value)} has {quoted(wrong[0])}; the symbols are {hint}")
    if not 0 < len(symbols) <= MOST_SYMBOLS:
        raise InvalidValue(f"{what} value {quoted(value)} must have 1 to {MOST_SYMBOLS} symbols")
    return symbols


def with_repeat_tones(symbols: str) -> str:
    """As sent: 11223 becomes 1E2E3."""
    sent = ""
    for symbol in symbols:
        sent += tables.REPEAT_SYMBOL if sent[-1:] == symbol else symbol
    return sent


def without_repeat_tones(sent: str) -> str:
    symbols = ""
    for symbol in sent:
        symbols += symbols[-1] if symbols and symbol == tables.REPEAT_SYMBOL else symbol
    return symbols
