"""Random programs that keep the timers, the UART, the interrupts and the GETC's devices busy."""

import random
from functools import partial
from typing import Any

from differential.harness import Case
from differential.writer import CHECKSUM, Writer

from getc.mcs51.registers import VECTORS_8032

CYCLES = 12_000
"""How long the outside world stays lively."""

_CYCLES_PER_SECOND = 921_600
_SENSED_PINS = ("int0", "int1", "t0", "t1", "p1_0", "p1_1")

_TIMER_ACTIONS = (
    "MOV {count},#{high}",
    "MOV {count},#{high}",
    f"MOV A,{{count}} | {CHECKSUM}",
    f"MOV A,{{control}} | {CHECKSUM}",
    "MOV P2,{count}",
    "INC {count}",
    "XCH A,{count}",
    "ORL {count},A",
    "DJNZ {count},{ahead} | CPL P2.7 | {ahead}:",
    "CPL {timer_bit}",
    "CLR {flag}",
    "JBC {flag},{ahead} | CPL P2.6 | {ahead}:",
    "MOV R6,#{byte} | {again}: JB {flag},{out} | DJNZ R6,{again} | {out}: CPL P2.5",
    "CPL {sensed_pin}",
    "CLR {sensed_pin1} | SETB {sensed_pin1}",
)
_SERIAL_ACTIONS = (
    "MOV SBUF,#{byte}",
    "JNB TI,{ahead} | CLR TI | MOV SBUF,A | {ahead}:",
    "JNB TI,{ahead} | CLR TI | CPL TB8 | INC SBUF | {ahead}:",
    f"JNB RI,{{ahead}} | MOV A,SBUF | CLR RI | {CHECKSUM} | {{ahead}}:",
    "MOV P0,SCON",
    "CLR RI",
    "MOV R6,#{byte} | {again}: JBC TI,{out} | DJNZ R6,{again} | {out}: MOV SBUF,R6",
)
_UPSETS = (
    "MOV TMOD,#{byte}",
    "MOV TCON,#{byte}",
    "MOV T2CON,#{byte}",
    "MOV SCON,#{byte}",
    "CPL SCON.{position}",
    "XRL PCON,#0x80",
    "CPL RXD | NOP | SETB RXD",
    "CPL TXD",
)
_INTERRUPT_ACTIONS = (
    "CPL IE.{position}",
    "CPL IP.{position}",
    "MOV IP,#{byte}",
    "ORL IE,#{byte}",
    "SETB {flag}",
    "SETB {flag1} | CLR {flag1}",
    "CLR EA | {instruction} | SETB EA | SETB EA | INC 0x32",
    "JBC IE.{position},{ahead} | {ahead}: INC 0x32 | SETB EA",
    "LCALL bare_reti",
    "ORL PCON,#1",
)
_FILLERS = ("{instruction}", "{instruction} | {instruction}", "MUL AB", "MOV R6,#{few} | DJNZ R6,$")
_LONG_WAITS = (
    "MOV R6,#{byte} | DJNZ R6,$",
    "MOV R5,#{few} | {again}: NOP | DJNZ R6,{again} | DJNZ R5,{again}",
)

_WRITE = "MOV DPTR,#{} | MOV A,#{} | MOVX @DPTR,A".format
_BOARD_ACTIONS = (
    _WRITE("{latch}", "{byte}"),
    _WRITE("{modem}", "{byte}"),
    _WRITE("{modem}", "{byte}") + " | MOVX @DPTR,A",
    _WRITE("{modem}+1", "{byte}"),
    _WRITE("0xA082", "0"),
    _WRITE("0xA1E7", "{byte}"),
    _WRITE("0xA800", "0x80") + " | " + _WRITE("0xB000", "0") + " | " + _WRITE("0xA1E7", "1"),
    "MOV P2,#0xA8 | MOV R0,#0 | MOVX @R0,A",
    f"MOV DPTR,#{{modem}} | MOVX A,@DPTR | {CHECKSUM}",
    f"MOV DPTR,#{{modem}}+1 | MOVX A,@DPTR | {CHECKSUM}",
    " | ".join(f"MOV DPTR,#{buffer} | MOVX A,@DPTR" for buffer in (0xA800, 0xB000, 0xB800)),
    "MOV DPTR,#{modem}+1 | {again}: MOVX A,@DPTR | JNB ACC.0,{again} | CPL P2.4",
    "MOV DPTR,#{modem}+1 | MOV R6,#0 | {again}: MOVX A,@DPTR | ANL A,#{byte} | JNZ {out} | DJNZ R6,{again}"
    " | {out}: CPL P2.4",
    "LCALL load_synthesizer",
)
# Shifts out 0C8213E3, which is 851.0125 MHz, and pulses the load line.
_LOAD_SYNTHESIZER = """
    load_synthesizer: MOV 0x40,#0x0C | MOV 0x41,#0x82 | MOV 0x42,#0x13 | MOV 0x43,#0xE3
    MOV DPTR,#0xA800 | MOV R1,#0x40
    next_byte: MOV R4,#8
    next_bit: MOV A,@R1 | RLC A | MOV @R1,A | CLR A | MOV ACC.6,C | MOVX @DPTR,A | SETB ACC.3 | MOVX @DPTR,A
    DJNZ R4,next_bit | INC R1 | CJNE R1,#0x44,next_byte
    MOV A,#2 | MOVX @DPTR,A | RET
"""
QUICK_PROFILE = {
    "version": 1,
    "manual": {"reset_release": "30us", "watchdog": "4ms", "transmitter_rise": "200us", "bit_rate": 76800},
    "modem": {"watchdog_pulse": "10us"},
    "modem_board": {"cts_delay": "150us"},
    "exciter": {"lock_time": "300us"},
}
"""A GETC in a hurry, so that a few thousand cycles reach its every deadline."""
WARNING_PROFILE = QUICK_PROFILE | {"modem": {"watchdog_resets": False}}


