"""A saved, pickled or restored machine goes on exactly as an unbroken one does."""

import copy
import json
import pickle
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support.assembler import assemble

import getc
from getc.mcs51.saving import write_save_file

FIXTURES = Path(__file__).with_name("fixtures")

ECHO = assemble("""
    MOV TMOD,#0x20 | MOV TH1,#0xFD | MOV TL1,#0xFD | MOV SCON,#0x50 | SETB TR1
loop:
    JNB RI,$ | CLR RI | MOV A,SBUF | MOVX @DPTR,A | INC DPTR | MOV SBUF,A | SJMP loop
""")


def board_in_mid_load(**options):
    board = getc.Board(frequency="860.5", channel=7, **options)
    board.master.write(b"more bytes than fit in the time" * 4)
    board.rf.write("0110" * 500)
    board.synth.lose_lock(at="70ms")
    for _ in range(14):
        board.wait_for_edge("synth_clk", "rising", within_ms=30)
    assert 0 < board.synth.clocks < 32
    assert board.master.unsent > 0
    return board


def machine_in_mid_byte():
    machine = getc.Machine(ECHO, cpu="8032")
    machine.serial.write(b"saved")
    machine.run(3300)
    assert 0 < machine.serial.unread < 5
    return machine


def through_a_file(machine, tmp_path):
    machine.save(tmp_path / "a.getc")
    return getc.load(tmp_path / "a.getc")


@pytest.mark.parametrize("make", [board_in_mid_load, machine_in_mid_byte])
@pytest.mark.parametrize(
    "carry", [through_a_file, lambda m, _: pickle.loads(pickle.dumps(m)), lambda m, _: copy.deepcopy(m)]
)
def test_a_copy_runs_on_cycle_for_cycle(make, carry, tmp_path):
    original = make()
    again = carry(original, tmp_path)
    assert type(again) is type(original)
    for cycles in (1, 50, 999, 150_000):
        assert again.run(cycles) == original.run(cycles)
        assert (again.snapshot(), again.events) == (original.snapshot(), original.events)


def test_another_process_carries_on(tmp_path):
    board = board_in_mid_load(jumpers={"J13": "open"}, profile={"exciter": {"lock_time": "17ms"}})
    board.save(tmp_path / "a.getc")
    script = "import getc; b = getc.load('a.getc'); b.run(ms=150); b.save('b.getc')"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    board.run(ms=150)
    there = getc.load(tmp_path / "b.getc")
    assert (there.snapshot(), there.events) == (board.snapshot(), board.events)
    assert there.jumpers["J13"] == "open"


def test_the_python_engine_takes_over_a_saved_board(tmp_path):
    board_in_mid_load().save(tmp_path / "a.getc")
    load = getc.load(tmp_path / "a.getc", engine="python").wait_for_synth_load(within_ms=5)
    assert load.hz == 860_500_000


def test_version_1_files_open_for_good():
    board = getc.load(FIXTURES / "board-v1.getc")
    assert (board.switches.channel, board.master.unsent > 0, board.address_of("main") > 0) == (7, True, True)
    load = board.wait_for_synth_load(within_ms=5)
    assert (load.r, load.n, load.a, load.clocks) == (800, 537, 104, 32)  # 860.5 MHz is 68,840 steps
    assert board.wait_for_event("synth_unlock", within_ms=70).cycle == 64_512  # as scheduled, at 70 ms

    machine = getc.load(FIXTURES / "machine-v1.getc")
    machine.run(5000)
    assert (machine.cpu, machine.serial.read(), machine.xram[:5]) == ("8032", b"saved", b"saved")


def test_boards_run_side_by_side_in_threads():
    def boot(code):
        return getc.Board(frequency=850_000_000 + code * 12_500).wait_for_synth_load(within_ms=20).hz

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(boot, range(200))) == list(range(850_000_000, 852_500_000, 12_500))


@pytest.fixture
def saved(tmp_path):
    board_in_mid_load().save(tmp_path / "a.getc")
    return tmp_path / "a.getc"


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged or cut short"),
        (lambda text: text.replace('"pc":', '"pc":1'), "checksum"),
        (lambda text: text.replace('"version":1,"sha', '"version":2,"sha'), "version 2, which needs a newer"),
        (lambda text: "", "is empty"),
        (lambda text: ":00000001FF\n", "not a saved machine"),
    ],
)
def test_a_bad_file_is_refused_in_one_line(saved, damage, message):
    saved.write_text(damage(saved.read_text()))
    with pytest.raises(getc.FileError, match=rf"\A.*a\.getc: .*{message}.*\Z"):
        getc.load(saved)


@pytest.mark.parametrize("sort_keys", [False, True])
def test_a_file_that_an_editor_has_laid_out_again_still_opens(saved, sort_keys):
    before = getc.load(saved).snapshot()
    text = json.dumps(json.loads(saved.read_text()), indent=2, sort_keys=sort_keys).replace("\n", "\r\n")
    saved.write_bytes(text.encode("utf-8-sig"))
    assert getc.load(saved).snapshot() == before


def leaves(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list) and key not in ("symbols", "events"):
            yield from leaves(node[key])


def test_no_field_with_a_good_checksum_can_crash_or_hang(saved):
    content, noise = json.loads(saved.read_text())["content"], random.Random(4)
    outcomes = set()
    for node, key in list(leaves(content)):
        kept = node[key]
        node[key] = noise.choice([0, 1, 200, 255, 2**32 - 1, 2**63, -1, None, "x", [], {}])
        write_save_file(saved, content)
        try:
            getc.load(saved).run(ms=30)
            outcomes.add("ran")
        except getc.FileError:
            outcomes.add("refused")
        node[key] = kept
    assert outcomes == {"ran", "refused"}


def test_a_failed_save_leaves_the_old_file(saved, monkeypatch):
    before = saved.read_bytes()
    monkeypatch.setattr(
        "os.replace", lambda *_: (_ for _ in ()).throw(OSError(28, "No space left on device"))
    )
    with pytest.raises(getc.FileError, match="no space left"):
        getc.Board().save(saved)
    assert (saved.read_bytes(), list(saved.parent.iterdir())) == (before, [saved])
