import subprocess

import pytest
from support.assembler import assemble
from support.programs import require

import getc
from getc.mcs51.symbols import Symbol, Symbols

# Tests name these lines by number. SDCC gives the `for` line only the code that closes the loop.
C_PROGRAM = """\
#include <8051.h>
volatile unsigned char ticks;
unsigned int total;
__xdata struct { unsigned char kind; int level; } queue[3];
__bit ready;
void tick(void) __interrupt(1)
{
    ticks++;
}
unsigned int scaled(unsigned int value)
{
    value *= total + 3;
    return value + 1;
}
unsigned char sum_to(unsigned char n) __reentrant
{
    volatile unsigned char room[6];
    room[0] = n;
    if (n)
        room[0] += sum_to(n - 1);
    return room[0];
}
void main(void)
{
    unsigned char i;
    TMOD = 2; TH0 = TL0 = 200; TR0 = ET0 = EA = 1;
    total = scaled(5); /* [bold]\033[2J */
    for (i = 0; i < 3; i++)
        queue[i].level = -i;
    ready = 1;
    total += sum_to(3);
    while (ticks < 100);
    EA = 0;
    for (;;);
}
"""


@pytest.fixture(autouse=True)
def _own_command_history(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture(scope="session")
def c_image(tmp_path_factory):
    folder = tmp_path_factory.mktemp("c")
    (folder / "demo.c").write_text(C_PROGRAM)
    subprocess.run([require("sdcc"), "--debug", "demo.c"], cwd=folder, check=True, capture_output=True)
    return folder / "demo.ihx"


@pytest.fixture
def in_c(c_image):
    """A debugger at the start of the C program's main."""
    debugger = getc.Debugger(getc.Machine(c_image))
    debugger.execute("advance main")
    return debugger


@pytest.fixture
def debugging():
    """Makes a debugger on assembly source, whose labels become symbols."""

    def make(source, kind=getc.Machine, **options):
        program = assemble(source)
        symbols = Symbols(Symbol(name, address) for name, address in program.labels.items())
        return getc.Debugger(kind(bytes(program), symbols=symbols, **options))

    return make
