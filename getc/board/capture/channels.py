"""Which of a capture's channels carries which of the board's signals."""

import re
from collections.abc import Mapping

from getc.board.capture.source import Unreadable
from getc.common.errors import InvalidValue
from getc.common.text import printable, quoted, unknown_name

SYNTH_LINES = DATA, CLOCK, LOAD = ("synth_data", "synth_clk", "synth_ld_en")

_LOAD_WORDS = "lden|ldenable|loaden|loadenable|load|ld|le|en|enable|latch|strobe"
# Matched against a name in lower case, with only its letters and digits. A pin may come with a word.
_SPELLINGS = {
    signal: re.compile(f"(?:{pins})(?:{words})?|(?:{words})(?:{pins})?")
    for signal, pins, words in (
        (DATA, "j611|u2016|u232", "(?:synth|syn|j6)?(?:data|dat|sdata|sdi|mosi)"),
        (CLOCK, "j612|u209|u234", "(?:synth|syn|j6)?(?:clk|clock|sclk|sck)"),
        (LOAD, "j615|u205|u2312", f"(?:synth|syn|j6)?(?:{_LOAD_WORDS})"),
        ("ptt", "j61|u2019", "(?:delay)?ptt"),
        ("reset", "reset", "rst"),
        ("sync_line", "syncline", "sync"),
        ("rf_tx", "rftx", "rftxdata"),
        ("line_tx", "linetx", "linetxdata"),
        ("bit_clock", "bitclock", "bitclk"),
    )
}
_MOST_NAMES_LISTED = 10


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]|pin(?=\W*\d)", "", name.lower())


def _meaning(name: str) -> str | None:
    return next((signal for signal, pattern in _SPELLINGS.items() if pattern.fullmatch(_plain(name))), None)


def choose_channels(names: list[str], given: Mapping[str, str | int | None]) -> dict[str, int]:
    """Each signal's place in `names`. What the user gives comes first; None leaves a signal out."""
    stated: dict[str, int | None] = {}
    for spelling, channel in given.items():
        if (signal := _meaning(str(spelling))) is None:
            raise unknown_name("signal", spelling, _SPELLINGS)
        place = None if channel is None else _find(names, channel)
        if signal in stated:
            raise InvalidValue(f"{signal} is given twice")
        if place is not None and place in stated.values():
            raise InvalidValue(f"channel {quoted(names[place])} is given for two signals")
        stated[signal] = place
    meanings = {place: _meaning(name) for place, name in enumerate(names) if place not in stated.values()}
    chosen = {}
    for signal in _SPELLINGS:
        found = [place for place, meaning in meanings.items() if meaning == signal]
        found = [place for place in found if _plain(names[place]) == _plain(signal)] or found
        if signal not in stated and len(found) > 1:
            both = " and ".join(quoted(names[place]) for place in found[:2])
            raise Unreadable(f"both {both} could be {signal}; choose with --signal {signal}=CHANNEL")
        if (place := stated.get(signal, found[0] if found else None)) is not None:
            chosen[signal] = place
    if not chosen.keys() - {"ptt", "reset", "bit_clock"}:
        raise Unreadable(
            f"no channel is named as a signal to check (it has {_listed(names)}); say which is which,"
            " as in --signal data=D0 --signal clk=D1 --signal ld_en=D2"
        )
    return chosen


def _find(names: list[str], channel: str | int) -> int:
    text = str(channel).strip()
    for fold in (str, _plain):
        found = [place for place, name in enumerate(names) if fold(name) == fold(text)]
        if len(found) == 1:
            return found[0]
    if re.fullmatch("[0-9]{1,4}", text):
        numbered = [
            place for place, name in enumerate(names) if _plain(name) in (f"d{text}", f"channel{text}")
        ]
        if numbered or int(text) < len(names):
            return numbered[0] if numbered else int(text)
    raise Unreadable(f"no single channel is called {quoted(text)}; it has {_listed(names)}")


def _listed(names: list[str]) -> str:
    shown = printable(", ".join(name[:30] for name in names[:_MOST_NAMES_LISTED])) or "no one-bit channels"
    return shown + (", ..." if len(names) > _MOST_NAMES_LISTED else "")
