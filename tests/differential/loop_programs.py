"""Polling and counting loops that come as near as they can to fooling the proofs in emu/skip.c."""

import random
from typing import Any

from differential.harness import Case
from differential.writer import CHECKSUM, Writer

CYCLES = 12_000

# A loop uses a few of these, so that its parts get in each other's way. Addresses 2 and 3 are R2 and R3.
_REGISTERS = ("R2", "R3", "R4")
_DIRECT = ("2", "3", "0x20", "0x30", "B", "DPL", "DPH")

_COUNTERS = (
    "INC {cell}",
    "DEC {cell}",
    "INC A",
    "DEC A",
    "INC DPTR",
    "MOV A,{cell1} | ADD A,#{step} | MOV {cell1},A",
    "MOV A,{cell1} | ADD A,{cell} | MOV {cell1},A",
    "MOV A,{cell1} | ADDC A,#{step} | MOV {cell1},A",
    "MOV A,{cell1} | SUBB A,#{step} | MOV {cell1},A",
    "MOV A,{cell1} | ADD A,#{step} | MOV {cell1},A | CLR A | ADDC A,{cell2} | MOV {cell2},A",
    "CLR C | MOV A,{cell1} | SUBB A,#1 | MOV {cell1},A | MOV A,{cell2} | SUBB A,#0 | MOV {cell2},A",
    "DEC {counter1} | CJNE {counter1},#0xFF,{ahead} | DEC {cell} | {ahead}:",
    "INC {counter1} | CJNE {counter1},#0,{ahead} | INC {cell} | {ahead}:",
    "DJNZ {cell},{ahead} | INC {cell} | {ahead}:",
    "XCH A,{cell1} | INC A | XCH A,{cell1}",
    "MOVX A,@DPTR | INC A | MOVX @DPTR,A | CLR A",
    "INC {counter1} | MOV DPL,{counter1} | INC DPTR | INC DPTR | INC DPTR",
    "INC {counter1} | MOV A,{counter1} | ANL A,#0xE0 | XCH A,{address} | MOV 0x31,A",
)
_BYSTANDERS = (
    "NOP",
    "MOV A,{cell}",
    "MOV A,#{byte}",
    "MOV {cell},A",
    "MOV {address},{cell}",
    "MOV {cell},#{byte}",
    "XCH A,{cell}",
    "MOV A,{cell} | {operation} A,{operand}",
    "MOV A,{cell} | {operation} A,{operand} | MOV 0x31,A",
    "MOV A,{cell} | {operation} A,{operand} | {operation} A,{operand}",
    "{operation} A,{operand}",
    "MOV A,{cell} | {rotation} A",
    "MOV A,{cell} | {rotation} A | MOV 0x31,A",
    "{logic} {address},#{byte}",
    "{logic} {address},A",
    "CLR C",
    "SETB C",
    "CPL C",
    "MOV C,{tested}",
    "MOV {tested},C",
    "ORL C,/{tested}",
    "CPL {tested}",
    "MOV 0x31,PSW",
    "MOVX A,@DPTR",
    "MOVX @DPTR,A",
    "MOVC A,@A+DPTR",
    "MOV DPTR,#{word}",
    "MOV R0,{address} | MOVX A,@R0",
    "MOV R0,#2 | INC @R0",
    "PUSH {address} | POP {address}",
    "INC SP",
    "XRL PSW,#8",
    "MOV A,TL0",
    "MOV A,P1",
    "MOV P2,{cell}",
    "MOV TL0,#{byte}",
    "MOV R5,#{few} | DJNZ R5,$",
    "LCALL helper",
    "LCALL helper",
)
# Each jumps to {to} or goes on.
_TESTS = (
    "DJNZ {cell},{to}",
    "CJNE {counter},#{byte},{to}",
    "MOV A,{cell} | CJNE A,{address},{to}",
    "CJNE A,#{byte},{to}",
    "CJNE {counter},#{byte},{ahead} | {ahead}: {on_carry} {to}",
    "MOV A,{cell} | {on_zero} {to}",
    "MOV A,{cell} | ORL A,{cell} | {on_zero} {to}",
    "MOV A,{cell} | ORL A,{cell} | ORL A,{cell} | {on_zero} {to}",
    "MOV A,{cell} | ANL A,#0x1F | MOV 0x31,A | MOV A,{cell} | ANL A,#7 | ORL A,0x31 | {on_zero} {to}",
    "MOV A,{cell} | ORL A,{cell} | CJNE A,#{byte},{to}",
    "MOV A,{cell} | {operation} A,{operand} | {on_zero} {to}",
    "MOV A,{cell} | {operation} A,{operand} | {on_carry} {to}",
    "MOV A,{cell} | {operation} A,{operand} | {on_bit} {tested},{to}",
    "CLR C | MOV A,{cell} | SUBB A,{operand} | MOV A,{cell} | SUBB A,{operand} | {on_carry} {to}",
    "MOVX A,@DPTR | {on_zero} {to}",
    "{on_zero} {to}",
    "{on_carry} {to}",
    "{on_bit} {tested},{to}",
    "{on_bit} {awaited},{to}",
    "JBC {tested},{to}",
    "JBC TF0,{to}",
)


