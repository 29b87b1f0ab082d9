"""MDX scenarios: `model = "mdx"`."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

from getc.audio.tones.encoding import encode
from getc.audio.tones.segments import Segment, Signal
from getc.audio.tones.settings import ToneSettings
from getc.common.errors import InvalidValue
from getc.common.toml_table import Reader, as_list, choice, flag, read_table, whole
from getc.common.units import format_mhz
from getc.radios.mdx.air import TRACK, Air
from getc.radios.mdx.channels import read_frequency, read_guard
from getc.radios.mdx.programming import known_channel, read_channel_number, read_programming
from getc.radios.mdx.radio import KEYS, Mdx
from getc.radios.mdx.settings import MdxSettings
from getc.radios.mdx.two_tone import CALL_FORMATS
from getc.radios.simulation.members import pick_radio, read_event, read_radios
from getc.radios.simulation.settings import read_settings
from getc.radios.simulation.stage import Stage
from getc.radios.simulation.times import read_length
from getc.scenario.sources import read_each

STORY = Path(__file__).with_name("story.toml")


def build(table: Mapping[str, Any], stage: Stage) -> "MdxFleet":
    return MdxFleet(table, stage)


class MdxFleet:
    colours: ClassVar = {
        "scanning": "#cfe3f3",
        "receiving": "#009e73",
        "priority sample": "#222222",
        "hang time": "#f0e442",
        "muted": "#dddddd",
        "transmitting": "#d55e00",
        "timed out": "#cc79a7",
        "public address": "#e69f00",
        "carrier": "#0072b2",
    }

    def __init__(self, table: Mapping[str, Any], stage: Stage) -> None:
        readers: dict[str, Reader[Any]] = {"radio": as_list, "event": as_list}
        given = read_table(table, readers | {"settings": lambda value: read_settings(MdxSettings, value)})
        self._stage, self._settings = stage, given.get("settings", MdxSettings())
        self._air = Air(stage, self._settings)
        programmed = read_radios(given, lambda item: read_programming(item, stage.read_path, self._settings))
        self.radios = {each.name: Mdx(each, self._settings, stage, self._air) for each in programmed}
        read_each("event", given.get("event", ()), self._schedule)

    def _schedule(self, table: Any) -> None:
        tones = ToneSettings(diagonal_replaces=self._settings.diagonal_replaces)

        def call_reader(scheme: str) -> Reader[Signal]:
            return lambda value: encode(scheme, value, tones)

        signal = {"channel": read_channel_number, "mhz": read_frequency, "guard": read_guard, "burst": flag}
        actions: dict[str, dict[str, Reader[Any]]] = {
            "press": {"key": choice("key", KEYS), "times": whole(1, 1000), "for": read_length},
            "talk": {"for": read_length},
            "off-hook": {},
            "on-hook": {},
            "signal": {**signal, "for": read_length, **{name: call_reader(name) for name in CALL_FORMATS}},
        }
        event = read_event(
            table, self._stage, actions, {"press": ["key"], "talk": ["for"], "signal": ["for"]}
        )
        if event["do"] == "signal":
            self._schedule_signal(event)
            return
        radio, at = pick_radio(self.radios, event.get("radio")), self._stage.clock.at
        if event["do"] == "press":
            for _ in range(event.get("times", 1)):
                at(event["at"], radio.press, event["key"], event.get("for", 0))
        elif event["do"] == "talk":
            at(event["at"], radio.talk, event["for"])
        else:
            at(event["at"], radio.set_hook, event["do"] == "off-hook")

    def _schedule_signal(self, event: dict[str, Any]) -> None:
        if ("channel" in event) == ("mhz" in event):
            raise InvalidValue("a signal needs either channel or mhz")
        if len(calls := [event[name] for name in CALL_FORMATS if name in event]) > 1:
            raise InvalidValue("a signal carries either a type99 or a motorola call")
        if "channel" in event:
            first = next(iter(self.radios))
            channels = pick_radio(self.radios, event.get("radio", first)).programming.channels
            channel = channels[known_channel(event["channel"], channels)]
            event = {"mhz": channel.rx_hz, "guard": channel.rx_guard} | event
        self._stage.clock.at(event["at"], self._signal, event, calls[0].segments if calls else ())

    def _signal(self, event: dict[str, Any], call: Sequence[Segment]) -> None:
        hz, guard, tones_hz = event["mhz"], event.get("guard"), [segment.hz[0] for segment in call]
        text = f"carrier with Channel Guard {guard}" if guard else "carrier"
        text += f", tones {' then '.join(map(str, tones_hz))} Hz" * bool(call)
        self._stage.report(f"{format_mhz(hz)} MHz", "signal", text, hz=hz, guard=guard, tones_hz=tones_hz)
        carrier = self._air.key(hz, guard)
        if call:
            self._air.send_call(carrier, call)
        self._stage.clock.after(event["for"], self._air.unkey, carrier, event.get("burst", True))

    def heading(self) -> list[str]:
        return [f"{len(self.radios)} MDX VHF radio{'s' * (len(self.radios) > 1)}"]

    def marks(self) -> Mapping[str, str]:
        return {"key": "v", "hook": "s", "called": "*"}

    def default_track(self) -> str:
        return TRACK

    def summary(self) -> dict[str, Any]:
        counts = Counter((event.source, event.kind) for event in self._stage.events)
        return {
            "radios": {
                name: {
                    "selected": radio.selected,
                    "scan_list": sorted(radio.scan_list.members),
                    "p1": radio.priorities.get("P1"),
                    "p2": radio.priorities.get("P2"),
                    "heard": counts[name, "speaker_opened"],
                    "transmitted": counts[name, "transmit"],
                }
                for name, radio in self.radios.items()
            }
        }

    def summary_lines(self) -> Iterator[str]:
        for name, facts in self.summary()["radios"].items():
            ranks = {facts["p1"]: " (P1)", facts["p2"]: " (P2)"}
            scanned = (
                ", ".join(f"{number}{ranks.get(number, '')}" for number in facts["scan_list"]) or "empty"
            )
            yield (
                f"{name}: heard {facts['heard']}, transmitted {facts['transmitted']}; "
                f"ends on channel {facts['selected']}; scan list {scanned}"
            )
