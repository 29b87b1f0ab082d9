"""Whatever a public method is given, it either works or raises a getc.Error of one line."""

import os
from fractions import Fraction
from functools import partial
from operator import attrgetter

import pytest

import getc

HALT = b"\xa5"  # so that no run lasts, however long it is asked to


def nothing(*_):
    pass


class OddPath(os.PathLike):
    def __fspath__(self):
        return "no\nsuch file"


NEVER_RIGHT = object()
ODD_VALUES = [
    *(None, True, -1, 0, 256, 2**31, 2**64, -(2**70), 10**5000, 1.5, 1e300, float("nan"), float("inf"), 1j),
    *(Fraction(1, 3), "", " ", "a\nb", "\0", "\udc80", "\N{SUPERSCRIPT TWO}", "9" * 5000, b"", b"a\n"),
    *([], [None], [[]], {}, {1: 2}, {"a\n": []}, (), slice("a", 1), slice(0, 1, 0), OddPath(), NEVER_RIGHT),
]

WHEN = {"at": 10, "duration": 10}
OPTIONS = {"cpu": "8032", "engine": "native", "format": "raw", "half": None, "symbols": None, "ram_seed": 1}

# Each call with arguments that work. Numbers are the positions of those that have no names.
COMMON = {
    "run": {"cycles": 10, "until_pc": 5},
    "run ": {"ms": 1},
    "address_of": {"where": 5},
    "drive": {"signal": "t0", "level": 0, **WHEN},
    "stick": {"signal": "t0", "level": 0, **WHEN},
    "stick ": {"signal": "t0", "level": None, **WHEN},
    "break_at": {"where": 5},
    "on_pc": {"where": 5, "callback": nothing},
    "on_access": {"space": "iram", "address": 5, "callback": nothing, "access": "any", "length": 2},
    "on_access ": {"space": "sfr", "address": "P1", "callback": nothing},
    "on_signal": {"signal": "t0", "callback": nothing, "edge": "rising"},
    "on_event": {"kind": None, "callback": nothing},
    "wait_for_signal": {"signal": "t0", "level": 1, "within_ms": 1},
    "wait_for_edge": {"signal": "t0", "edge": "rising", "within_ms": 1},
    "wait_for_symbol": {"where": 5, "within_ms": 1},
    "save": {"path": "saved"},
    "restore": {"snapshot": None},
    "serial.write": {"data": b"a"},
    "serial.read": {"count": 1},
    "serial.read_words": {"count": 1},
    "serial.wait_for": {"wanted": 0, "within_ms": 1},
    "serial.wait_for ": {"wanted": b"a", "within_ms": 1},
    "clock.cycles": {"time": 1},
    "clock.cycles_in_ms": {"ms": 1},
    "signals.__getitem__": {0: "t0"},
    **{f"{view}.__getitem__": {0: 0x80} for view in ("iram", "xram", "code", "sfr")},
    **{f"{view}.__setitem__": {0: 0x80, 1: 1} for view in ("iram", "xram", "sfr")},
    **{f"{view}.__setitem__ ": {0: slice(0, 2), 1: b"ab"} for view in ("iram", "xram")},
    "registers.__getitem__": {0: "PC"},
    "registers.__setitem__": {0: "DPTR", 1: 1},
}
BOARD_ONLY = {
    "set_switch": {"position": "S3-8", "open": True, "at": 10},
    "press_reset": WHEN,
    "external_reset": WHEN,
    "power_dip": WHEN,
    "write_low_speed": {"bits": "01", "at": 10},
    "wait_for_synth_load": {"within_ms": 1},
    "wait_for_event": {"kind": "reset_release", "within_ms": 9},
    "synth.lose_lock": {"at": 10},
    "synth.refuse_lock": {"refuse": True, **WHEN},
    "rf.write": {"bits": "01", "error_rate": 0.5, "seed": 1},
    "rf.corrupt": {"bits": 1, "at": 10},
    "rf.wait_for": {"count": 0, "within_ms": 1},
    "master.cut": {"dead": True, **WHEN},
    "profile.changed": {"changes": {}},
}


@pytest.fixture(autouse=True)
def _in_a_scratch_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def check(call, good_arguments, reset=nothing):
    for name in good_arguments:
        for value in ODD_VALUES:
            arguments = good_arguments | {name: value}
            reset()
            message = None
            try:
                call(*arguments.values()) if 0 in arguments else call(**arguments)
            except getc.Error as error:
                message = "" if isinstance(error, getc.WaitInterrupted | getc.WaitTimeout) else str(error)
            except Exception as error:
                error.add_note(f"{name} was odd value {[v is value for v in ODD_VALUES].index(True)}")
                raise
            assert not message or (message.isprintable() and len(message) < 400), name
            assert message or value is not NEVER_RIGHT, f"{name} takes anything"


@pytest.mark.parametrize(
    ("kind", "method"), [*(("Machine", m) for m in COMMON), *(("Board", m) for m in COMMON | BOARD_ONLY)]
)
def test_methods(kind, method):
    machine = getattr(getc, kind)(HALT, cpu="8032")
    start = machine.snapshot()
    check(attrgetter(method.strip())(machine), (COMMON | BOARD_ONLY)[method], lambda: machine.restore(start))


@pytest.mark.parametrize("attribute", ["pc", "switches", "serial.baud", "serial.data_bits", "bsl.baud"])
def test_assignments(attribute):
    board = getc.Board(HALT)
    owner, _, name = attribute.rpartition(".")
    check(lambda value: setattr(getattr(board, owner, board), name, value), {"value": None})


@pytest.mark.parametrize(
    ("kind", "arguments"),
    [
        ("Machine", {"image": HALT, "crystal": 12, **OPTIONS}),
        ("Board", {"image": HALT, "frequency": 860, "channel": 2, **OPTIONS}),
        ("Board", {"switches": (0, 0, 0), "jumpers": {}, "profile": {}}),
    ],
)
def test_constructors(kind, arguments):
    check(getattr(getc, kind), arguments)


def test_waveforms():
    board = getc.Board(HALT)

    def enter(method, **arguments):
        with method(**arguments):
            pass

    check(partial(enter, board.trace), {"path": "a.vcd", "signals": ["ptt"]})
    check(partial(enter, board.record), {"signals": ["ptt"]})


def test_values_inside_mappings():
    check(lambda value: getc.Board(HALT, jumpers={"J13": value}), {"value": None})
    check(lambda value: getc.Board(HALT, switches=(value, 0, 0)), {"value": None})
    for section, keys in getc.Profile.load().as_dict().items():
        check(lambda value, section=section: getc.Board(HALT, profile={section: value}), {"value": None})
        for key in keys if isinstance(keys, dict) else ():
            check(
                lambda value, section=section, key=key: getc.Board(HALT, profile={section: {key: value}}),
                {"value": None},
            )
