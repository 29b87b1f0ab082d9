"""The waveforms are built from LBI-31858's figures, and sigrok-cli writes most of the files."""

import json
import subprocess
import zipfile
from itertools import pairwise
from pathlib import Path

import pytest
from support.cli import run_getc
from support.programs import require

import getc
from getc.board.capture import source

WORD = 0x0C8213E3  # R 800, N 531, A 113: 851.0125 MHz
NAMES = ("DATA", "CLK", "LOAD ENABLE")
SYNTH_CHECKS = ("data_setup", "clock_high", "data_hold", "load_enable")


def load(word=WORD, *, at=6003.3, high=40.1, bits=32):
    """Changes as (microseconds, line, level)."""
    changes = []
    for bit in reversed(range(bits)):
        changes += [(at, 0, word >> bit & 1), (at + 40.1, 1, 1), (at + 40.1 + high, 1, 0)]
        at += 80.2 + high
    return [*changes, (at, 0, 0), (at + 10, 2, 1), (at + 20_010, 2, 0)]


def rows(changes, start=0, end=32_000, invert=0):
    levels, table = [invert] * 3, {start: [invert] * 3}
    for us, line, level in sorted(changes):
        levels[line] = level ^ invert
        if us < end:
            table[max(us, start)] = list(levels)
    return [*table.items(), (end, list(table.values())[-1])]


def vcd(table, names=NAMES):
    header = "".join(f"$var wire 1 {code} {name} $end\n" for code, name in zip("b#1", names, strict=True))
    body = "".join(f"#{round(us * 1000)}\n{a}b\n{b}#\n{c}1\n" for us, (a, b, c) in table)
    Path("bench.vcd").write_text(f"$timescale 1 ns $end\n{header}$enddefinitions $end\n{body}")
    return "bench.vcd"


def saleae(table, header="Time [s],DATA,CLK,LOAD ENABLE", comma=",", point=".", encoding="utf-8", end="\n"):
    lines = [comma.join([f"{us / 1e6:.9f}".replace(".", point), *map(str, x)]) for us, x in table]
    Path("digital.csv").write_bytes((end.join([header, *lines]) + end).encode(encoding))
    return "digital.csv"


def sampled(changes, rate, output="srzip", **window):
    samples = bytearray()
    table = rows(changes, **window)
    for (_, (a, b, c)), (until, _) in pairwise(table):
        samples += bytes([a | b << 1 | c << 2]) * (int((until - table[0][0]) * rate / 1e6) - len(samples))
    Path("raw").write_bytes(samples)
    sigrok, raw = require("sigrok-cli"), f"binary:numchannels=3:samplerate={rate}"
    subprocess.run([sigrok, "-i", "raw", "-I", raw, "-C", "0=DATA,1=CLK,2=LE", "-o", "a.sr"], check=True)
    if output == "srzip":
        return "a.sr"
    subprocess.run([sigrok, "-i", "a.sr", "-O", output, "-o", "export"], check=True)
    return "export"


def doubts(report):
    return [doubt.kind for doubt in report.doubts]


def assert_is_the_manuals(report):
    assert [(x.r, x.n, x.a, x.hz) for x in report.loads] == [(800, 531, 113, 851_012_500)]
    assert [report.checks[name].status for name in SYNTH_CHECKS] == ["pass"] * 4
    assert report.checks["load_enable"].mean_us == pytest.approx(20_000, abs=2)
    assert (report.verdict, report.checks["sync_pulse"].status) == ("pass", "not captured")


@pytest.mark.parametrize("rate", [500_000, 1_000_000, 3_000_000, 24_000_000])
@pytest.mark.parametrize(
    "output", ["srzip", "vcd", "csv", "csv:time=true", "csv:time=true:dedup=true:label=channel"]
)
def test_what_sigrok_writes(rate, output):
    report = getc.check_capture(sampled(load(), rate, output))
    assert_is_the_manuals(report)
    assert report.sample_period_us == pytest.approx(1e6 / rate, rel=1e-4)


@pytest.mark.parametrize(
    "style",
    [
        {},
        {"header": "Time[s], J6-11, J6-12, J6-15", "comma": ", ", "end": "\r\n"},
        {"header": "Time [s];mosi;SCK;LD_EN", "comma": ";", "point": ",", "encoding": "utf-8-sig"},
        {"header": "# bench\nTime [s]\tU20-16\tU20 pin 9\tload (U20-5)", "comma": "\t", "encoding": "utf-16"},
    ],
)
@pytest.mark.parametrize(("invert", "side"), [(0, "latch"), (1, "j6")])
def test_saleae_layouts_on_either_side(style, invert, side):
    table = [(us - 7000, levels) for us, levels in rows(load(), invert=invert)]  # as before a trigger
    report = getc.check_capture(saleae(table, **style))
    assert_is_the_manuals(report)
    assert report.side == side


