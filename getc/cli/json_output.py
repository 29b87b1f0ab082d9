"""Prints the JSON object of a run, whose events and serial output may be too long to keep in memory."""

import json
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from typing import IO, Any, Protocol

_MOST_IN_MEMORY = 2**20


class _Event(Protocol):
    def as_dict(self) -> dict[str, Any]: ...


class RunJson:
    """Holds back events and serial output until the end, so that a failure never leaves half an object."""

    def __init__(self, events: IO[str], serial: IO[str]) -> None:
        self._events = events
        self._serial = serial
        self._has_events = False

    def add_event(self, event: _Event) -> None:
        self._events.write(f"{',' if self._has_events else ''}\n    {json.dumps(event.as_dict())}")
        self._has_events = True

    def add_serial(self, data: bytes) -> None:
        self._serial.write(json.dumps(data.decode("latin-1"))[1:-1])

    def print(self, members: Mapping[str, object], *, with_serial: bool) -> None:
        self._events.seek(0)
        self._serial.seek(0)
        print("{")
        for key, value in members.items():
            if isinstance(value, Iterator):
                _print_list(key, value)
            else:
                print(f'  "{key}": {json.dumps(value)},')
        if with_serial:
            sys.stdout.write('  "serial": "')
            shutil.copyfileobj(self._serial, sys.stdout)
            print('",')
        sys.stdout.write('  "events": [')
        shutil.copyfileobj(self._events, sys.stdout)
        print("\n  ]\n}" if self._has_events else "]\n}")


def _print_list(key: str, items: Iterator[object]) -> None:
    sys.stdout.write(f'  "{key}": [')
    comma = ""
    for item in items:
        sys.stdout.write(f"{comma}\n    {json.dumps(item)}")
        comma = ","
    print("\n  ]," if comma else "],")


@contextmanager
def run_json() -> Iterator[RunJson]:
    with (
        SpooledTemporaryFile(_MOST_IN_MEMORY, "w+", encoding="ascii") as events,
        SpooledTemporaryFile(_MOST_IN_MEMORY, "w+", encoding="ascii") as serial,
    ):
        yield RunJson(events, serial)
