"""Timing results in words, within 80 columns."""

import textwrap
from collections.abc import Iterator, Mapping

from getc.board.timing.limits import WATCHDOG, WATCHDOG_US, Limit
from getc.board.timing.results import Change, Check, Comparison

_WIDTH = 80
_RESULTS = {"pass": "pass", "violation": "FAIL", "too slow": "?", "undecided": "?"}
_WHY_NOT_SEEN = {
    "data_setup": "SYNTH DATA never changed between two bits",
    "clock_high": "SYNTH CLK gave no whole pulse",
    "data_hold": "SYNTH DATA never changed between two bits",
    "load_enable": "SYNTH LD EN gave no whole pulse",
    "reset_release": "the run held no whole reset by power-on or a tap of S4 or J7-3",
    "bit_clock": "neither modem sent data that changes",
    WATCHDOG: "it was never serviced",
    "frame_period": "the RF data held no two frames in a row",
    "sync_period": "the sync line gave no two pulses in a row",
    "sync_pulse": "the sync line gave no whole pulse",
}


def format_us(us: float) -> str:
    """At most four figures, such as "40.1 us", "20.00 ms" or "2.000 s"."""
    if abs(us) < 999.95:
        return f"{us:.1f} us"
    value, unit = (us / 1e3, "ms") if abs(us) < 999_950 else (us / 1e6, "s")
    return f"{value:#.4g}".rstrip(".") + f" {unit}" if abs(value) < 9999 else f"{value:.0f} s"


def _brief(us: float, figures: int = 4) -> str:
    value, unit = (us, "us") if us < 1e3 else (us / 1e3, "ms") if us < 1e6 else (us / 1e6, "s")
    return f"{value:.{figures}g} {unit}"


def _count(count: int) -> str:
    if count < 100_000:
        return str(count)
    return f"{count // 1000}k" if count < 10**7 else f"{count // 10**6}M"


def _row(name: str, count: str, figures: list[str], limit: str, ending: str) -> str:
    return f"{name:<13}{count:>6}{''.join(f' {x:>8}' for x in figures)}  {limit:<15} {ending}".rstrip()


def table(checks: Mapping[str, Check]) -> Iterator[str]:
    blank = ["", "", ""]
    yield _row("check", "count", ["min", "mean", "max"], "limit", "worst at  result")
    for name, check in checks.items():
        limit, *other_limits = _limits(check)
        if check.worst_at_us is None:
            yield _row(name, "0", ["-"] * 3, limit, f"{check.status:>14}")
        else:
            figures = [format_us(us or 0) for us in (check.min_us, check.mean_us, check.max_us)]
            ending = f"{format_us(check.worst_at_us):>8}  {_RESULTS[check.status]}"
            yield _row(name, _count(check.count), figures, limit, ending)
        for other in other_limits:
            yield _row("", "", blank, f"or {other}", "")
    yield ""
    yield "The limits are from LBI-31858. The tolerances (±) are ours, not GE's."


def _limits(check: Check) -> list[str]:
    if check.tolerance_percent is None:
        return [f"at most {_brief(check.manual_us[0])}"]
    return [f"{_brief(us)} ±{round(check.tolerance_percent, 2):.3g}%" for us in check.manual_us]


def findings(
    checks: Mapping[str, Check], duration_us: float, watchdog_resets: int, stop: str, pc: int
) -> Iterator[str]:
    failed = {name: check for name, check in checks.items() if not check.passed}
    lines = [f"{name}: {fault(name, check, watchdog_resets)}." for name, check in failed.items()]
    if stop == "illegal_opcode":
        lines.append(f"The run ended early, at illegal opcode A5 at 0x{pc:04X}.")
    elif stop != "cycles":
        lines.append(f"The run ended early ({stop}), at 0x{pc:04X}.")
    elif duration_us < WATCHDOG_US:
        lines.append("The run is shorter than the watchdog's 2 s, so it could miss a late service.")
    length = format_us(duration_us)
    if failed:
        lines.append(f"FAILED: {len(failed)} of {len(checks)} checks, in a run of {length}.")
    elif stop != "cycles":
        lines.append(f"FAILED: the run ended after {length}.")
    else:
        lines.append(f"Passed: no violation in a run of {length}.")
    for line in lines:
        yield from textwrap.wrap(line, _WIDTH, subsequent_indent="  ")


def fault(name: str, check: Check, watchdog_resets: int) -> str:
    if check.worst_us is None or check.worst_at_us is None:
        return f"not seen: {_WHY_NOT_SEEN[name]}"
    worst = f"the worst is {format_us(check.worst_us)}, from {format_us(check.worst_at_us)}"
    if name == WATCHDOG and watchdog_resets:
        times = "once" if watchdog_resets == 1 else f"{watchdog_resets:,} times"
        return f"it reset the board {times}; {worst}"
    ranges = Limit(check.manual_us, check.tolerance_percent).ranges_us
    allowed = " and ".join(f"{_brief(low, 5)} to {_brief(high, 5)}" for low, high in ranges)
    return f"{check.violations:,} outside {allowed}; {worst}"


def comparison_lines(comparison: Comparison) -> Iterator[str]:
    allowed = f"{comparison.drift_percent:g}%"
    if not comparison.changes:
        yield "Nothing has moved since the baseline."
        return
    yield "Since the baseline:"
    yield from map(_change_line, comparison.changes)
    if comparison.passed:
        yield f"Passed: nothing has drifted by more than {allowed}."
    else:
        yield f"FAILED: a figure has drifted by more than {allowed}, or a check has vanished."


def _change_line(change: Change) -> str:
    before, after = change.baseline_us, change.now_us
    status = change.status.upper() if change.status in ("drifted", "vanished") else change.status
    if before is None or after is None:
        return f"  {change.check:<13} {status}"
    share = f"{(after - before) / abs(before):+.2%}" if before else ""
    figures = f"{format_us(before):>8} to {format_us(after):>8}"
    return f"  {change.check:<13} {change.figure:<4} {figures} {share:>10}  {status}"
