"""The table that `make bench` prints, as Markdown for docs/performance.md."""

import platform
import re
from pathlib import Path

HEADINGS = ("Benchmark", "Measured", "Compared", "Target")


class Table:
    """Rows stay in the order in which they were added. Nothing here judges a figure."""

    def __init__(self) -> None:
        self.rows: list[tuple[str, str, str, str]] = []

    def add(self, name: str, measured: str, compared: str = "", target: str = "") -> None:
        self.rows.append((name, measured, compared, target))

    def markdown(self) -> list[str]:
        rows = [f"| {' | '.join(row)} |" for row in (HEADINGS, *self.rows)]
        return [f"Measured on {_host()}.", "", rows[0], "|---|--:|--:|--:|", *rows[1:]]


def figure(number: float) -> str:
    """Three significant digits, which is as many as a timing has."""
    return f"{float(f'{number:.3g}'):,.10g}"


def rate(cycles_per_second: float) -> str:
    return f"{figure(cycles_per_second / 1e6)} M cycles/s"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(seconds * 1000)} ms"


def size(byte_count: float) -> str:
    return f"{figure(byte_count / 1e6)} MB" if byte_count >= 1e6 else f"{figure(byte_count / 1000)} kB"


def _host() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = cpuinfo.exists() and re.search(r"model name\s*: (.*)", cpuinfo.read_text())
    processor = f"{model[1]} ({platform.machine()})" if model else platform.machine()
    return f"{processor}, {platform.system()}, Python {platform.python_version()}"
