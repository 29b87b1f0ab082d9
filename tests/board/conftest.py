import re
from functools import cache

import pytest
from support.assembler import assemble

import getc

_ADDRESSES = {"U20": 0xA800, "U21": 0xB000, "U38": 0xB800, "U4": 0xA080, "U19": 0xA100, "MODEM_BOARD": 0xA1E7}


@cache
def _assemble(source):
    source = re.sub(r"OUT ([^,]+),([^|\n]+)", r"MOV DPTR,#\1 | MOV A,#\2 | MOVX @DPTR,A ", source)
    source = re.sub(r"\bIN ([^|\n]+)", r"MOV DPTR,#\1 | MOVX A,@DPTR ", source)
    source = re.sub(rf"\b({'|'.join(_ADDRESSES)})\b", lambda name: str(_ADDRESSES[name[0]]), source)
    return assemble(f"{source}\ndone: SJMP $")


@pytest.fixture
def boot():
    """Makes a board that runs some source, and takes it to the end of its reset in cycle 4608.

    The source can use the names of parts as addresses, `OUT address,byte` (5 cycles) and `IN address`
    (4 cycles, to A). It ends with `done: SJMP $`.
    """

    def make(source="", **options):
        board = getc.Board(_assemble(source), **options)
        board.wait_for_signal("reset", 0, within_ms=100)
        return board

    return make


@pytest.fixture
def run(boot):
    """Boots, and runs to `done`."""

    def run_to_end(source, **options):
        board = boot(source, **options)
        assert board.run(ms=1500, until_pc=_assemble(source).labels["done"]).reason == "until_pc"
        return board

    return run_to_end
