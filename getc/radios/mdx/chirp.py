"""Reads channels from the CSV file that CHIRP exports."""

from collections.abc import Callable
from typing import TypeVar

from getc.audio.tones.values import parse_dcs
from getc.common.checks import one_of
from getc.common.errors import InvalidValue
from getc.common.files import StrPath, display_name, read_text
from getc.common.text import quoted
from getc.common.toml_table import at_place
from getc.radios.csv_rows import read_rows
from getc.radios.mdx.channels import HIGHEST_NUMBER, MdxChannel, checked_frequency, read_frequency, read_tone
from getc.radios.sheets.codecs import Number, read_number
from getc.radios.sheets.reading import MAX_FILE_BYTES

_Value = TypeVar("_Value")
_HEADINGS = """
    Location Name Frequency Duplex Offset Tone rToneFreq cToneFreq DtcsCode DtcsPolarity RxDtcsCode CrossMode
    Mode Skip
"""
_COLUMNS = {heading: f"{heading.lower()}(?:mhz|hz)?" for heading in _HEADINGS.split()}
_CROSS_MODES = (
    "Tone->Tone",
    "Tone->DTCS",
    "DTCS->Tone",
    "->Tone",
    "->DTCS",
    "DTCS->",
    "Tone->",
    "DTCS->DTCS",
)
# The columns that hold the transmit and the receive Channel Guard.
_GUARD_COLUMNS = {
    "": ("", ""),
    "none": ("", ""),
    "Tone": ("rToneFreq", ""),
    "TSQL": ("cToneFreq", "cToneFreq"),
    "DTCS": ("DtcsCode", "DtcsCode"),
}


def read_chirp(path: StrPath) -> list[MdxChannel]:
    """The channels, in the order of their numbers. Those without a Skip of S are in the scan list."""
    text = read_text(path, limit=MAX_FILE_BYTES)
    channels: dict[int, MdxChannel] = {}
    with at_place(display_name(path)):
        for line, cells in read_rows(text, _COLUMNS, "Frequency"):
            if not any(cell for column, cell in cells.items() if column != "Location"):
                continue
            with at_place(f"line {line}"):
                channel = _Row(cells).channel(len(channels) + 1)
                if channels.setdefault(channel.number, channel) is not channel:
                    raise InvalidValue(f"Location {channel.number} is given twice")
        if not channels:
            raise InvalidValue("has no channels below its heading row")
    return [channels[number] for number in sorted(channels)]


class _Row:
    def __init__(self, cells: dict[str, str]) -> None:
        self._cells = cells

    def _read(self, column: str, read: Callable[[str], _Value]) -> _Value:
        if not self._cells.get(column):
            raise InvalidValue(f"{column} is {'empty' if column in self._cells else 'missing'}")
        with at_place(column):
            return read(self._cells[column])

    def _choice(self, column: str, *choices: str) -> str:
        """An empty cell is the first choice."""
        # A spreadsheet puts ' before a cell that starts with + or -, and a word processor lengthens a dash.
        text = self._cells.get(column, "").removeprefix("'").replace("\u2212", "-").replace("\u2013", "-")
        return one_of(column, text.replace(" ", ""), filter(None, choices)) if text else choices[0]

    def channel(self, position: int) -> MdxChannel:
        self._choice("Mode", "FM", "NFM", "Auto")
        is_numbered = "Location" in self._cells
        rx_hz = self._read("Frequency", read_frequency)
        tx_column, rx_column = self._guard_columns()
        return MdxChannel(
            number=self._read("Location", Number(0, HIGHEST_NUMBER).encode) if is_numbered else position,
            rx_hz=rx_hz,
            tx_hz=self._tx_hz(rx_hz),
            name=self._cells.get("Name", ""),
            tx_guard=self._guard(tx_column, 0),
            rx_guard=self._guard(rx_column, 1),
            scan=self._choice("Skip", "", "S", "P") != "S",
        )

    def _tx_hz(self, rx_hz: int) -> int | None:
        duplex = self._choice("Duplex", "", "+", "-", "split", "off")
        if duplex in ("", "off"):
            return None if duplex else rx_hz
        if duplex == "split":
            return self._read("Offset", read_frequency)

        def shifted(text: str) -> int:
            if (mhz := read_number(text, "MHz")) < 0:
                raise InvalidValue(f"{quoted(text)} has a sign, which belongs in Duplex")
            return checked_frequency(rx_hz + round(mhz * 10**6) * (1 if duplex == "+" else -1))

        return self._read("Offset", shifted)

    def _guard_columns(self) -> tuple[str, str]:
        if (mode := self._choice("Tone", *_GUARD_COLUMNS, "Cross")) != "Cross":
            return _GUARD_COLUMNS[mode]
        sent, _, received = self._choice("CrossMode", *_CROSS_MODES).partition("->")
        rx_code = "RxDtcsCode" if "RxDtcsCode" in self._cells else "DtcsCode"  # old files have one column
        return (
            {"Tone": "rToneFreq", "DTCS": "DtcsCode"}.get(sent, ""),
            {"Tone": "cToneFreq", "DTCS": rx_code}.get(received, ""),
        )

    def _guard(self, column: str, direction: int) -> str | None:
        if "Dtcs" not in column:
            return self._read(column, read_tone) if column else None
        code = self._read(column, lambda text: parse_dcs(text.removeprefix("'").removesuffix(".0")))
        is_reversed = self._choice("DtcsPolarity", "NN", "NR", "RN", "RR")[direction] == "R"
        return "I" * (is_reversed != code.startswith("I")) + code.removeprefix("I")
