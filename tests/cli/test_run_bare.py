"""`getc run --bare`: a program's serial port on pipes and on a terminal."""

import json
import os
import select
import signal
import subprocess
import sys
import termios
from contextlib import contextmanager

import pytest
from support.assembler import assemble
from support.cli import run_getc

# The reload values are those of Intel's table of baud rates for 11.0592 MHz.
AT_9600 = "MOV SCON,#0x50 | MOV TMOD,#0x20 | MOV TH1,#0xFD | SETB TR1"
AT_19200 = f"MOV PCON,#0x80 | {AT_9600}"
AT_1200 = AT_9600.replace("0xFD", "0xE8")
AT_2400_BY_TIMER_2 = "MOV SCON,#0x50 | MOV RCAP2H,#0xFF | MOV RCAP2L,#0x70 | MOV T2CON,#0x34"
SEND = "MOV SBUF,A | JNB TI,$ | CLR TI"
ECHO = f"again: JNB RI,$ | MOV A,SBUF | CLR RI | {SEND} | SJMP again"
PAUSE = "DJNZ R0,$ | DJNZ R1,$-2"  # 143 ms
EVERY_BYTE = bytes(range(256))


def sending(data):
    return " | ".join(f"MOV A,#{byte} | {SEND}" for byte in data)


@pytest.fixture
def image(tmp_path):
    def write(source):
        (tmp_path / "program.bin").write_bytes(assemble(source))
        return tmp_path / "program.bin"

    return write


def command(*arguments):
    return [sys.executable, "-m", "getc", "run", "--bare", *arguments]


@pytest.mark.parametrize(
    ("set_up", "options", "baud"),
    [
        (AT_9600, [], "9,600"),
        (AT_19200, [], "19,200"),
        (AT_1200, [], "1,200"),
        (AT_9600, ["--crystal", "12"], "10,417"),
        (AT_9600.replace("0x50", "0xD0"), [], "9,600"),
        ("MOV SCON,#0x90", [], "172,800"),
        (AT_2400_BY_TIMER_2, ["--cpu", "8032"], "2,400"),
    ],
)
def test_every_byte_goes_through_at_the_programs_rate(image, set_up, options, baud):
    program = image(f"{set_up} | {ECHO}")
    status, stdout, stderr = run_getc("run", "--bare", program, "--for", "6s", *options, stdin=EVERY_BYTE)
    assert (status, stdout.encode(errors="surrogateescape")) == (0, EVERY_BYTE)
    assert stderr.startswith(f"TXD sent 256 bytes at {baud} baud.\nRan 6.000 s")


def test_a_change_of_rate_is_followed(image):
    program = image(f"{AT_9600} | {sending(b'ab')} | DJNZ R0,$ | {AT_1200} | {sending(b'cd')} | SJMP $")
    assert run_getc("run", "--bare", program).stdout == "abcd"


def test_a_fixed_rate_that_is_wrong_garbles_and_warns(image):
    program = image(f"{AT_19200} | {sending(b'hello')} | SJMP $")
    status, stdout, stderr = run_getc("run", "--bare", program, "--baud", 9600)
    assert status == 0
    assert stdout != "hello"
    assert "getc: warning: the program uses 19,200 baud, not 9,600\n" in stderr


@pytest.mark.parametrize(
    "start_up", [f"{PAUSE} | {AT_9600}", f"{AT_9600} | {PAUSE}", f"MOV SCON,#0x50 | {PAUSE} | {AT_9600}"]
)
def test_input_waits_for_a_slow_start(image, start_up):
    program = image(f"{start_up} | {ECHO}")
    assert run_getc("run", "--bare", program, "--for", "200ms", stdin="hello").stdout == "hello"


def test_a_program_can_measure_the_rate(image):
    # A space is low for six bits: 576 cycles at 9600 baud, which is 3 x 192.
    measure = "MOV TMOD,#0x21 | JB RXD,$ | SETB TR0 | JNB RXD,$ | CLR TR0 | MOV A,TL0 | ADD A,#96"
    measure += " | ANL A,#0xC0 | ORL A,TH0 | RL A | RL A | MOV B,#3 | DIV AB | CPL A | INC A"
    program = image(f"{measure} | DJNZ R0,$ | MOV TH1,A | SETB TR1 | MOV SCON,#0x50 | {ECHO}")
    assert run_getc("run", "--bare", program, stdin=" hello").stdout == "hello"


