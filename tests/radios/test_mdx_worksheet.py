"""CHIRP's CSV, and the worksheet."""

import json
import re
from pathlib import Path

import pytest
from support.cli import run_getc
from support.mdx import play, signal

from getc.radios import mdx_worksheet, read_chirp

CHIRP = Path(__file__).parent / "fixtures/chirp.csv"
TEXT = CHIRP.read_text()


@pytest.fixture
def saved(tmp_path):
    def save(text, name="channels.csv"):
        (tmp_path / name).write_bytes(text.encode())
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        "\ufeff" + TEXT.replace("\n", "\r\n"),
        TEXT.replace(",", ";").replace(".", ","),
        "My channels\n\n" + TEXT.replace("\n3", "\n\n,,,\n3") + "6,,,\n",
        TEXT.lower(),
        TEXT.replace(",023", ",23").replace(",-,", ",'-,").replace("123.0", "123"),
    ],
)
def test_chirp_as_people_save_it(text, saved):
    assert [
        (c.number, c.rx_hz, c.tx_hz, c.tx_guard, c.rx_guard, c.scan) for c in read_chirp(saved(text))
    ] == [
        (1, 146_520_000, 146_520_000, None, None, True),
        (2, 146_940_000, 146_340_000, "I023", "I023", False),
        (3, 147_060_000, 147_660_000, "118.8", None, True),
        (4, 145_506_250, 144_600_000, "123.0", "123.0", True),
        (5, 145_800_000, None, "88.5", "I754", True),
    ]


@pytest.mark.parametrize(
    ("mode", "sent", "received"),
    [
        ("Tone->Tone", "100.0", "110.9"),
        ("DTCS->Tone", "I025", "110.9"),
        ("DTCS->DTCS", "I025", "071"),
        ("->DTCS", None, "071"),
        ("->Tone", None, "110.9"),
        ("DTCS->", "I025", None),
    ],
)
def test_cross_modes(mode, sent, received, saved):
    heading = "Frequency,Tone,rToneFreq,cToneFreq,DtcsCode,RxDtcsCode,DtcsPolarity,CrossMode"
    (channel,) = read_chirp(saved(f"{heading}\n154,Cross,100.0,110.9,025,071,RN,{mode}"))
    assert (channel.tx_guard, channel.rx_guard) == (sent, received)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("146.520000", "446.0", "line 2: Frequency: .* the nearest is 174.0000"),
        ("146.520000", "160.0", "channel 1: .* outside the low split"),
        ("TSQL", "TSQL-R", "line 5: unknown Tone 'TSQL-R'; did you mean 'TSQL'"),
        ("754", "750000", "line 6: RxDtcsCode"),
        ("\n5,", "\n4,", "line 6: Location 4 is given twice"),
        ("-,0.600000", "-,600", "line 3: Offset"),
        (",FM,6", ",AM,6", "line 5: unknown Mode"),
    ],
)
def test_errors_are_one_line(old, new, message, saved):
    result = run_getc("radio", "mdx", "worksheet", saved(TEXT.replace(old, new)))
    assert (result.status, result.stderr.count("\n")) == (2, 1)
    assert re.search(message, result.stderr)


def test_the_worksheet(saved):
    """MDX manual, Specifications, for the split and steps."""
    text = run_getc("radio", "mdx", "worksheet", saved(TEXT.replace("HILL", "HI\x1bLL"))).stdout
    assert all(words in text for words in ("cannot write to an MDX", "low split", "HI\\x1bLL"))
    rows = json.loads(run_getc("radio", "mdx", "worksheet", CHIRP, "--json").stdout)["channels"]
    assert [row["steps_hz"] for row in rows] == [[5000], [5000], [5000], [6250], [5000]]


@pytest.mark.parametrize(
    ("tones", "mains", "expected"),
    [
        ("118.8 179.9 100.0 151.4", 60, ["118.8 .*hum", "179.9 .*hum"]),
        ("118.8 179.9 100.0 151.4", 50, ["100.0 .*hum", "151.4 .*hum"]),
        ("127.3 131.8 141.3", 60, ["127.3 .* 131.8 .*adjacent"]),
        ("97.4 160.0", 60, ["97.4 .*RS-220", "160.0 .*156.7 and 162.2"]),
    ],
)
def test_warnings(tones, mains, expected, saved):
    """MDX manual, the notes of Table 1."""
    path = saved("Frequency,Tone,cToneFreq\n" + "\n".join(f"154,TSQL,{tone}" for tone in tones.split()))
    warnings = mdx_worksheet(path, mains=mains).warnings
    assert all(re.match(*pair) for pair in zip(expected, warnings, strict=True))


def test_tones_above_1000_hz_are_rounded(saved):
    """MDX manual, the note of Motorola Format."""
    radio = 'channel = {number = 1, mhz = 154}\ntone_table = {format = "motorola", a = 1153.4, b = 879.0}'
    sheet = mdx_worksheet(saved(f'model = "mdx"\nduration = "1s"\n[[radio]]\n{radio}', "mdx.toml"))
    assert sheet.tone_tables[0]["tones_hz"] == {"a": 1153, "b": 879.0}


@pytest.mark.parametrize(
    ("case", "number"),
    [("quiet", 1), ("quiet", 4), ("quiet", 7), ("crowded", 8), ("crowded", 4), ("busy", 1), ("busy", 8)],
)
def test_the_worst_time_to_notice_is_the_models(case, number, saved):
    rows = [f"{n},{154 + n / 40:.3f},{'TSQL' * (n in (1, 4))},127.3" for n in range(1, 9)]
    path = saved("\n".join(["Location,Frequency,Tone,cToneFreq", *rows]))
    others = {
        "quiet": [],
        "crowded": [signal(0, n, 900, guard=156.7) for n in (1, 4) if n != number],
        "busy": [signal(0, 3, 900)],
    }[case]

    def wait(start):
        events = [*others, signal(f"{start:.6f}", number, 5)]
        run = play([], *events, chirp=path, scanning=True, scan={"p1": 1, "p2": 8}, duration="8s")
        return next(event.seconds for event in run.find("scan_stopped") if event.channel == number) - start

    # A call at the worst moment just misses the look that found the one before.
    slot = 0.175 if number in (1, 4) else 0.032 if case == "busy" else 0.015
    start, waits = 1.0001, []
    for _ in range(4):
        waits.append(wait(start))
        start += waits[-1] - slot + 0.0001
    stated = mdx_worksheet(path, p1=1, p2=8).channels[number - 1][f"notice_{case}_ms"]
    assert max(waits) * 1000 == pytest.approx(stated - 0.1)
