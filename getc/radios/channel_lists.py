"""Channel lists to and from CSV."""

import csv
import io
import re
from collections.abc import Mapping

from getc.common.errors import InvalidValue
from getc.common.files import StrPath, display_name, read_text
from getc.common.toml_table import at_place
from getc.radios.csv_rows import read_rows
from getc.radios.digicom.personality import Digicom420
from getc.radios.digicom.tables import CHANNELS, FORBIDDEN
from getc.radios.gemarc import frequencies
from getc.radios.gemarc.frequencies import AreaExpander, RfProm
from getc.radios.gemarc.plans import RECEIVE_OFFSET_HZ
from getc.radios.gemarc.worksheet import WORKSHEET
from getc.radios.sheets.codecs import Number, Value, megahertz, read_hz
from getc.radios.sheets.fields import is_raw
from getc.radios.sheets.prom import Prom
from getc.radios.sheets.reading import MAX_FILE_BYTES

_FREQUENCY = "(?:freq|frequency|frequence)?(?:mhz)?"
_COLUMNS = {
    "tx_mhz": f"{_FREQUENCY}d?(?:tx|transmit|emission){_FREQUENCY}|(?:freq|frequency)(?:mhz)?|mhz",
    "rx_mhz": f"{_FREQUENCY}(?:de)?(?:rx|receive|reception){_FREQUENCY}",
    "channel": "(?:channel|chan|ch|canal)(?:no|number)?",
    "area": "area(?:no|number)?",
    "position": "position",
}

_Rows = list[tuple[int, dict[str, str]]]


def channels_csv(prom: Prom) -> str:
    """The channel list. Each cell is a positive number or starts with a letter, so none is a formula."""
    rows: list[tuple[Value, ...]]
    if prom.type == Digicom420.name:
        pairs = [
            (n, prom.values[f"channels.{n}.tx_mhz"], prom.values[f"channels.{n}.rx_mhz"])
            for n in range(CHANNELS)
        ]
        rows = [("channel", "tx_mhz", "rx_mhz"), *(row for row in pairs if row[1:] != (FORBIDDEN, FORBIDDEN))]
    elif prom.type in (RfProm.name, AreaExpander.name):
        lists = enumerate(frequencies.channel_lists(prom.values).values(), 1)
        rows = [("area", "position", "tx_mhz")]
        rows += [(area, n, mhz) for area, channels in lists for n, mhz in enumerate(channels, 1)]
        # Only the personality knows an RF PROM's areas.
        rows = [row[1:] for row in rows] if prom.type == RfProm.name else rows
    else:
        raise InvalidValue(f"a {prom.type} PROM holds no frequencies")
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def with_channels(type_name: str, given: Mapping[str, object], path: StrPath) -> dict[str, object]:
    """A sheet's values with its channels replaced by those of a CSV file."""
    if type_name not in (Digicom420.name, RfProm.name, AreaExpander.name, WORKSHEET):
        raise InvalidValue(f"a {type_name} PROM holds no frequencies")
    text = read_text(path, limit=MAX_FILE_BYTES)
    kept = {
        key: value for key, value in given.items() if not re.match(r"(?:channels|areas|area_\d+)\.\d", key)
    }
    with at_place(display_name(path)):
        rows = read_rows(text, _COLUMNS, "tx_mhz")
        if type_name == Digicom420.name:
            # A table of all 256 channels leaves the forbidden ones empty.
            rows = [(line, row) for line, row in rows if row["tx_mhz"] or row.get("rx_mhz")] or rows
        for line, row in rows:
            for column in ("tx_mhz", "rx_mhz") if type_name == Digicom420.name else ("tx_mhz",):
                if column not in row:
                    raise InvalidValue(f"has no {column} column")
                if not is_raw(row[column]) and row[column].casefold() != FORBIDDEN:
                    with at_place(f"line {line}: {column}"):
                        read_hz(row[column])
        if type_name == Digicom420.name:
            return kept | _digicom_channels(rows)
        areas = _gemarc_areas(rows)
    if type_name == WORKSHEET:
        return kept | {f"areas.{area}": channels for area, channels in enumerate(areas, 1)}
    if type_name == RfProm.name:
        in_order = (mhz for channels in areas for mhz in channels)
        return kept | {f"channels.{n}": mhz for n, mhz in enumerate(in_order, 1)}
    dropped = tuple(f"area_{area}." for area in range(len(areas) + 1, frequencies.EXPANDER_AREAS + 1))
    kept = {key: value for key, value in kept.items() if not key.startswith(dropped)}
    listed = {
        f"area_{a}.{n}": mhz for a, channels in enumerate(areas, 1) for n, mhz in enumerate(channels, 1)
    }
    return kept | listed | {frequencies.AREAS: len(areas)}


def _whole(line: int, row: dict[str, str], column: str, lowest: int, highest: int) -> int:
    with at_place(f"line {line}: {column}"):
        return Number(lowest, highest).encode(row[column])


def _digicom_channels(rows: _Rows) -> dict[str, object]:
    values: dict[str, object] = {}
    for line, row in rows:
        if "channel" not in row:
            raise InvalidValue("has no channel column")
        channel = _whole(line, row, "channel", 0, CHANNELS - 1)
        if f"channels.{channel}.tx_mhz" in values:
            raise InvalidValue(f"line {line}: channel {channel} is given twice")
        values |= {f"channels.{channel}.{column}": row[column] for column in ("tx_mhz", "rx_mhz")}
    return values


def _gemarc_areas(rows: _Rows) -> list[list[str]]:
    areas: dict[int, dict[int, str]] = {}
    for line, row in rows:
        if row.get("rx_mhz") and not is_raw(row["tx_mhz"]):
            with at_place(f"line {line}: rx_mhz"):
                if read_hz(row["rx_mhz"]) != (hz := read_hz(row["tx_mhz"]) + RECEIVE_OFFSET_HZ):
                    raise InvalidValue(f"the radio receives 45 MHz above tx_mhz, which is {megahertz(hz)}")
        area = _whole(line, row, "area", 1, frequencies.EXPANDER_AREAS) if "area" in row else 1
        channels = areas.setdefault(area, {})
        position = _whole(line, row, "position", 1, 999) if "position" in row else len(channels) + 1
        if position in channels:
            raise InvalidValue(f"line {line}: position {position} is given twice")
        channels[position] = row["tx_mhz"]
    for area in range(1, len(areas) + 1):
        if area not in areas:
            raise InvalidValue(f"area {area} has no channels, but a later one has")
    return [[mhz for _, mhz in sorted(channels.items())] for _, channels in sorted(areas.items())]