def test_input_comes_in_the_end_with_the_receiver_off(image):
    program = image("again: MOV C,RXD | JC again | ORL PCON,#2")
    result = json.loads(run_getc("run", "--bare", program, "--json", "--for", "1s", stdin="x").stdout)
    assert result["stop"] == "power_down"


def test_the_last_byte_before_power_down_arrives(image):
    _, stdout, stderr = run_getc("run", "--bare", image(f"{AT_9600} | {sending(b'bye')} | ORL PCON,#2"))
    assert stdout == "bye"
    assert "powered down" in stderr


def test_json_holds_the_serial_output(image):
    program = image(f"{AT_19200} | {ECHO}")
    status, stdout, stderr = run_getc("run", "--bare", program, "--json", "--for", "1s", stdin=EVERY_BYTE)
    result = json.loads(stdout)
    assert (status, stderr) == (0, "")
    assert set(result) == {"cycles", "stop", "pc", "baud", "serial", "events"}
    assert (result["serial"].encode("latin-1"), result["baud"], result["events"]) == (EVERY_BYTE, 19200, [])


@pytest.mark.parametrize("redirection", ["", "<&-", "</dev/null", "</dev/zero", "0>/dev/null"])
def test_no_kind_of_input_makes_it_hang(image, redirection):
    program = image(f"{AT_9600} | {sending(b'ok')} | SJMP $")
    reader, writer = os.pipe()
    with open(reader, "rb") as silent_pipe, open(writer, "wb"):
        shell = ["sh", "-c", f'exec "$@" {redirection}', "sh", *command(program)]
        result = subprocess.run(shell, stdin=silent_pipe, capture_output=True, timeout=60)
    assert (result.returncode, result.stdout) == (0, b"ok")


def test_the_vcd_cannot_share_standard_output(image):
    result = subprocess.run(command(image("SJMP $"), "--vcd", "/dev/stdout"), input=b"", capture_output=True)
    assert (result.returncode, result.stdout) == (2, b"")


@contextmanager
def on_a_terminal(arguments):
    screen, terminal = os.openpty()
    # A test run in the background inherits SIGINT as ignored, and would pass that on.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen(arguments, stdin=terminal, stdout=terminal, stderr=terminal)
    signal.signal(signal.SIGINT, previous)
    try:
        yield process, screen, terminal
    finally:
        process.kill()
        process.wait()
        os.close(screen)
        os.close(terminal)


def read_until(screen, wanted):
    seen = b""
    while wanted not in seen:
        assert select.select([screen], [], [], 60)[0], seen
        seen += os.read(screen, 4096)
    return seen


@pytest.mark.parametrize(("ending", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_terminal_is_direct_harmless_and_restored(image, ending, status):
    program = image(f"{AT_9600} | {sending(b'>')} | {ECHO}")
    with on_a_terminal(command(program, "--for", "1h")) as (process, screen, terminal):
        read_until(screen, b"\n>")
        os.write(screen, "a\r\x1b[2J\x9b\té".encode() + b"\xff.")
        assert read_until(screen, b".") == "a\r\\x1b[2J\\x9b\té\\xff.".encode()
        process.send_signal(ending)
        assert process.wait(60) == status
        input_modes, _, _, local_modes, *_ = termios.tcgetattr(terminal)
        assert input_modes & termios.ICRNL
        assert local_modes & termios.ECHO
        assert local_modes & termios.ICANON


def test_a_long_run_on_a_terminal_shows_progress(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    with on_a_terminal([sys.executable, "-m", "getc", "run", "--for", "1000h"]) as (process, screen, _):
        read_until(screen, b" of 3600000.000 s")
        process.send_signal(signal.SIGINT)
        assert b"PTT on" in read_until(screen, b"real time")
        assert process.wait(60) == 130