def test_columns_in_another_order_with_a_row_of_units_and_remarks():
    lines = [f"{c},ok,{us / 1000:.6f},{b},{a}\n" for us, (a, b, c) in rows(load())]
    Path("sheet.csv").write_text("LE,Note,Time (ms),CLK,DATA\nbit,text,ms,bit,bit\n" + "".join(lines))
    assert_is_the_manuals(getc.check_capture("sheet.csv"))


def test_dates_as_times():
    lines = [f"2024-05-01T10:00:0{us / 1e6:.9f}+00:00,{a},{b},{c}\n" for us, (a, b, c) in rows(load())]
    Path("dated.csv").write_text("Time [s],DATA,CLK,LE\n" + "".join(lines))
    assert_is_the_manuals(getc.check_capture("dated.csv"))


def test_a_vcd_with_vectors_comments_and_unknown_levels():
    header = "$timescale\n\t100ps\n$end\n$var reg 8 0 bus [7:0] $end\n$var wire 1 b data $end\n"
    header += (
        "$var wire 1 #1 clk $end\n$var wire 1 bb le $end\n$enddefinitions $end\n$dumpvars\nxb x#1 xbb $end\n"
    )
    body = "".join(
        f"#{round(us * 1e4)}\nb{a} b\nb1010 0\n{b}#1\n$comment #1 $end\nb{c} bb\n"
        for us, (a, b, c) in rows(load())
    )
    Path("wave.vcd").write_text(header + body)
    assert_is_the_manuals(getc.check_capture("wave.vcd"))


@pytest.mark.parametrize("write", [vcd, saleae])
def test_the_size_of_blocks_changes_nothing(write, monkeypatch):
    path = write(rows([*load(), (7000, 2, 1), (7000.1, 2, 0)]))
    whole = getc.check_capture(path)
    for size in (97, 131):
        monkeypatch.setattr(source, "TEXT_BLOCK_BYTES", size)
        assert getc.check_capture(path) == whole


def test_our_own_vcd_matches_its_rom_at_the_captured_frequency():
    run_getc("run", "--freq", "866.5", "--for", "200ms", "--vcd", "ours.vcd")
    result = run_getc("timing", "--capture", "ours.vcd", "--json")
    found = json.loads(result.stdout)
    assert (result.status, found["loads"][0]["hz"], found["difference"]) == (0, 866_500_000, None)
    assert found["checks"]["bit_clock"]["status"] == "pass"


