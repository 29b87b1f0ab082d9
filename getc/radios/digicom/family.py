"""DIGICOM 420 scenarios: `model = "digicom"`."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from getc.audio.tones.values import parse_five_tone, with_repeat_tones
from getc.common.errors import InvalidValue
from getc.common.files import StrPath
from getc.common.text import quoted
from getc.common.toml_table import Reader, as_list, at_place, choice, read_table, whole
from getc.radios.digicom import calls
from getc.radios.digicom.air import TRACK, Air, Transmission
from getc.radios.digicom.model import KEYS, Digicom
from getc.radios.digicom.options import DERIVED_TIMERS, LINES
from getc.radios.digicom.personality import Digicom420
from getc.radios.digicom.radio import DigicomRadio
from getc.radios.digicom.settings import DigicomSettings
from getc.radios.digicom.tables import CHANNELS
from getc.radios.prom_types import KINDS
from getc.radios.proms import build_prom, read_prom
from getc.radios.sheets.fields import AUTO
from getc.radios.sheets.prom import Prom, encode
from getc.radios.sheets.reading import flattened
from getc.radios.simulation.members import pick_radio, read_event, read_name, read_radios
from getc.radios.simulation.settings import read_settings
from getc.radios.simulation.stage import Stage
from getc.radios.simulation.times import MS, read_length
from getc.scenario.sources import read_each

STORY = Path(__file__).with_name("story.toml")


def build(table: Mapping[str, Any], stage: Stage) -> "DigicomFleet":
    return DigicomFleet(table, stage)


def load_prom(path: StrPath) -> Prom:
    """A dump, or a sheet if its name ends in .toml."""
    return build_prom(path) if Path(path).suffix.lower() == ".toml" else read_prom(path, Digicom420.name)


def _read_changes(value: Any) -> dict[str, object]:
    if not isinstance(value, Mapping):
        raise InvalidValue(f"expected a table of a sheet's keys, not {quoted(value)}")
    return dict(flattened({str(key): item for key, item in value.items()}, ()))


def _personality(prom: Prom | None, changes: Mapping[str, object]) -> DigicomRadio:
    if prom is None:
        kind = KINDS[Digicom420.name]
        prom = encode(kind, {**kind.example({}), **changes}, use_defaults=True)
    elif changes:
        # The DIVA timers follow from the other DIVA options, unless they are given too.
        is_diva_changed = any(key.startswith("diva.") for key in changes)
        prom = prom.edit({**{timer.key: AUTO for timer in DERIVED_TIMERS if is_diva_changed}, **changes})
    radio = DigicomRadio.from_prom(prom)
    if radio.options["calling.enabled"]:
        calls.scheme_of(radio)
    return radio


def _usable_line(radio: DigicomRadio, line: int) -> int:
    if calls.known_line(radio, line).channel is None:
        raise InvalidValue(f"line {line} has no channel")
    return line


def _read_sequences(value: Any) -> list[str]:
    def sent(typed: Any) -> str:
        is_status = str(typed).strip().upper() == "R0100"
        return calls.DISTRESS_STATUS if is_status else with_repeat_tones(parse_five_tone(typed))

    return list(map(sent, [value] if isinstance(value, str | int) else as_list(value)))


class DigicomFleet:
    colours: ClassVar = {
        "standing by": "#dddddd",
        "scanning": "#cfe3f3",
        "waiting": "#f0e442",
        "in call": "#009e73",
        "transmitting": "#d55e00",
        "carrier": "#56b4e9",
        "tones": "#0072b2",
        "collision": "#cc79a7",
    }

    def __init__(self, table: Mapping[str, Any], stage: Stage) -> None:
        self._stage, self._air = stage, Air(stage)
        self._prom_readers: dict[str, Reader[Any]] = {
            "prom": lambda value: load_prom(stage.read_path(value)),
            "changes": _read_changes,
        }
        readers = {"radio": as_list, "event": as_list, **self._prom_readers}
        self._shared = read_table(table, {**readers, "settings": partial(read_settings, DigicomSettings)})
        self.radios = {radio.name: radio for radio in read_radios(self._shared, self._read_radio)}
        read_each("event", self._shared.get("event", ()), self._schedule)

    def _read_radio(self, table: Any) -> Digicom:
        given = read_table(table, {"name": read_name, "line": whole(0, LINES - 1), **self._prom_readers})
        changes = self._shared.get("changes", {}) | given.get("changes", {})
        prom = _personality(given.get("prom", self._shared.get("prom")), changes)
        with at_place("line"):
            line = _usable_line(prom, given.get("line", 0))
        settings = self._shared.get("settings", DigicomSettings())
        return Digicom(given.get("name", "digicom"), prom, line, settings, self._stage, self._air)

    def _schedule(self, table: Any) -> None:
        actions: dict[str, dict[str, Reader[Any]]] = {
            "press": {"key": choice("key", KEYS)},
            "select": {"line": whole(0, LINES - 1)},
            "talk": {"for": read_length},
            "signal": {"channel": whole(0, CHANNELS - 1), "tones": _read_sequences, "for": read_length},
        }
        required = {"press": ["key"], "select": ["line"], "talk": ["for"], "signal": ["channel"]}
        event, at = read_event(table, self._stage, actions, required), self._stage.clock.at
        is_signal = event["do"] == "signal"
        radio = pick_radio(self.radios, event.get("radio", next(iter(self.radios)) if is_signal else None))
        if event["do"] == "press":
            at(event["at"], radio.press, event["key"])
        elif event["do"] == "select":
            at(event["at"], radio.select, _usable_line(radio.prom, event["line"]))
        elif event["do"] == "talk":
            at(event["at"], radio.talk, event["for"])
        else:
            at(event["at"], self._signal, self._other_station(radio.prom, event))

    def _other_station(self, prom: DigicomRadio, event: Mapping[str, Any]) -> Transmission:
        """Bare carrier, and then its sequences."""
        parts = [calls.carrier(event["for"] // MS)] if "for" in event else []
        if sequences := [calls.sequence(prom, "sequence", sent) for sent in event.get("tones", ())]:
            parts += calls.transmission(prom, sequences)
        if not parts:
            raise InvalidValue("a signal needs tones or for")
        return Transmission(event["channel"], str(prom.standard).lower(), parts)

    def _signal(self, transmission: Transmission) -> None:
        sent = [part.sent for part in transmission.parts if part.sent]
        text = f"another station sends {', '.join(sent) or 'a carrier'}"
        self._stage.report(f"channel {transmission.channel}", "signal", text, sent=sent)
        self._air.send(transmission, partial(self._air.cut, transmission))

    def heading(self) -> list[str]:
        return [f"{len(self.radios)} DIGICOM 420 radio{'s' * (len(self.radios) > 1)}"]

    def marks(self) -> Mapping[str, str]:
        return {"key": "v", "ring": "*"}

    def default_track(self) -> str:
        return TRACK

    def summary(self) -> dict[str, Any]:
        counts = Counter((event.source, event.kind) for event in self._stage.events)
        return {
            "radios": {
                name: {
                    "number": each.prom.own_number,
                    "calls": counts[name, "calling"],
                    "rings": counts[name, "ring"],
                }
                for name, each in self.radios.items()
            }
        }

    def summary_lines(self) -> Iterator[str]:
        for name, facts in self.summary()["radios"].items():
            yield f"{name} ({facts['number']}): calls made {facts['calls']}, rings {facts['rings']}"
