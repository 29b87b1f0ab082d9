"""Results and flags, against Intel's definitions written out in whole numbers."""

from itertools import product

import pytest

CY, AC, OV = 0x80, 0x40, 0x04
EDGES = (0x00, 0x01, 0x04, 0x08, 0x0F, 0x7F, 0x80, 0xF8, 0xFF)

# Each way to reach the byte at 02, which is R2. R1 points at it.
OPERANDS = ("R2", "02h", "@R1")


def parity(byte):
    return byte.bit_count() & 1


def signed(byte):
    return byte - 256 if byte > 127 else byte


def outcome(a, *, cy=False, ac=False, ov=False):
    return a & 0xFF, CY * cy | AC * ac | OV * ov | parity(a & 0xFF)


def expected_sum(mnemonic, a, b, psw):
    carry = mnemonic != "ADD" and bool(psw & CY)
    sign = -1 if mnemonic == "SUBB" else 1
    whole = a + sign * (b + carry)
    low = a % 16 + sign * (b % 16 + carry)
    true_sum = signed(a) + sign * (signed(b) + carry)
    return outcome(whole, cy=not 0 <= whole < 256, ac=not 0 <= low < 16, ov=not -128 <= true_sum < 128)


@pytest.fixture
def results(load):
    """Runs code on each (A, operand, PSW) and returns each (A, PSW, B). The operand is in R2 and in B."""

    def run_on(code, inputs):
        m = load(f"""
            MOV R1,#2
            next: MOVX A,@DPTR | MOV R2,A | MOV B,A | INC DPTR | MOVX A,@DPTR | MOV R3,A | INC DPTR
            MOVX A,@DPTR | INC DPTR | MOV PSW,R3
            {code}
            MOV R3,PSW | MOVX @DPTR,A | INC DPTR | MOV A,R3 | MOVX @DPTR,A | INC DPTR
            MOV A,B | MOVX @DPTR,A | INC DPTR
            MOV A,DPL | CJNE A,#{6 * len(inputs) % 256},next
            MOV A,DPH | CJNE A,#{6 * len(inputs) // 256},next
        """)
        m.xram[: 6 * len(inputs)] = [byte for a, b, psw in inputs for byte in (b, psw, a, 0, 0, 0)]
        assert m.run(100_000, until_pc="done").reason == "until_pc"
        return {given: tuple(m.xram[6 * n + 3 : 6 * n + 6]) for n, given in enumerate(inputs)}

    return run_on


@pytest.mark.parametrize("operand", OPERANDS)
@pytest.mark.parametrize("mnemonic", ["ADD", "ADDC", "SUBB"])
def test_sums(results, mnemonic, operand):
    inputs = list(product(EDGES, EDGES, (0, CY | AC | OV)))
    expected = {(a, b, psw): (*expected_sum(mnemonic, a, b, psw), b) for a, b, psw in inputs}
    assert results(f"{mnemonic} A,{operand}", inputs) == expected


@pytest.mark.parametrize("constant", [0x01, 0x7F, 0xFF])
@pytest.mark.parametrize("mnemonic", ["ADD", "ADDC", "SUBB"])
def test_sums_with_a_constant(results, mnemonic, constant):
    inputs = list(product(EDGES, [0], (0, CY | AC | OV)))
    expected = {(a, b, psw): (*expected_sum(mnemonic, a, constant, psw), b) for a, b, psw in inputs}
    assert results(f"{mnemonic} A,#{constant}", inputs) == expected


@pytest.mark.parametrize(
    ("code", "a", "psw"),
    [
        ("MOV A,#08h | ADD A,#08h", 0x10, AC | 1),
        ("MOV A,#04h | ADD A,#04h", 0x08, 1),
        ("MOV A,#80h | SUBB A,#01h", 0x7F, AC | OV | 1),
        ("SETB C | SUBB A,#7Fh", 0x80, CY | AC | 1),
        ("SETB C | ADDC A,#0FFh", 0x00, CY | AC),
        ("SETB C | ADDC A,#7Fh", 0x80, AC | OV | 1),
        ("MOV A,#92h | ADD A,#93h | DA A", 0x85, CY | OV | 1),
        ("MOV A,#99h | ADD A,#01h | DA A", 0x00, CY),
        ("MOV A,#0FAh | DA A", 0x60, CY),
    ],
)
def test_worked_examples(run, code, a, psw):
    m = run(code)
    assert (m.sfr["ACC"], m.sfr["PSW"]) == (a, psw)


def test_decimal_adjust_of_every_byte(results):
    def adjusted(a, psw):
        if a % 16 > 9 or psw & AC:
            a += 0x06
        if a // 16 > 9 or psw & CY:
            a += 0x60
        return outcome(a, cy=a > 255 or bool(psw & CY), ac=bool(psw & AC), ov=bool(psw & OV))

    inputs = list(product(range(256), [0], (0, CY, AC | OV, CY | AC)))
    assert results("DA A", inputs) == {(a, b, psw): (*adjusted(a, psw), b) for a, b, psw in inputs}


