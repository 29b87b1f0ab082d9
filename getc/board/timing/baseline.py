"""Saves a run's figures, and compares a later run's with them."""

import json
from collections.abc import Iterator, Mapping
from typing import Annotated

import msgspec

from getc.board.timing.limits import MANUAL_US, WATCHDOG
from getc.board.timing.results import Change, Check, Comparison
from getc.common.errors import FileError
from getc.common.files import StrPath, atomic_write, display_name, read_text
from getc.common.text import printable, quoted, unknown_name

DEFAULT_DRIFT_PERCENT = 2.0  # one machine cycle in 40 us is 2.7 %

_FORMAT = "getc-timing-baseline"
_VERSION = 1
_LARGEST_FILE = 1024 * 1024

_Microseconds = Annotated[float, msgspec.Meta(ge=-1e19, le=1e19)]


class Figures(msgspec.Struct, frozen=True):
    min_us: _Microseconds
    mean_us: _Microseconds
    max_us: _Microseconds


Baseline = Mapping[str, Figures]
"""Only the checks that were seen."""


def figures_of(checks: Mapping[str, Check]) -> Baseline:
    return {name: msgspec.convert(check.as_dict(), Figures) for name, check in checks.items() if check.count}


def write_baseline(path: StrPath, baseline: Baseline) -> None:
    content = {"format": _FORMAT, "version": _VERSION, "checks": msgspec.to_builtins(baseline)}
    with atomic_write(path) as file:
        file.write(json.dumps(content, indent=2) + "\n")


def read_baseline(path: StrPath) -> Baseline:
    text = read_text(path, limit=_LARGEST_FILE)
    try:
        return _parse(text)
    except ValueError as error:
        raise FileError(f"{display_name(path)}: {printable(str(error))}") from None


def _parse(text: str) -> Baseline:
    try:
        content = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        if _FORMAT in text:
            raise ValueError(f"damaged timing baseline: line {error.lineno} is not valid JSON") from None
        content = None
    except RecursionError:
        content = None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise ValueError("not a timing baseline; `getc timing --save-baseline` writes one")
    version, checks = content.get("version"), content.get("checks")
    if type(version) is int and version > _VERSION:
        raise ValueError(f"baseline version {quoted(version)} is newer than this release reads ({_VERSION})")
    if type(version) is not int or version != _VERSION or not isinstance(checks, dict):
        raise ValueError("damaged timing baseline: it needs a version number and its checks")
    return {name: _read_figures(name, figures) for name, figures in checks.items()}


def _without_repeats(members: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for key, value in members:
        if key in found:
            raise ValueError(f"not a valid timing baseline: {quoted(key)} is there twice")
        found[key] = value
    return found


def _read_figures(name: str, content: object) -> Figures:
    if name not in MANUAL_US:
        raise ValueError(f"damaged timing baseline: {unknown_name('check', name, MANUAL_US)}")
    try:
        return msgspec.convert(content, Figures)
    except msgspec.ValidationError:
        raise ValueError(f"damaged timing baseline: {name} needs numbers min_us, mean_us, max_us") from None


def compare(baseline: Baseline, now: Baseline, drift_percent: float) -> Comparison:
    return Comparison(drift_percent, tuple(_changes(baseline, now, drift_percent)))


def _changes(baseline: Baseline, now: Baseline, drift_percent: float) -> Iterator[Change]:
    for name in MANUAL_US:
        if (name in baseline) != (name in now):
            yield Change(name, "new" if name in now else "vanished")
        elif name in now:
            # How often the watchdog is serviced changes with any edit; only the longest wait matters.
            for figure in ("max",) if name == WATCHDOG else ("min", "mean", "max"):
                before, after = (getattr(figures[name], f"{figure}_us") for figures in (baseline, now))
                if after != before:
                    has_drifted = abs(after - before) * 100 > abs(before) * drift_percent
                    yield Change(name, "drifted" if has_drifted else "moved", figure, before, after)
