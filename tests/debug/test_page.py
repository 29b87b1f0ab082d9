"""docs/debugger.md. Addresses, lines and cycles are left out, since they move with the stub ROM."""

import re

import pytest
from debug.walkthrough import PAGE, TRANSCRIPT, command_table, with_fresh_transcripts

from getc.debug.commands.showing import TOPICS

# In order. The numbers are the manual's.
FACTS = [
    "5.00 ms  reset released\ncycle 4,608 (5,000.0 us)",
    "in main at main.c:",
    "switches read: 851.0125 MHz, channel 1",
    "in synth_load at synth.c:",
    "frequency_code = 81 ",
    "in main at main.c:",
    "00001100100000 .......... ....... .  14 of 32 bits\nR 800 ",
    "00001100100000 10000..... ....... .  19 of 32 bits",
    "synthesizer load 0C8213E3: R 800, N 531, A 113 = 851.0125 MHz",
    "synth_ld_en rose",
    "synth_ld_en fell",
    " cycles (20,",
    "851.0125 MHz, locked",
    "in synth_shift at synth.c:",
    "; write latch U20",
    "synth_ld_en rose",
    "reset: button S4",
    "R 800, N 531, A 112 = 851.0000 MHz",
]


@pytest.fixture
def page():
    return PAGE.read_text(encoding="utf-8")


@pytest.mark.parametrize("version", [str, with_fresh_transcripts], ids=["as printed", "as run"])
def test_the_walk_through(page, version):
    rest = "".join(TRANSCRIPT.findall(version(page)))
    for fact in FACTS:
        assert fact in rest
        rest = rest.partition(fact)[2]


def test_the_reference_is_complete(page):
    assert command_table() in page
    assert re.findall(r"`(\w+)", re.search(r"\| TOPIC \|.*", page)[0]) == TOPICS


def test_the_python_example(page):
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(example, {})
