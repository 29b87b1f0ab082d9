"""A real client, pyserial, on both kinds of port."""

import json
import random
import re
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import pytest
import serial
from support.assembler import assemble
from support.cli import run_getc

import getc
from getc.mcs51.live import serial_port

PATIENCE = 120  # seconds; only a failing test takes them
FAST_BAUD = 345_600  # mode 2 with SMOD
FAST = "MOV PCON,#80h | MOV SCON,#98h"
AT_19200 = "MOV TMOD,#20h | MOV TH1,#0FDh | MOV TL1,#0FDh | MOV PCON,#80h | SETB TR1 | MOV SCON,#50h"
AT_115200 = "MOV RCAP2H,#0FFh | MOV RCAP2L,#0FDh | MOV TH2,#0FFh | MOV T2CON,#34h | MOV SCON,#50h"
ECHO = "SETB TI | again: JNB RI,$ | MOV A,SBUF | CLR RI | JNB TI,$ | CLR TI | MOV SBUF,A | SJMP again"
COUNT = "again: MOV SBUF,A | INC A | JNB TI,$ | CLR TI | SJMP again"

both_ports = pytest.mark.parametrize("tcp", [None, 0], ids=["pty", "tcp"])


def fast_machine(program):
    machine = getc.Machine(assemble(f"{FAST} | {program}"))
    machine.serial.baud, machine.serial.data_bits = FAST_BAUD, 9
    return machine


@contextmanager
def serving(machine, **options):
    with getc.LiveSerial(machine, **options) as port:
        thread = threading.Thread(target=port.run, daemon=True)
        thread.start()
        try:
            yield port
        finally:
            port.stop()
            thread.join(PATIENCE)
            assert not thread.is_alive()


def client_of(address):
    return serial.serial_for_url(address, timeout=PATIENCE, write_timeout=PATIENCE)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@both_ports
def test_a_megabyte_each_way_arrives_whole(tcp):
    data = bytes(range(256)) + random.Random(1).randbytes(2**20 - 256)
    machine = getc.Machine(assemble(f"{AT_115200} | {ECHO}"), cpu="8032")
    machine.serial.baud = 115_200
    with (
        serving(machine, tcp=tcp, patience=PATIENCE, watch_uart=False) as port,
        client_of(port.address) as client,
    ):
        client.write(data)
        assert client.read(len(data)) == data
    assert (port.bytes_in, port.bytes_out) == (2**20, 2**20)
    assert (port.overrun, port.unheard) == (0, 0)


@both_ports
def test_a_slow_client_holds_the_run_back_and_loses_nothing(tcp, monkeypatch):
    monkeypatch.setattr(serial_port, "_MOST_BACKLOG", 10_000)
    machine = fast_machine(f"JNB RI,$ | {COUNT}")
    with serving(machine, tcp=tcp, patience=PATIENCE) as port, client_of(port.address) as client:
        client.write(b"!")
        wait_until(lambda: len(port._backlog) > 10_000)
        assert client.read(256 * 1200) == bytes(range(256)) * 1200
        assert port.overrun == 0


@both_ports
def test_a_client_can_leave_and_come_back(tcp):
    with serving(fast_machine(ECHO), tcp=tcp) as port:
        for word in (b"first", b"second"):
            with client_of(port.address) as client:
                client.write(word)
                assert client.read(len(word)) == word


@both_ports
def test_a_client_that_never_reads_is_overrun_in_bounded_memory(tcp, monkeypatch):
    monkeypatch.setattr(serial_port, "_MOST_BACKLOG", 10_000)
    with getc.LiveSerial(fast_machine(COUNT), tcp=tcp, patience=0.05) as port, client_of(port.address):
        assert port.run(ms=15_000).reason == "cycles"
        assert port.overrun > 0
        assert len(port._backlog) < 20_000


@both_ports
def test_with_no_client_every_byte_is_counted_as_unheard(tcp):
    alone = fast_machine(COUNT)
    alone.run(ms=1000)
    with getc.LiveSerial(fast_machine(COUNT), tcp=tcp, patience=PATIENCE) as port:
        port.run(ms=1000)
    assert (port.unheard, port.overrun) == (alone.serial.unread, 0)


@both_ports
def test_closing_waits_for_the_last_bytes_to_be_read(tcp):
    port = getc.LiveSerial(fast_machine(f"JNB RI,$ | {COUNT}"), tcp=tcp, patience=PATIENCE)
    with port, client_of(port.address) as client:
        client.write(b"!")
        wait_until(lambda: port.run(ms=1) and port.bytes_out > 100)
        closing = threading.Thread(target=port.close)
        closing.start()
        closing.join(0.1)
        assert client.read(100) == bytes(range(100))
    closing.join()


