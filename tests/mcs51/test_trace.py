"""Waveforms, in a file and in memory. sigrok judges the files."""

import os
import subprocess
import tracemalloc
from collections import defaultdict

import pytest
from support.assembler import assemble
from support.programs import require
from vcd.reader import TokenKind, tokenize

import getc

WORD_FOR_851_0125 = 0x0C8213E3
ECHO_PLUS_ONE = """
    MOV TMOD,#0x20 | MOV TH1,#{reload} | MOV TL1,#{reload} | MOV PCON,#0x80 | SETB TR1 | MOV SCON,#0x50
    again: JNB RI,$ | CLR RI | MOV A,SBUF | INC A | MOV SBUF,A | SJMP again
"""
TOGGLE = assemble("again: CPL P1.0 | SJMP again")  # an edge in cycle 1, and in every third after it


def read_vcd(path):
    """Each wire's (microsecond, level) pairs with its initial level first, and the last timestamp."""
    names, wires, now = {}, defaultdict(list), None
    with open(path, "rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.VAR:
                assert token.var.size == 1
                assert token.var.reference not in names.values()
                names[token.var.id_code] = token.var.reference
            elif token.kind is TokenKind.CHANGE_TIME:
                now = token.time_change
            elif token.kind is TokenKind.CHANGE_SCALAR:
                wires[names[token.scalar_change.id_code]].append((now, int(token.scalar_change.value)))
    return dict(wires), now


def decode(path, decoder, annotation):
    command = [require("sigrok-cli"), "-i", path, "-I", "vcd", "-P", decoder, "-A", annotation]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return [int(line.split()[-1], 16) for line in lines]


@pytest.fixture
def vcd(tmp_path):
    return tmp_path / "run.vcd"


def test_sigrok_reads_the_synthesizer_word(vcd):
    board = getc.Board(frequency="851.0125")
    with board.trace(vcd):
        board.run(ms=100)
    spi = "spi:clk=synth_clk:mosi=synth_data:wordsize=32"
    assert decode(vcd, spi, "spi=mosi-data") == [WORD_FOR_851_0125]


def test_sigrok_reads_the_modem_by_the_bit_clock(vcd):
    board = getc.Board()
    board.run(ms=50)
    board.line.write("1" * 8 + "0011010111000100")
    with board.trace(vcd):
        board.run(ms=5)
    bits = decode(vcd, "spi:clk=bit_clock:mosi=line_rx:wordsize=1", "spi=mosi-data")
    assert len(bits) == 48  # 5 ms at 9600 bit/s
    assert "10011010111000100111" in "".join(map(str, bits))


@pytest.mark.parametrize(("kind", "reload", "baud"), [("Machine", 0xFA, 9600), ("Board", 0xFD, 19200)])
def test_sigrok_reads_serial_bytes(vcd, kind, reload, baud):
    machine = getattr(getc, kind)(assemble(ECHO_PLUS_ONE.format(reload=reload)))
    with machine.trace(vcd):
        machine.run(ms=10)
        machine.serial.write(b"HAL")
        machine.run(ms=10)
    uart = f"uart:rx=rxd:tx=txd:baudrate={baud}"
    assert bytes(decode(vcd, uart, "uart=rx-data")) == b"HAL"
    assert bytes(decode(vcd, uart, "uart=tx-data")) == b"IBM"


def test_times_are_rounded_from_absolute_cycles(vcd):
    machine = getc.Machine(TOGGLE)
    machine.run(921_600)
    with machine.trace(vcd, ["P1.0", "p1_0", "txd"]):
        machine.run(12)
    # A cycle is 1.085 us, so the edges fall 1.09, 4.34, 7.60 and 10.85 us into the second second.
    assert read_vcd(vcd) == (
        {
            "p1_0": [(1_000_000, 1), (1_000_001, 0), (1_000_004, 1), (1_000_008, 0), (1_000_011, 1)],
            "txd": [(1_000_000, 1)],
        },
        1_000_013,
    )
    assert "$timescale 1 us $end" in vcd.read_text()


def test_the_file_does_not_depend_on_the_date_or_on_how_the_run_is_divided(tmp_path):
    for name, ends in (("whole", [50_000]), ("pieces", range(1000, 50_001, 49))):
        board = getc.Board()
        with board.trace(tmp_path / name):
            for end in ends:
                board.run(max(end - board.cycles, 0))
    assert (tmp_path / "whole").read_bytes() == (tmp_path / "pieces").read_bytes()
    assert "$date" not in (tmp_path / "whole").read_text()


def test_an_exception_leaves_the_old_file_and_stops_the_tracing(vcd):
    vcd.write_text("old")
    machine = getc.Machine(TOGGLE)
    start = machine.snapshot()
    with pytest.raises(getc.WaitTimeout), machine.trace(vcd):
        machine.wait_for_edge("txd", within_ms=10)
    assert vcd.read_text() == "old"
    assert list(vcd.parent.iterdir()) == [vcd]
    machine.restore(start)  # refused while signals are recorded


def test_tracing_does_not_keep_what_it_has_written():
    machine = getc.Machine(TOGGLE)
    with machine.trace(os.devnull):
        tracemalloc.start()
        machine.run(60_000)
        kept = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
    assert kept < 150_000  # 20,000 edges


def test_a_recording_has_initial_levels_and_edges():
    machine = getc.Machine(TOGGLE)
    machine.run(3)
    with machine.record(["p1_0", "txd"]) as recording:
        machine.run(6)
        assert recording.end == 9
    machine.run(30)
    assert (recording.start, recording.end, recording.initial) == (3, 9, {"p1_0": 0, "txd": 1})
    assert recording.edges() == recording.edges("P1.0") == [(4, "p1_0", 1), (7, "p1_0", 0)]
    assert recording.edges("txd") == []
    with pytest.raises(getc.InvalidValue, match="not recorded"):
        recording.edges("rxd")


def test_a_recording_holds_the_synthesizer_word():
    board = getc.Board(frequency="851.0125")
    with board.record() as recording:
        board.wait_for_synth_load(within_ms=100)
    data, word = recording.initial["synth_data"], 0
    for edge in recording.edges("synth_data", "synth_clk"):
        if edge.signal == "synth_data":
            data = edge.level
        elif edge.level:
            word = word << 1 | data
    assert word == WORD_FOR_851_0125


def test_the_bit_clock_has_96_cycles_from_any_start():
    board = getc.Board()
    board.run(60)
    with board.record("bit_clock") as recording:
        board.run(132)
    assert recording.initial == {"bit_clock": 1}
    assert [(edge.cycle, edge.level) for edge in recording.edges()] == [(96, 0), (144, 1), (192, 0)]


def test_a_full_recording_stops_the_run(monkeypatch):
    monkeypatch.setattr("getc.mcs51.recording.MOST_EDGES", 10)
    machine = getc.Machine(TOGGLE)
    with pytest.raises(getc.Error, match="full at 10 edges"), machine.record() as recording:
        machine.run(1000)
    assert (len(recording.edges()), recording.end) == (10, 28)


@pytest.mark.parametrize(
    ("signals", "cause"), [(["tdx"], "'txd'"), ([], "at least one"), ("bit_clock", "unknown"), (7, "unknown")]
)
def test_bad_signals_are_refused_before_a_file_is_made(vcd, signals, cause):
    with pytest.raises(getc.Error, match=cause), getc.Machine(TOGGLE).trace(vcd, signals):
        pass
    assert not vcd.exists()
