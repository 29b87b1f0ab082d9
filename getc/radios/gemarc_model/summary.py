"""How a GE-MARC run is presented: its heading, colours and totals."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from statistics import median
from typing import Any

from getc.common.units import format_mhz
from getc.radios.gemarc_model.radio import Radio
from getc.radios.gemarc_model.repeater import Repeater
from getc.radios.simulation.stage import Stage

_COLOURS = {
    "idle": "#ececec",
    "decoding": "#b9b9b9",
    "wait": "#e6b800",
    "retry": "#fbeeb8",
    "ready": "#9fd49f",
    "transmit": "#1f5fa8",
    "timer warning": "#e8590c",
    "timed out": "#8e6bbf",
    "signalling": "#555555",
    "hanging on": "#bcd8f0",
    "failed": "#c62828",
}
_COUNTS = {
    "originate": "calls",
    "connected": "connected",
    "no_channel": "no_channel",
    "called": "received",
    "missed": "missed",
    "timed_out": "timed_out",
}
_MOST_ROWS = 25


class GemarcSystem:
    colours: Mapping[str, str] = _COLOURS

    def __init__(self, stage: Stage, radios: Sequence[Radio], repeaters: Sequence[Repeater]) -> None:
        self._stage, self._radios, self._repeaters = stage, radios, repeaters

    def heading(self) -> list[str]:
        kinds = Counter(radio.programming.kind for radio in self._radios)
        repeaters, radios = _counted(len(self._repeaters), "repeater"), _counted(len(self._radios), "radio")
        title = f"GE-MARC: {repeaters} and {radios}"
        return [title, *(f"  {count} x {kind}" for kind, count in kinds.items())]

    def marks(self) -> Mapping[str, str]:
        return {"alert": "v", "missed": "x", "collision": "D"}

    def default_track(self) -> str:
        """The repeater that was used first."""
        used = (event.source for event in self._stage.events if event.kind == "acquisition_tone")
        return next(used, self._repeaters[0].name)

    def summary(self) -> dict[str, Any]:
        events = self._stage.events
        counts = Counter((event.source, event.kind) for event in events)
        radios = {
            radio.name: {key: counts[radio.name, kind] for kind, key in _COUNTS.items()}
            for radio in self._radios
        }
        waits = [event.access_ms for event in events if event.kind == "connected"]
        return {
            **{key: sum(radio[key] for radio in radios.values()) for key in _COUNTS.values()},
            "collisions": sum(counts[repeater.name, "collision"] for repeater in self._repeaters),
            "access_ms": {"median": median(waits), "longest": max(waits)} if waits else None,
            "radios": radios,
            "repeaters": {
                repeater.name: {
                    "channel_hz": repeater.channel,
                    "calls": repeater.calls,
                    "on_air": round(repeater.time_on_air / self._stage.clock.now, 6),
                }
                for repeater in self._repeaters
            },
        }

    def summary_lines(self) -> Iterator[str]:
        summary = self.summary()
        shown = list(summary["radios"].items())[:_MOST_ROWS]
        rows = [*shown, (f"all {len(self._radios):,}", summary)]
        width = min(max(len(name) for name in (*summary["repeaters"], *dict(rows))), 30)
        yield " " * width + "".join(f"{key.replace('_', ' '):>12}" for key in _COUNTS.values())
        for name, counts in rows:
            yield f"{name:<{width}}" + "".join(f"{counts[key]:>12,}" for key in _COUNTS.values())
        if len(shown) < len(self._radios):
            yield "--json has every radio."
        yield ""
        for name, use in summary["repeaters"].items():
            calls, mhz = _counted(use["calls"], "call"), format_mhz(use["channel_hz"])
            yield f"{name:<{width}}  {mhz} MHz  {calls}, on the air {use['on_air']:.0%} of the time"
        if access := summary["access_ms"]:
            yield "Time to a channel: median {median:,.0f} ms, longest {longest:,.0f} ms.".format(**access)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
