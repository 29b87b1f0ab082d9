"""Intel's names for the special function registers, their bits and the vectors."""

SFRS = {
    "P0": 0x80,
    "SP": 0x81,
    "DPL": 0x82,
    "DPH": 0x83,
    "PCON": 0x87,
    "TCON": 0x88,
    "TMOD": 0x89,
    "TL0": 0x8A,
    "TL1": 0x8B,
    "TH0": 0x8C,
    "TH1": 0x8D,
    "P1": 0x90,
    "SCON": 0x98,
    "SBUF": 0x99,
    "P2": 0xA0,
    "IE": 0xA8,
    "P3": 0xB0,
    "IP": 0xB8,
    "PSW": 0xD0,
    "ACC": 0xE0,
    "B": 0xF0,
}
SFRS_8032 = SFRS | {"T2CON": 0xC8, "RCAP2L": 0xCA, "RCAP2H": 0xCB, "TL2": 0xCC, "TH2": 0xCD}


def _bits_of(register: str, names_from_bit_0: str) -> dict[str, int]:
    base = SFRS_8032[register]
    return {name: base + bit for bit, name in enumerate(names_from_bit_0.split()) if name != "-"}


BITS = (
    _bits_of("TCON", "IT0 IE0 IT1 IE1 TR0 TF0 TR1 TF1")
    | _bits_of("SCON", "RI TI RB8 TB8 REN SM2 SM1 SM0")
    | _bits_of("IE", "EX0 ET0 EX1 ET1 ES - - EA")
    | _bits_of("P3", "RXD TXD INT0 INT1 T0 T1 WR RD")
    | _bits_of("IP", "PX0 PT0 PX1 PT1 PS - - -")
    | _bits_of("PSW", "P F1 OV RS0 RS1 F0 AC CY")
)
BITS_8032 = (
    BITS
    | _bits_of("P1", "T2 T2EX - - - - - -")
    | _bits_of("IE", "- - - - - ET2 - -")
    | _bits_of("IP", "- - - - - PT2 - -")
    | _bits_of("T2CON", "CP_RL2 C_T2 TR2 EXEN2 TCLK RCLK EXF2 TF2")
)

VECTORS = {"reset": 0x00, "int0": 0x03, "timer0": 0x0B, "int1": 0x13, "timer1": 0x1B, "serial": 0x23}
VECTORS_8032 = VECTORS | {"timer2": 0x2B}
