"""Intel's names for the registers, as addresses, and for their bits and the pins, as masks."""

from getc.mcs51.registers import SFRS_8032


def _addresses(names: str) -> list[int]:
    return [SFRS_8032[name] for name in names.split()]


def _bits(count: int, first: int = 0) -> list[int]:
    return [1 << bit for bit in range(first, first + count)]


ACC, B, PSW, SP, DPL, DPH = _addresses("ACC B PSW SP DPL DPH")
P0, P1, P2, P3 = PORTS = _addresses("P0 P1 P2 P3")
TCON, TMOD, TL0, TH0, TL1, TH1 = _addresses("TCON TMOD TL0 TH0 TL1 TH1")
T2CON, TL2, TH2, RCAP2L, RCAP2H = _addresses("T2CON TL2 TH2 RCAP2L RCAP2H")
SCON, SBUF, PCON, IE, IP = _addresses("SCON SBUF PCON IE IP")

# PSW
PARITY, F1, OV, RS0, RS1, F0, AC, CY = _bits(8)
# TCON
IT0, IE0, IT1, IE1, TR0, TF0, TR1, TF1 = _bits(8)
# Each half of TMOD
M0, M1, C_T, GATE = _bits(4)
# T2CON
CP_RL2, C_T2, TR2, EXEN2, TCLK, RCLK, EXF2, TF2 = _bits(8)
# SCON
RI, TI, RB8, TB8, REN, SM2, SM1, SM0 = _bits(8)
# PCON
IDL, PD, SMOD = 0x01, 0x02, 0x80
# IE
EA = 0x80

# A word of pins has P0 in its low byte and P3 in its high byte.
T2, T2EX = _bits(2, first=8)
RXD, TXD, INT0, INT1, T0, T1 = _bits(6, first=24)