def test_bytes_that_the_firmware_is_too_slow_for_are_counted():
    machine = fast_machine("again: JNB RI,$ | MOV A,SBUF | CLR RI | INC 30h | DJNZ R2,$ | SJMP again")
    with serving(machine, tcp=0) as port, client_of(port.address) as client:
        client.write(bytes(200))
        wait_until(lambda: port.bytes_in == 200 and not port._losses._hook)
    assert port.uart_lost == 200 - machine.iram[0x30] > 100


@pytest.mark.parametrize("link", ["serial", "master", "backup", "bsl"])
def test_each_link_of_a_board(link):
    select = f"MOV DPTR,#0A800h | MOV A,#{0x20 * (link == 'bsl')} | MOVX @DPTR,A"
    board = getc.Board(
        assemble(f"{select} | {AT_19200} | JNB RI,$ | MOV A,SBUF | INC A | MOV SBUF,A | SJMP $")
    )
    with getc.LiveSerial(board, link=link) as port, client_of(port.address) as client:
        client.write(b"A")
        wait_until(lambda: port.run(ms=5) and port.bytes_out)
        assert client.read(1) == b"B"
    assert [name for name in ("serial", "master", "backup", "bsl") if not getattr(board, name).unread] == [
        link
    ]


def test_real_time_sleeps_off_what_the_emulator_gains(monkeypatch):
    class Clock:
        now = 0.0

        def monotonic(self):
            return self.now

        def sleep(self, seconds):
            self.now += seconds

    monkeypatch.setattr(serial_port, "time", clock := Clock())
    with getc.LiveSerial(getc.Board(), realtime=True) as port:
        port.run(ms=1000)
    assert clock.now == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize(("flags", "start"), [(["--pty"], "/dev/"), (["--tcp", "0"], "socket://127.0.0.1:")])
def test_the_command_serves_until_ctrl_c(tmp_path, flags, start):
    (tmp_path / "echo.bin").write_bytes(assemble(f"{AT_19200} | {ECHO}"))
    command = [sys.executable, "-m", "getc", "run", "--bare", "echo.bin", "--realtime", "--json", *flags]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            address = next(line for line in process.stderr if line.startswith("Serial port:")).split()[-1]
            with client_of(address) as client:
                client.write(bytes(range(256)))
                assert client.read(256) == bytes(range(256))
            process.send_signal(signal.SIGINT)
            result = json.loads(process.communicate(timeout=PATIENCE)[0])
        finally:
            process.kill()
    assert address.startswith(start)
    assert result["live_serial"]["uart_lost"] == 0
    assert (process.returncode, result["baud"], result["live_serial"]["bytes_out"]) == (130, 19200, 256)


def test_the_command_reports_a_board_and_what_was_dropped(tmp_path):
    (tmp_path / "talk.bin").write_bytes(assemble(f"{AT_19200} | {COUNT}"))
    result = run_getc("run", tmp_path / "talk.bin", "--pty", "--link", "master", "--for", "50ms")
    assert (result.status, "reset released" in result.stdout) == (0, True)
    assert "sent while there was no client" in result.stderr


def test_a_port_in_use_is_one_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        number = taken.getsockname()[1]
        result = run_getc("run", "--tcp", number)
    assert result == (2, "", f"getc: cannot listen on 127.0.0.1:{number}: address already in use\n")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--tcp 70000", "0 to 65535"),
        ("--tcp 0 --pty", "not both"),
        ("--link master", "needs --pty or --tcp"),
        ("--realtime", "needs --pty or --tcp"),
        ("--pty --link mastr", "master"),
    ],
)
def test_bad_options(flags, cause):
    result = run_getc("run", *flags.split())
    assert (result.status, result.stderr.count("\n"), cause in result.stderr) == (2, 1, True)


def test_a_live_run_has_the_findings_and_assumptions_of_any_other(tmp_path):
    (tmp_path / "stuck.bin").write_bytes(assemble("JB P1.0,$ | SJMP $"))
    run = ("run", tmp_path / "stuck.bin", "--for", "50ms", "--assumptions")
    live, plain = (json.loads(run_getc(*run, "--json", *more).stdout) for more in (["--pty"], []))
    del live["live_serial"]
    assert live == plain
    assert live["findings"][0]["kind"] == "stuck"
    assert re.search("Worth a look:.*This run relied on", run_getc(*run, "--pty").stdout, re.DOTALL)
    refused = run_getc(*run, "--pty", "--bare")
    assert (refused.status, "does not go with --bare" in refused.stderr) == (2, True)
