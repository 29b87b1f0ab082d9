"""A DIGICOM 420 as its PROM describes it."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from getc.common.errors import InvalidValue
from getc.radios.digicom.codecs import BLANK
from getc.radios.digicom.options import LINES
from getc.radios.digicom.personality import Digicom420
from getc.radios.digicom.tables import CHANNELS, FORBIDDEN
from getc.radios.sheets.codecs import Value, read_hz
from getc.radios.sheets.fields import is_raw
from getc.radios.sheets.prom import Prom

_OPTION_SECTIONS = ("calling", "timers", "alarm", "diva", "controls", "access", "relay")


@dataclass(frozen=True)
class DigicomChannel:
    tx_hz: int | None
    rx_hz: int | None
    """As stored, less the PROM's radio.rx_offset_mhz."""


@dataclass(frozen=True)
class DigicomLine:
    kind: str
    name: str | None
    call_number: str | None
    relay_number: str | None
    """The relay's five tones, looked up if the line holds a code."""
    channel: int | None
    prefix: str | None
    telephone: str | None
    cell: int | None


@dataclass(frozen=True)
class DigicomRadio:
    """None stands for what is blank, forbidden or has no known meaning."""

    head: str | None
    standard: str | None
    own_number: str | None
    channels: Mapping[int, DigicomChannel]
    lines: Mapping[int, DigicomLine]
    """Those that are not forbidden."""
    receive_sequences: Mapping[str, tuple[tuple[str, int], ...]]
    """Each tone with its longest duration in ms."""
    options: Mapping[str, Value | None]
    """By the sheet's keys, such as "diva.pattern"."""

    @classmethod
    def from_prom(cls, prom: Prom) -> "DigicomRadio":
        if prom.type != Digicom420.name:
            raise InvalidValue(f"expected a {Digicom420.name} PROM, not {prom.type}")
        known = {key: value for key, value in prom.values.items() if not is_raw(value) and value != BLANK}

        def text(key: str) -> str | None:
            return value if isinstance(value := known.get(key), str) else None

        def whole(key: str) -> int | None:
            return value if isinstance(value := known.get(key), int) else None

        def hz(key: str) -> int | None:
            return read_hz(value) if isinstance(value := known.get(key), Decimal) else None

        def line(section: str) -> DigicomLine:
            code = whole(f"{section}.relay")
            relay_key = f"relay_numbers.{whole(f'relay_codes.{code}')}" if code else f"{section}.relay"
            return DigicomLine(
                kind=str(known[f"{section}.kind"]),
                name=text(f"{section}.name"),
                call_number=text(f"{section}.call_number"),
                relay_number=text(relay_key),
                channel=whole(f"{section}.channel"),
                prefix=text(f"{section}.prefix"),
                telephone=text(f"{section}.telephone"),
                cell=whole(f"{section}.cell"),
            )

        channels = {
            n: DigicomChannel(hz(f"channels.{n}.tx_mhz"), hz(f"channels.{n}.rx_mhz")) for n in range(CHANNELS)
        }
        return cls(
            head=text("radio.head"),
            standard=text("calling.standard"),
            own_number=text("calling.own_number"),
            channels={n: channel for n, channel in channels.items() if channel.tx_hz or channel.rx_hz},
            lines={n: line(f"line_{n}") for n in range(LINES) if known[f"line_{n}.kind"] != FORBIDDEN},
            receive_sequences={
                key.partition(".")[2]: tuple((part[0], int(part[2:])) for part in str(value).split(", "))
                for key, value in known.items()
                if key.startswith("receive_sequences.")
            },
            options={key: known.get(key) for key in prom.values if key.partition(".")[0] in _OPTION_SECTIONS},
        )
