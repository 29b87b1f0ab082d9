"""Scenario files: what they mean, how they may be saved, and what is said of a bad one."""

import tomllib
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import getc
from getc.scenario import model
from getc.scenario.reading import STORY, TOP_KEYS, read_scenario

VERSION_1 = Path(__file__).with_name("scenarios") / "version_1.toml"
SECOND = 921_600
CALL = '[[event]]\nat = "1s"\ndo = "call"\nradio = 5\ngroup = 6\n'


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(content):
        Path("s.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return "s.toml"

    return write


def refusal(path):
    with pytest.raises(getc.FileError) as caught:
        getc.Site(path)
    return str(caught.value)


def test_version_1_means_what_it_did():
    image, profile = (str(VERSION_1.with_name(name)) for name in ("loop.hex", "profile.toml"))
    assert read_scenario(VERSION_1) == model.Scenario(
        site_id=21,
        channels=6,
        duration=8 * SECOND,
        seed=7,
        trunking="auto",
        call_sign="KAB1234",
        bit_errors=model.BitErrors(0.001, 0.002, 0.0001),
        traffic=model.Traffic(
            0.5, 50, 10, 737_280, SECOND, 5 * SECOND, 0.1, 0.05, 0.15, 0.2, 0.25, 0.3, 0.01
        ),
        boards=(model.BoardSetup(6, image, 860_012_500, True, {"J13": "open"}, profile),),
        radios=(model.Radio(4321, 1234, 1_382_400, 3),),
        events=(
            model.Patch(at=SECOND // 2, patch=900, groups=(11, 12)),
            model.PlaceCall(9193, "group", 1234, "voice-guard", True, 2 * SECOND, at=SECOND),
            model.PlaceCall(0, "radio", 4321, length=SECOND, at=2 * SECOND),
            model.PlaceCall(106, "telephone", length=SECOND, at=2 * SECOND),
            model.Fail("synthesizer", 5, at=3 * SECOND),
            model.Repair("synthesizer", 5, at=4 * SECOND),
            model.Patch(at=5 * SECOND, patch=900, groups=()),
            model.Identify(4, at=6 * SECOND),
            model.AskSite(at=7 * SECOND),
        ),
    )
    assert getc.Site(VERSION_1).boards[6].code[0:2] == b"\x80\xfe"


def test_the_page_names_every_key_and_part():
    page = (Path(__file__).parents[2] / "docs/site.md").read_text(encoding="utf-8")
    table = tomllib.loads(VERSION_1.read_text())
    assert set(table) == set(TOP_KEYS)
    tables = [table["bit_errors"], table["traffic"], *table["board"], *table["radio"], *table["event"]]
    names = {key for its in tables for key in its} | {event["do"] for event in table["event"]}
    assert [name for name in (*names, *model.Part.__args__) if f"`{name}`" not in page] == []


SAVED = {
    "BOM and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "curly quotes": lambda text: text.replace('= "', "= \u201c").replace('"', "\u201d"),
    "capitals": str.upper,
    "hyphens": lambda text: text.replace("_", "-"),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_however_it_was_saved(write, save):
    assert read_scenario(write(save(STORY.read_text()))) == read_scenario(STORY)


@pytest.mark.parametrize(
    ("typed", "name"), [("roms\\a.bin", "roms/a.bin"), ("Al\u2019s.bin", "Al\u2019s.bin")]
)
def test_paths_as_typed(write, typed, name):
    Path("roms").mkdir()
    Path(name).write_bytes(b"\x80\xfe")
    assert read_scenario(write(f"[[board]]\nchannel = 1\nimage = '{typed}'")).boards[0].image == name


BAD = [
    ("\nchanels = 5", "line 2: unknown key 'chanels'; did you mean 'channels'?"),
    ("channels = 21", "line 1: channels: 21 is outside 1 to 20; the nearest is 20"),
    ("site_id = -1", "line 1: site_id: -1 is outside 0 to 31; the nearest is 0"),
    ('channels = "4"', "line 1: channels: expected a whole number from 1 to 20, not '4'; the nearest is 4"),
    ("channels = inf", "the nearest is 20"),
    ("version = 2", "line 1: version: 2 is not a format that this release reads; it reads 1"),
    ("duration = 4", "line 1: duration: duration 4 needs a unit"),
    ('duration = "25h"', "the nearest is the limit, 24h"),
    ("duration = 4s", "(at line 1, column 13); write '4s' in quotes"),
    ("\n \n", "is empty"),
    ("a = " + "[" * 5000, "nested too deeply"),
    ('"\\u001b[2J" = 1', "unknown key '\\x1b[2J'"),
    ("[traffic]\n# radios = 5\nradios = 1", "line 3: traffic: radios: 1 is outside 2 to 16383"),
    (
        '[bit_errors]\ninbound = "1%"',
        "line 2: bit_errors: inbound: expected a number from 0 to 0.5, not '1%'; the nearest is 0.01",
    ),
    (
        CALL + CALL.replace("5", "16384"),
        "line 9: [[event]] number 2: radio: 16384 is outside 1 to 16383; the nearest is 16383",
    ),
    (
        CALL.replace("6", "2048"),
        "line 5: [[event]] number 1: group: 2048 is outside 0 to 2047; the nearest is 2047",
    ),
    (
        CALL.replace("1s", "9s"),
        "line 2: [[event]] number 1: at: 9.000 s is after the end; the nearest is the duration, 5.000 s",
    ),
    (
        CALL.replace("call", "cal"),
        "line 3: [[event]] number 1: do: unknown action 'cal'; did you mean 'call'?",
    ),
    (CALL + CALL.replace("group = 6", ""), "line 6: [[event]] number 2: a call needs one of group"),
    (CALL + 'duration = "9s"', "line 6: [[event]] number 1: duration belongs at the top"),
    (
        'event = [\n{at = "1s", do = "ask-site"},\n{at = "1s", do = "fail", what = "bord"},\n]',
        "line 3: [[event]] number 2: what: unknown part 'bord'; did you mean 'board'?",
    ),
    (
        "[[board]]\nchannel = 25",
        "line 2: [[board]] number 1: channel: there is no board 25, only 1 to 5, 26 and 28; "
        "the nearest is 26",
    ),
    ("downlink = false\n[[board]]\nchannel = 26", "only 1 to 5; the nearest is 5"),
    ("[[radio]]\nid = 1\n[[radio]]\nid = 1", "line 3: [[radio]] number 2: id 1 has been given already"),
    (
        '[[board]]\nchannel = 2\nimage = "no.hex"',
        "line 3: [[board]] number 1: image: there is no file no.hex",
    ),
    ('[[board]]\nchannel = 2\nprofile = "no.toml"', "line 3: [[board]] number 1: profile: there is no file"),
    ('[[board]]\nchannel = 2\nprofile = "s.toml"', "board 2: s.toml: a profile must say 'version = 1'"),
    ('[[board]]\nchannel = 2\nimage = "."', "board 2: .: cannot read"),
    ('[[board]]\nchannel = 2\nfrequency = "851.02"', "the nearest are 851.0125 and 851.0250 MHz"),
    ('[[board]]\nchannel = 2\nfrequency = "851.0125"', "board 2: has the same frequency as board 1"),
]


@pytest.mark.parametrize(("text", "expected"), BAD, ids=[expected[:40] for _, expected in BAD])
def test_a_bad_one_gets_one_line(write, text, expected):
    message = refusal(write(text))
    assert expected in message
    assert message.startswith("s.toml: ")
    assert message.isprintable()


def test_a_damaged_image(write):
    Path("bad.hex").write_text(":0200000080FE81\n:00000001FF\n")
    assert refusal(write('[[board]]\nchannel = 3\nimage = "bad.hex"')).startswith("s.toml: board 3: bad.hex")


def test_keywords_replace_keys_and_take_the_blame(write):
    assert read_scenario(write("Seed = 1"), {"seed": 2}).seed == 2
    with pytest.raises(getc.InvalidValue, match=r"^seed: -1 is outside"):
        read_scenario(write("seed = 1"), {"seed": -1})


def many(header, count):
    if header == "inline":
        return "event = [" + '{at="1s",do="ask-site"},' * count + "]"
    return f'{header}\nat="1s"\ndo="ask-site"\n' * count


@pytest.mark.parametrize("header", ["[[event]]", '\t[[ "Event" ]] # next', "inline"])
def test_too_many_events_are_refused_without_parsing(write, header):
    # If it were parsed, the last line would be the complaint.
    message = refusal(write(many(header, 100_001) + "\nnot TOML"))
    assert "[[event]] number 100,001: too many events; the limit is 100,000" in message


def test_too_many_events_from_python():
    with pytest.raises(getc.InvalidValue, match="the limit is 100,000"):
        getc.Site(event=[{"at": "1s", "do": "ask-site"}] * 100_001)


def test_the_most_events_are_accepted(write):
    text = "# [[event]]\n[[radio]]\nid = 1\n" + many("[[event]]", 100_000)
    assert len(read_scenario(write(text)).events) == 100_000


LINES = [line for line in VERSION_1.read_text().split("\n") if not line.startswith(("image", "profile"))]
VALUES = [
    "0",
    "-1",
    "1e400",
    "nan",
    "true",
    '""',
    '"\\u0000"',
    '"-1s"',
    "[]",
    "[[1]]",
    "{}",
    "{a = 1}",
    "07:32:00",
    "9" * 5000,
]


@settings(deadline=None, database=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, len(LINES) - 1), st.sampled_from(VALUES) | st.text(max_size=8))
def test_no_value_raises_anything_else(write, number, value):
    lines = [
        *LINES[:number],
        f"{LINES[number].partition(' =')[0].strip('[]')} = {value}",
        *LINES[number + 1 :],
    ]
    with suppress(getc.FileError):
        getc.Site(write("\n".join(lines)))
