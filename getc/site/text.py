"""A site's run in words."""

from collections.abc import Iterator, Mapping
from textwrap import wrap
from typing import Any

from getc.mcs51.events import Event
from getc.scenario.actions import show_time
from getc.site.events import describe_site_event
from getc.site.timebase import ms

_WIDTH = 100
_LABEL_WIDTH = 14
_MOST_CHANGEOVERS = 8
_BOOT_CYCLES = ms(100)


class NewsFilter:
    """Given events in order, is false for what every board does at power-on, and for retries of a load."""

    def __init__(self) -> None:
        self._last_of_board: dict[int, tuple[str, Mapping[str, Any]]] = {}

    def __call__(self, event: Event) -> bool:
        if "board" not in event.details:
            return True
        last, self._last_of_board[event.board] = (
            self._last_of_board.get(event.board),
            (event.kind, event.details),
        )
        if event.kind == "reset":
            return bool(event.cause != "power_on")
        if event.kind in ("synth_load", "synth_lock"):
            return event.cycle >= _BOOT_CYCLES and last != (event.kind, event.details)
        return True


def event_line(event: Event) -> str:
    return f"{show_time(event.cycle):>12}  {describe_site_event(event)}"


def summary_lines(summary: Mapping[str, Any]) -> Iterator[str]:
    outcomes = ", ".join(f"{summary[name]:,} {name}" for name in ("completed", "refused", "lost"))
    unfinished = f", {summary['in_progress']:,} in progress" if summary["in_progress"] else ""
    calls = f"{summary['calls']:,}: {outcomes}{unfinished}; {summary['queued']:,} had to queue"
    yield from _section("Calls", [calls if summary["calls"] else "none"])
    yield from _section("Causes", [f"{cause}: {count:,}" for cause, count in summary["causes"].items()])
    if times := summary["access_ms"]:
        spread = "mean {mean:,.0f} ms; shortest {min:,.0f}, 95th percentile {p95:,.0f}, longest {max:,.0f}"
        yield from _section("Access time", [spread.format(**times)])
    changeovers = [_changeover(its) for its in summary["changeovers"][:_MOST_CHANGEOVERS]]
    if later := summary["changeovers"][_MOST_CHANGEOVERS:]:
        changeovers.append(f"and {len(later):,} more, the longest {max(its['ms'] for its in later):,.0f} ms")
    yield from _section("Changeovers", changeovers)
    # Each role stays in one piece through the wrapping.
    shares = ", ".join(f"{role}_{percent:.0f}%" for role, percent in summary["cpu_percent"].items())
    yield from _section("8031 busy", [line.replace("_", " ") for line in wrap(shares, _WIDTH - _LABEL_WIDTH)])


def _changeover(its: Mapping[str, Any]) -> str:
    cause = f"{its['what'].replace('-', ' ')} {'failed' if its['do'] == 'fail' else 'repaired'}"
    service = its["mode"] + (f" on channel {its['control_channel']}" if its["control_channel"] else "")
    under = f" ({its['controller']})" if its["controller"] else ""
    return f"{cause} at {show_time(its['at'])}: {service}{under} after {its['ms']:,.0f} ms"


def _section(label: str, texts: list[str]) -> Iterator[str]:
    lines = [line for text in texts for line in wrap(text, _WIDTH - _LABEL_WIDTH)]
    for number, line in enumerate(lines):
        yield f"{'' if number else label:<{_LABEL_WIDTH}}{line}"