@pytest.mark.parametrize(("rate", "status"), [(9600, "pass"), (9700, "violation")])
def test_the_bit_rate_is_judged_more_finely_than_one_sample(rate, status):
    table = [(bit * 1e6 / rate // 4 * 4, [bit % 2]) for bit in range(500)]
    assert getc.check_capture(saleae(table, "Time [s],rf_tx")).checks["bit_clock"].status == status


def test_a_violation_fails():
    result = run_getc("timing", "--capture", sampled(load(high=50), 1_000_000))
    assert (result.status, "clock_high: 32 outside 36 us to 44 us" in result.stdout) == (1, True)


@pytest.mark.parametrize("rate", [5_000, 20_000, 50_000, 100_000, 200_000])
@pytest.mark.parametrize("high", [36.5, 43.5])
def test_slow_sampling_is_neither_a_pass_nor_a_violation(rate, high):
    report = getc.check_capture(sampled(load(high=high), rate))
    assert (report.verdict, doubts(report)) == ("inconclusive", ["too slow"])
    assert [x.word for x in report.loads] == [WORD] * (rate >= 100_000)


@pytest.mark.parametrize("period", [10, 100 / 3, 40])
def test_an_unstated_slow_rate_shows_in_the_times(period):
    report = getc.check_capture(saleae([(us // period * period, x) for us, x in rows(load())]))
    assert (report.verdict, doubts(report)) == ("inconclusive", ["too slow"])
    assert report.sample_period_us == pytest.approx(period, rel=1e-3)


@pytest.mark.parametrize("invert", [0, 1])
@pytest.mark.parametrize("us", [*range(6130, 9900, 470), 9855, 15_000])
def test_a_capture_cut_in_mid_word(us, invert):
    late = getc.check_capture(vcd(rows(load(), start=us, invert=invert)), sample_rate="10MHz")
    assert (late.verdict, doubts(late)[0]) == ("inconclusive", "starts mid-word")
    early = getc.check_capture(vcd(rows(load(), end=us, invert=invert)), sample_rate="10MHz")
    assert (early.verdict, doubts(early)) == ("inconclusive", ["ends mid-word"])


@pytest.mark.parametrize("line", [0, 1, 2])
def test_a_glitch_is_reported_and_left_out(line):
    report = getc.check_capture(sampled([*load(), (6140, line, 1), (6140.4, line, 0)], 10_000_000))
    assert (report.verdict, doubts(report)) == ("inconclusive", ["glitches"])
    assert [(x.word, x.clocks) for x in report.loads] == [(WORD, 32)]


def test_the_first_difference():
    other = getc.check_capture(vcd(rows(load(WORD ^ 0x100))), frequency="851.0125")
    assert (other.verdict, other.difference.message[:18]) == ("fail", "bit 24 of 32, in N")
    short = getc.check_capture(vcd(rows(load(bits=31))))
    assert (short.verdict, short.difference.kind, short.loads[0].status) == ("fail", "clocks", "short")
    slower = getc.check_capture(vcd(rows(load(high=43))))
    assert (slower.verdict, slower.difference.kind) == ("pass", "timing")
    assert getc.check_capture(vcd(rows(load())), b"\x80\xfe").difference.kind == "no load"


def test_channels_given_by_the_user_and_lines_left_out():
    path = vcd(rows(load() + load(at=40_000), end=70_000), ("D0", "D1", "D2"))
    two = ["timing", "--capture", path, "--signal", "data=D0", "--signal", "clk=1"]
    assert "A 113 = 851.0125 MHz, 2 times" in run_getc(*two, "--signal", "J6-15=d2").stdout
    assert run_getc(*two).status == 0
    assert run_getc(*two, "--require", "load_enable").status == 1
    assert "INCONCLUSIVE" in run_getc(*two, "--side", "j6").stdout
    assert "it has D0, D1, D2" in run_getc(*two[:3]).stderr


def test_still_lines_are_no_pass():
    assert doubts(getc.check_capture(vcd(rows([])))) == ["nothing seen"]


VCD_HEADER = "$timescale 1 us $end\n$var wire 1 ! clk $end\n$enddefinitions $end\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        ("hello\n", "not a capture"),
        ("PK\x03\x04 cut", "the zip archive is damaged"),
        ("$timescale 1 us $end\n", "line 1: the VCD header has no $enddefinitions"),
        (VCD_HEADER, "it holds no samples"),
        (VCD_HEADER + "#5 0!\n#4 1!\n", "line 5: '#4' goes back in time"),
        (VCD_HEADER + "#5 0!\n\n#6x 1!\n", "line 6: '#6x' is not a whole time"),
        (VCD_HEADER + "#5 0!\n?!\n", "line 5: '?!' is not a time"),
        ("clk,data\n0,1\n", "line 2: the rows have no time column"),
        ("Time [s],clk\n0.0,1\n\n0.1,3.3\n", "line 4: '3.3' under 'clk' is not a logic level"),
        ("Time [s],clk\n0.0,1\n0.1\n", "line 3: the first row has 2 values, and this has 1"),
        ("Time [s],clk\n0.0,1\n0.1\n0.", "line 3: the first row has 2 values, and this has 1"),
        ("Time [s],clk\n0.0,1\nnan,0\n", "line 3: 'nan' is not a time"),
        ("Time [s],clk\n0.0,1\n#N/A,0\n", "line 3: '#N/A' is not a time"),
        ("Time [s],clk,sck\n0.0,1,1\n", "both 'clk' and 'sck' could be synth_clk"),
    ],
)
def test_an_unreadable_capture_gets_one_line(content, cause):
    Path("bad").write_text(content)
    status, stdout, stderr = run_getc("timing", "--capture", "bad")
    assert (status, stdout, stderr.count("\n")) == (2, "", 1)
    assert stderr.startswith(f"getc: bad: {cause}")


@pytest.mark.parametrize(
    ("write", "stump"),
    [
        *((saleae, stump) for stump in ("0.0", "0.040000000,0", "0.040000000,0,0,")),
        *((vcd, stump) for stump in ("#", "#400", "1")),
        (lambda _: sampled(load(), 1_000_000, "csv"), "0,0"),
    ],
)
def test_a_file_cut_in_its_last_line_is_read_up_to_it(write, stump):
    path = Path(write(rows(load())))
    whole, text = run_getc("timing", "--capture", path.name), path.read_text()
    path.write_text(text + stump)
    warning = f"getc: warning: {path}: is cut short in line {len(text.splitlines()) + 1}, which is left out\n"
    assert "851.0125 MHz" in whole.stdout
    assert tuple(run_getc("timing", "--capture", path.name)) == (0, whole.stdout, warning)


def test_a_whole_last_row_needs_no_line_end():
    path = Path(saleae(rows(load())))
    path.write_text(path.read_text().rstrip())
    assert getc.check_capture(path).duration_us == 32_000


def test_a_session_with_a_chunk_missing():
    with zipfile.ZipFile(sampled(load(), 1_000_000), "a") as archive:
        archive.writestr("logic-1-3", b"\0")
    with pytest.raises(getc.FileError, match="chunk 'logic-1-2' of the samples is missing"):
        getc.check_capture("a.sr")