def test_decimal_sums(results):
    pairs = list(product((0, 1, 9, 10, 19, 50, 58, 91, 99), repeat=2))
    inputs = [(int(str(a), 16), int(str(b), 16), 0) for a, b in pairs]
    sums = [int(f"{a:x}") + 100 * bool(psw & CY) for a, psw, _ in results("ADD A,R2 | DA A", inputs).values()]
    assert sums == [a + b for a, b in pairs]


def test_multiply(results):
    inputs = list(product(EDGES, EDGES, [CY | AC | OV]))
    expected = {(a, b, psw): (*outcome(a * b, ac=True, ov=a * b > 255), a * b >> 8) for a, b, psw in inputs}
    assert results("MUL AB", inputs) == expected


def test_divide(results):
    inputs = list(product(EDGES, EDGES, (0, CY | OV)))
    expected = {
        (a, b, psw): (*outcome(a // b), a % b) if b else (*outcome(a, ov=True), 0) for a, b, psw in inputs
    }
    assert results("DIV AB", inputs) == expected


@pytest.mark.parametrize(
    ("code", "rule"),
    [
        ("INC A", lambda a, b, c: (a + 1, c)),
        ("DEC A", lambda a, b, c: (a - 1, c)),
        ("CPL A", lambda a, b, c: (255 - a, c)),
        ("SWAP A", lambda a, b, c: (a % 16 * 16 + a // 16, c)),
        ("RL A", lambda a, b, c: (a * 2 + a // 128, c)),
        ("RR A", lambda a, b, c: (a // 2 + a % 2 * 128, c)),
        ("RLC A", lambda a, b, c: (a * 2 + c, a > 127)),
        ("RRC A", lambda a, b, c: (a // 2 + c * 128, a % 2)),
        ("ANL A,R2", lambda a, b, c: (a & b, c)),
        ("ORL A,@R1", lambda a, b, c: (a | b, c)),
        ("XRL A,B", lambda a, b, c: (a ^ b, c)),
        ("CJNE A,B,$+3", lambda a, b, c: (a, a < b)),
        ("CJNE R2,#80h,$+3", lambda a, b, c: (a, b < 0x80)),
        ("CJNE @R1,#08h,$+3", lambda a, b, c: (a, b < 8)),
        ("CJNE A,#7Fh,$+4 | INC A", lambda a, b, c: (a + (a == 0x7F), a < 0x7F)),
        ("DJNZ R2,$+3 | CLR A", lambda a, b, c: (a * (b != 1), c)),
        ("JZ $+3 | CPL C", lambda a, b, c: (a, c ^ (a != 0))),
        ("JNC $+3 | CLR A", lambda a, b, c: (a * (not c), c)),
        ("ANL C,/ACC.0", lambda a, b, c: (a, c and not a % 2)),
        ("ORL C,B.7", lambda a, b, c: (a, c or b > 127)),
        ("MOV ACC.0,C", lambda a, b, c: (a // 2 * 2 + c, c)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_rest_leave_ac_and_ov_alone(results, code, rule):
    inputs = list(product(EDGES, (0x01, 0x80), (0, CY | AC | OV)))
    expected = {}
    for a, b, psw in inputs:
        result, carry = rule(a, b, bool(psw))
        expected[a, b, psw] = (*outcome(result, cy=carry, ac=bool(psw), ov=bool(psw)), b)
    assert results(code, inputs) == expected


def test_parity_of_every_byte(results):
    inputs = [(a, 0, 0) for a in range(256)]
    assert [psw for _, psw, _ in results("NOP", inputs).values()] == [parity(a) for a in range(256)]


@pytest.mark.parametrize(
    "write", ["MOV PSW,#0", "ANL PSW,#0", "CLR P", "CPL P", "MOV P,C", "JBC P,$+3", "PUSH B | POP PSW"]
)
def test_parity_cannot_be_written(run, write):
    assert run(f"MOV A,#1 | {write} | MOV 30h,PSW").iram[0x30] == 1


@pytest.mark.parametrize("change", ["INC ACC", "SETB ACC.3", "MOV ACC,#7", "XCH A,SP", "PUSH SP | POP ACC"])
@pytest.mark.parametrize(
    "read",
    ["MOV 30h,PSW", "PUSH PSW | POP 30h", "JNB P,done | INC 30h", "MOV C,P | CLR A | RLC A | MOV 30h,A"],
)
def test_parity_follows_every_change_of_the_accumulator(run, change, read):
    assert run(f"{change} | {read}").iram[0x30] == 1