class _PeripheralWriter(Writer):
    def high(self) -> int:
        return self.rng.choice((0xFF, 0xFF, 0xFE, self.rng.randrange(0xC0, 0x100), self.byte()))

    def position(self) -> int:
        return self.rng.randrange(8)

    def count(self) -> str:
        return self.rng.choice(("TL0", "TH0", "TH0", "TL1", "TH1", "TL2", "TH2", "RCAP2L"))

    def control(self) -> str:
        return self.rng.choice(("TCON", "T2CON", "SCON", "P1", "P3", "PCON"))

    def timer_bit(self) -> str:
        return self.rng.choice(("TR0", "TR1", "TR2", "IT0", "IT1", "EXEN2", "CP_RL2"))

    def flag(self) -> str:
        return self.rng.choice(("TF0", "TF1", "TF2", "EXF2", "IE0", "IE1", "RI", "TI"))

    def sensed_pin(self) -> str:
        return self.rng.choice(("INT0", "INT1", "T0", "T1", "T2", "T2EX"))

    def latch(self) -> int:
        return self.rng.choice((0xA800, 0xB000, 0xB800))

    def modem(self) -> int:
        return self.rng.choice((0xA080, 0xA100))

    def set_up(self, cpu: str, is_serial: bool) -> float:
        """Start everything, and return the cycles that the UART's receiver takes for a bit."""
        rng = self.rng
        mode, smod, reload = rng.randrange(4), rng.randrange(2), rng.choice((1, 1, 2, 3))
        tmod, t2con = rng.randrange(256) & rng.choice((0xFF, 0x77, 0x33)), rng.randrange(64) | 4
        bit_cycles: float = 32 * reload >> smod
        if is_serial:
            tmod = tmod & 0x0F | 0x20
            t2con &= 0x3D
            self.emit(f"MOV TH1,#{-reload} | MOV TL1,#0xFF | MOV RCAP2H,#0xFF | MOV RCAP2L,#{-5 * reload}")
            if cpu == "8032" and t2con & 0x20:
                bit_cycles = 16 * 5 * reload / 6
        else:
            t2con &= rng.choice((0x0F, 0x0F, 0x3F))
            self.emit("MOV TH1,#{high} | MOV TL1,#{high} | MOV RCAP2H,#0xFF | MOV RCAP2L,#{byte}")
        self.emit("MOV SP,#0x50 | MOV TH0,#{high} | MOV TL0,#{high} | MOV TH2,#0xFF | MOV TL2,#{high}")
        self.emit(f"MOV TMOD,#{tmod} | MOV T2CON,#{t2con} | MOV TCON,#{0x50 | rng.randrange(8)}")
        scon = mode << 6 | rng.choice((0x10, 0x10, 0x18, 0x30, 0x00))
        self.emit(f"MOV PCON,#{smod << 7} | MOV SCON,#{scon} | MOV SBUF,#{{byte}}")
        # Timer 1 at a baud rate would leave no time for anything but its own interrupt.
        enabled = rng.randrange(64) & rng.choice((0x3F, 0x3F, rng.randrange(64), 0)) & ~(8 * is_serial)
        self.emit(f"MOV IP,#{{byte}} | MOV IE,#{0x80 | enabled}")
        return 16 / (3 << smod) if mode == 2 else bit_cycles

    def handlers(self, actions: tuple[str, ...]) -> None:
        acknowledge = {"serial": "CLR RI | CLR TI | MOV SBUF,SBUF", "timer2": "CLR TF2 | CLR EXF2"}
        for number, name in enumerate(list(VECTORS_8032)[1:]):
            self.emit(f"on_{name}: CPL P0.{number}")  # so that the trace shows when it ran
            if name in acknowledge:
                self.emit(acknowledge[name])
            for _ in range(self.rng.randrange(4)):
                self.emit(*actions)
            self.emit("RETI")
        self.emit("bare_reti: RETI")
        for name, address in list(VECTORS_8032.items())[1:]:
            self.emit(f"ORG {address} | LJMP on_{name}")


