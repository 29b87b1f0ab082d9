import json

import pytest
from support.cli import run_getc


def marked(output, caption):
    """The positions on one side of the drawing, as 1 where marked."""
    row = next(line for line in output.splitlines() if line.startswith(caption))
    return (
        " ".join(row.split("│")[at].replace(" ", "") for at in (1, 3, 5)).replace("█", "1").replace("·", "0")
    )


def test_the_drawing_shows_each_position_on_its_side():
    status, stdout, stderr = run_getc(
        "switches", "--freq", "870", "--channel", 26, "--no-invert", "--failsoft"
    )
    assert (status, stderr) == (0, "")
    assert marked(stdout, "OPEN (off)") == "00000010 00110000 01011001"
    assert marked(stdout, "CLOSED (on)") == "11111101 11001111 10100110"
    assert "setsFFFFFFFxFFFFxxxINNNNNxxS" in stdout.replace(" ", "")
    for meaning in ("870.0000 MHz", "26 (downlink)", "not inverted", "  forced"):
        assert meaning in stdout
    assert max(map(len, stdout.splitlines())) <= 80


@pytest.mark.parametrize("arguments", [[], ["--json"], ["--positions", "0x51 0x80 0x01"]])
def test_it_always_says_that_the_mapping_is_assumed(arguments):
    stdout = " ".join(run_getc("switches", *arguments).stdout.split())
    assert "our assumption" in stdout
    assert "counter before keying a real transmitter" in stdout


def test_json():
    report = json.loads(run_getc("switches", "--positions", "OCCCOCOC CCCCCCCO OOCCCCCC", "--json").stdout)
    del report["caution"]
    assert report == {
        "switches": {"S1": 0x51, "S2": 0x80, "S3": 0x03},
        "positions": "S1=10001010 S2=00000001 S3=11000000",
        "frequency_code": 81,
        "hz": 851_012_500,
        "channel": 3,
        "role": "site channel",
        "invert": True,
        "failsoft": False,
    }


def test_positions_that_make_no_sense_are_still_explained():
    status, stdout, _ = run_getc("switches", "--positions", "11111111 11111111 00000000")
    assert status == 0
    assert "invalid (code 2047 is over 1600)" in stdout
    assert "0 (reserved)" in stdout


def test_the_console_ends_number_is_marked_as_ours():
    assert "28 (console end, our assumption)" in run_getc("switches", "--channel", "28")[1]
    assert "26 (downlink)" in run_getc("switches", "--channel", "26")[1]


@pytest.mark.parametrize("other", [["--freq", "860"], ["--channel", "0"], ["--no-invert"], ["--failsoft"]])
def test_positions_cannot_be_mixed_with_settings(other):
    status, stdout, stderr = run_getc("switches", "--positions", "0x51 0x80 0x01", *other)
    assert (status, stdout) == (2, "")
    assert "--positions sets every switch" in stderr


def test_switches_is_another_name_for_positions():
    report = json.loads(run_getc("switches", "--switches", "0x52 0x80 0x03", "--json").stdout)
    assert (report["hz"], report["channel"]) == (851_025_000, 3)
