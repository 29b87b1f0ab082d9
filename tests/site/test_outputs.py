"""A site's VCD, WAV, plot and report. sigrok and sox judge the files."""

import re
import subprocess
import wave
from array import array
from collections import defaultdict
from itertools import pairwise

import pytest
from support.programs import require

import getc
from getc.scenario.reading import STORY

SYNC = f"{0x555557125555:048b}"


def samples_of(path):
    with wave.open(str(path)) as file:
        assert (file.getframerate(), file.getsampwidth(), file.getnchannels()) == (48_000, 2, 1)
        return array("h", file.readframes(file.getnframes()))


def words_at(bits, start):
    """Checks the three copies and the BCH remainder, with none of the package's code."""
    for offset in (start + 48, start + 168):
        first, second, third = (int(bits[offset + n : offset + n + 40], 2) for n in (0, 40, 80))
        assert first == third == second ^ (2**40 - 1)
        remainder = first
        for shift in reversed(range(28)):
            remainder ^= (0x1539 << shift) * (remainder >> (shift + 12) & 1)
        assert remainder == 0
        yield first >> 12


def test_the_wav_holds_unbroken_frames(tmp_path):
    site = getc.Site(STORY)
    with site.record_wav(tmp_path / "a.wav"):
        site.run()
    samples = samples_of(tmp_path / "a.wav")
    assert len(samples) == 6 * 48_000
    assert not any(samples[:480])
    assert max(abs(a - b) for a, b in pairwise(samples)) < 0.75 * max(samples)

    bits = "".join("01"[sample > 0] for sample in samples[2::5])
    starts = [found.start() for found in re.finditer(SYNC, bits)]
    assert starts[0] < 9600
    assert starts == list(range(starts[0], len(bits) - 47, 288))
    words = [word for start in starts if start + 288 <= len(bits) for word in words_at(bits, start)]
    site_ids = [word for word in words if word >> 20 == 0xFD]
    assert {word & 0x1F for word in site_ids} == {21}
    assert [word >> 6 & 1 for word in (site_ids[0], site_ids[-1])] == [0, 1]  # failsoft


def test_a_wav_between_ticks_is_that_part_of_the_whole(tmp_path):
    site = getc.Site(channels=2)
    with site.record_wav(tmp_path / "whole.wav"):
        site.run(ms=500)
        with site.record_wav(tmp_path / "part.wav"):
            site.run(ms=200)
        site.run(ms=100)
    whole, part = samples_of(tmp_path / "whole.wav"), samples_of(tmp_path / "part.wav")
    assert len(part) == 9600
    assert part[:-5] == whole[24_000:33_595]
    assert abs(part[-3]) > 10_000


def test_sox_reads_the_wav(tmp_path):
    site = getc.Site(channels=2)
    with site.record_wav(tmp_path / "a.wav"):
        site.run(ms=500)
    done = subprocess.run([require("sox"), tmp_path / "a.wav", "-n", "stat"], capture_output=True, text=True)
    assert re.search(r"Length \(seconds\): +0\.500000", done.stderr)
    assert "WARN" not in done.stderr


def uart_bytes(path, wire):
    decoder = ["-P", f"uart:rx={wire}:baudrate=19200", "-A", "uart=rx-data"]
    command = [require("sigrok-cli"), "-i", path, "-I", "vcd", *decoder]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return bytes.fromhex("".join(line.split()[-1] for line in text.splitlines()))


def test_sigrok_reads_the_links_of_a_full_site(tmp_path):
    site, written = getc.Site(channels=20), []
    board = site.boards[20]
    board.on_access("sfr", "SBUF", lambda access: written.append(access.value))
    with site.trace(tmp_path / "a.vcd"):
        site.run(ms=500)
    sent = uart_bytes(tmp_path / "a.vcd", "b20_txd")
    assert len(sent) >= max(len(written) - 2, 8)
    assert bytes(written).startswith(sent)


def test_sigrok_reads_the_backup_serial_link(tmp_path):
    site = getc.Site(channels=3)
    site.fail("site-controllers")
    site.wait_for_mode("failsoft", within_ms=2000)
    site.run(ms=500)
    with site.trace(tmp_path / "a.vcd"):
        site.call(5, group=6)  # so that a working channel answers
        site.run(ms=500)
    shared, control = (
        uart_bytes(tmp_path / "a.vcd", wire) for wire in ("bsl", f"b{site.control_channel}_txd")
    )
    assert len(shared) > len(control) > 40
    assert control[20:23] in shared