def _write_program(seed: int, on_board: bool) -> tuple[bytes, str, float]:
    writer = _PeripheralWriter(seed)
    rng = writer.rng
    cpu, is_serial = rng.choice(("8031", "8032", "8032")), writer.chance(0.5)
    actions = _FILLERS + (_SERIAL_ACTIONS * 2 if is_serial else _TIMER_ACTIONS)
    for group in (_TIMER_ACTIONS, _SERIAL_ACTIONS, _UPSETS, _INTERRUPT_ACTIONS, _LONG_WAITS * 3):
        actions += group if writer.chance(0.35) else ()
    actions += _BOARD_ACTIONS * 3 if on_board else ()

    writer.emit("ORG 0x300 | start:")
    bit_cycles = writer.set_up(cpu, is_serial)
    writer.emit("main:")
    for _ in range(rng.randint(4, 25)):
        writer.emit(*actions)
    writer.emit(
        *["LJMP main"] * 6,
        "ORL PCON,#1 | LJMP main",
        "ORL PCON,#1 | INC 0x33 | SJMP $-5",
        "JNB {flag1},$ | CLR {flag1} | LJMP main",
        "JB {sensed_pin},$ | LJMP main",
        "ORL PCON,#{few} | LJMP main",
        "SJMP $",
    )
    if on_board:
        writer.emit(_LOAD_SYNTHESIZER)
    writer.handlers(actions)
    return writer.finish(0x8000 if on_board else 0x10000), cpu, bit_cycles


def wiggle_pins(machine: Any, rng: random.Random, cycles: int, bursts: int) -> None:
    for _ in range(bursts):
        pin, at = rng.choice((*_SENSED_PINS, *_SENSED_PINS, "rxd", "p0_3")), rng.randrange(cycles)
        for _ in range(rng.randint(1, 4)):
            low = rng.choice((1, 1, 2, 3, rng.randrange(60)))
            machine.drive(pin, 0, at=at, duration=low)
            at += low + rng.choice((1, 1, 2, 9))


def _send_characters(terminal: Any, rng: random.Random, bit_cycles: float) -> None:
    # At a wrong rate the edges drift through the receiver's three samples.
    terminal.baud = _CYCLES_PER_SECOND / bit_cycles * rng.choice((1, 1, 0.94, 1.06, rng.uniform(0.6, 1.3)))
    terminal.data_bits = rng.choice((8, 9))
    terminal.write([rng.getrandbits(terminal.data_bits) for _ in range(rng.choice((0, 3, 40, 40)))])


def _prepare_bare(bit_cycles: float, machine: Any, rng: random.Random) -> None:
    _send_characters(machine.serial, rng, bit_cycles)
    wiggle_pins(machine, rng, 1500, rng.choice((0, 4, 16)))
    wiggle_pins(machine, rng, CYCLES, rng.choice((0, 8)))


def _prepare_board(bit_cycles: float, board: Any, rng: random.Random) -> None:
    for link in rng.sample((board.master, board.backup, board.bsl), 2):
        _send_characters(link, rng, bit_cycles)
    for modem in (board.rf, board.line):
        modem.write(rng.randbytes(rng.randrange(6)) + b"\x57\x12" + rng.randbytes(rng.randrange(40)))
    wiggle_pins(board, rng, 3000, rng.choice((0, 4)))
    disturbances = (
        board.press_reset,
        board.external_reset,
        board.power_dip,
        board.master.cut,
        board.synth.refuse_lock,
        partial(board.drive, "sync_line", 0),
        partial(board.drive, "lsd_in", 0),
        partial(board.stick, rng.choice(("ptt", "rts_n", "cts", "rf_irq", "rf_rx")), rng.randrange(2)),
    )
    for _ in range(rng.randrange(8)):
        at = rng.randrange(rng.choice((3000, CYCLES)))
        rng.choice(disturbances)(at=at, duration=rng.choice((0, 1, 2, rng.randrange(500))))


def peripheral_program(seed: int) -> Case:
    code, cpu, bit_cycles = _write_program(seed, on_board=False)
    return Case(seed, code, cpu, partial(_prepare_bare, bit_cycles))


def board_program(seed: int) -> Case:
    code, cpu, bit_cycles = _write_program(seed, on_board=True)
    return Case(
        seed,
        code,
        cpu,
        partial(_prepare_board, bit_cycles),
        {"profile": WARNING_PROFILE if seed % 8 == 7 else QUICK_PROFILE},
    )