class _LoopWriter(Writer):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._registers = self.rng.sample(_REGISTERS, self.rng.randint(1, 3))
        self._addresses = self.rng.sample(_DIRECT, self.rng.randint(1, 3))

    def _one_of(self, names: str) -> str:
        return self.rng.choice(names.split())

    def counter(self) -> str:
        return self.rng.choice(self._registers)

    def address(self) -> str:
        return self.rng.choice(self._addresses)

    def cell(self) -> str:
        return self.counter() if self.chance(0.6) else self.address()

    def operand(self) -> str:
        return self.cell() if self.chance(0.6) else f"#{self.byte()}"

    def step(self) -> str:
        return self._one_of("1 1 -1 -1 2 -2 3 -5 0 128")

    def operation(self) -> str:
        return self._one_of("ADD ADD ADDC SUBB SUBB ANL ORL XRL")

    def logic(self) -> str:
        return self._one_of("ANL ORL XRL")

    def rotation(self) -> str:
        return self._one_of("RL RR RLC RRC SWAP DA CPL")

    def tested(self) -> str:
        return self._one_of("0x20.0 0x20.5 0x20.7 B.6 ACC.7 ACC.4 ACC.0 OV AC P CY")

    def awaited(self) -> str:
        return self._one_of("TF0 P1.4 INT0 0x21.0")

    def on_zero(self) -> str:
        return self._one_of("JZ JNZ JNZ")

    def on_carry(self) -> str:
        return self._one_of("JC JNC")

    def on_bit(self) -> str:
        return self._one_of("JB JNB")

    def loop(self) -> None:
        top, out = self.label(), self.label()
        parts = ["count"] * self.rng.choice((0, 1, 1, 1, 2, 2))
        parts += self.rng.choices(("stand by", "stand by", "leave", "detour"), k=self.rng.randrange(4))
        self.rng.shuffle(parts)
        self.emit(f"{top}:")
        for part in parts:
            if part == "leave":
                self.emit(*_TESTS, to=out)
            elif part == "detour":
                past = self.label()
                self.emit(*_TESTS, to=past)
                self.emit(*_COUNTERS, *_BYSTANDERS)
                self.emit(f"{past}:")
            else:
                self.emit(*(_COUNTERS if part == "count" else _BYSTANDERS))
        self.emit(*_TESTS, *["SJMP {to}"] * 4, *["DJNZ R7,{to}"] * 6, to=top)
        self.emit(f"{out}: CPL P0.0 | {CHECKSUM}")


def _prepare(machine: Any, rng: random.Random) -> None:
    # Zeros and equal values are where a comparison changes its answer.
    for address in (2, 3, 4, 0x20, 0x30):
        machine.iram[address] = rng.choice((0, 0, 1, 0xFF, machine.iram[2], machine.iram[address]))
    for name in ("ACC", "B", "DPL"):
        machine.sfr[name] = rng.choice((0, rng.randrange(256)))
    for pin in ("p1_4", "int0"):
        machine.drive(pin, 0, at=rng.randrange(CYCLES), duration=rng.randrange(CYCLES // 4))


def loop_program(seed: int) -> Case:
    writer = _LoopWriter(seed)
    writer.emit("ORG 0x0B | SETB 0x21.0 | MOV 0x32,A | MOV 0x33,PSW | MOV 0x34,0x31")
    writer.emit("RETI", "INC {address} | RETI", "MOV TH0,#0xFC | RETI")
    writer.emit("ORG 0x100 | helper:")
    writer.emit("", *_COUNTERS)
    writer.emit("RET | ORG 0x300 | start:")
    writer.emit("", "MOV SP,#0x50", "MOV SP,#0x50", "MOV SP,#0x7E", "MOV SP,#1")
    timer = "MOV TMOD,#1 | MOV TH0,#0xF8 | SETB TR0"
    writer.emit("", timer, f"{timer} | MOV IE,#0x82")
    writer.emit("main:")
    writer.loop()
    writer.emit("", "MOV {cell},A", "MOV {cell},#{byte}")
    writer.emit("CLR 0x21.0 | LJMP main")
    return Case(seed, writer.finish(), writer.rng.choice(("8031", "8032")), _prepare)