@pytest.mark.parametrize("driver", [lambda site: site, lambda site: site.boards[2]], ids=["site", "board"])
def test_the_vcd_has_each_boards_edges_in_order(tmp_path, driver):
    site = getc.Site(channels=3)
    with site.trace(tmp_path / "a.vcd"), site.boards[1].record(["txd", "rf_tx"]) as recording:
        driver(site).run(ms=400)
    header, _, body = (tmp_path / "a.vcd").read_text().partition("$dumpvars")
    wires = dict(re.findall(r"\$var wire 1 (\S+) (\w+)", header))
    assert len(set(wires.values())) == header.count("$var") == 2 + 3 * 4 + 2 * 3
    edges, times = defaultdict(list), [0]
    for line in body.partition("$end")[2].split():
        if line[0] == "#":
            times.append(int(line[1:]))
        else:
            edges[wires[line[1:]]].append((times[-1], int(line[0])))
    assert times == sorted(times)
    assert len(edges["sync_line"]) > 10
    for name in recording.signals:
        expected = [(int(edge.cycle / 0.9216 + 0.500001), edge.level) for edge in recording.edges(name)]
        assert edges[f"b1_{name}"] == expected != []


def test_choosing_signals(tmp_path):
    site = getc.Site(channels=2, downlink=False)
    with site.trace(tmp_path / "a.vcd", ["L1", "b2_P1.0", "bsl"]):
        pass
    assert re.findall(r"\$var wire 1 \S+ (\w+)", (tmp_path / "a.vcd").read_text()) == [
        "b1_l1",
        "b2_l1",
        "b2_p1_0",
        "bsl",
    ]
    for bad, message in (("b3_txd", "no board 3"), ("tdx", "unknown signal"), ([], "at least one"), (5, "5")):
        with pytest.raises(getc.Error, match=message), site.trace(tmp_path / "b.vcd", bad):
            pass


def test_the_plot_names_what_happened(tmp_path):
    site = getc.Site(STORY)
    site.fail("board", 4, at="1s")
    with site.plot(tmp_path / "a.svg"):
        site.run()
    texts = set(re.findall(r">([^<>]+)</text>", (tmp_path / "a.svg").read_text()))
    assert texts >= {
        "channel 4",
        "control",
        "group",
        "failsoft",
        "backup controller",
        "board 4",
        "out of order",
    }
    assert "telephone" not in texts


@pytest.mark.parametrize("output", ["trace", "plot", "record_wav"])
def test_an_exception_leaves_the_file(tmp_path, output):
    site, path = getc.Site(channels=1), tmp_path / "old.svg"
    path.write_text("old")
    with pytest.raises(getc.WaitTimeout), getattr(site, output)(path):
        site.wait_for_mode("conventional", within_ms=50)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_the_report_leaves_out_routine_and_retries():
    site = getc.Site(channels=3)
    site.fail("synthesizer", 3, at="0.5s")
    site.run(ms=1500)
    assert sum(event.kind == "synth_load" for event in site.boards[3].events) > 10
    kinds = [event.kind for event in site.events if event.details.get("board") == 3]
    assert kinds == ["reset", "synth_load", "synth_lock", "synth_unlock", "synth_load"]
    assert site.report().count("synthesizer load") == 1
    assert "power-on" not in site.report()


def test_a_restore_forgets_which_loads_were_logged():
    site = getc.Site(channels=2, downlink=False)
    site.fail("synthesizer", 2, at="0.3s")
    site.run(ms=200)
    before = site.snapshot()
    site.run(ms=300)
    events = site.events
    site.restore(before)
    site.run(ms=300)
    assert site.events == events


def test_a_board_that_retries_its_synthesizer_is_not_counted_as_idle():
    healthy, failing = getc.Site(channels=3), getc.Site(channels=3)
    failing.fail("synthesizer", 3, at="0.3s")
    for site in (healthy, failing):
        site.run(ms=3000)
    shares, expected = (site.summary()["cpu_percent"] for site in (failing, healthy))
    assert shares.keys() == expected.keys() == {"console_end", "control", "downlink", "idle"}
    assert shares["idle"] == pytest.approx(expected["idle"], abs=4)
