"""`getc run --plot`."""

import json
import os
import subprocess
import sys
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import matplotlib.style
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from support.cli import run_getc
from timing.roms import DATA, IDLE, LD_EN, WORD, good_rom, load, load_steps, pulsing, rom, writes

import getc
from getc.board import plot_data
from getc.board.plot_drawing import build_figure
from getc.board.plot_style import STYLE

pytestmark = pytest.mark.usefixtures("in_scratch")


def plotted(*arguments, image=None, name="fw.bin"):
    """The texts of the diagram, in the order drawn."""
    if image:
        Path(name).write_bytes(image)
    assert run_getc("run", *([name] if image else []), "--plot", "p.svg", *arguments).status == 0
    return [text.text for text in ElementTree.parse("p.svg").iterfind(".//{*}text")]


def followed(machine, ms):
    data = plot_data.PlotData(machine)
    with data.following():
        machine.run(ms=ms)
    return data


def test_the_manuals_load_is_drawn_with_its_bits_and_fields():
    texts = plotted()
    assert {"R = 800", "N = 531", "A = 113", "control = 1", "SYNTH CLK", "PTT", "sync line"} <= set(texts)
    assert any(text.endswith("0C8213E3 = 851.0125 MHz") for text in texts)
    assert "|".join(f"{WORD:032b}") in "|".join(texts)
    assert "reset released" in texts


def test_the_close_up_is_of_the_first_load():
    texts = plotted(image=rom(load(word=0x0C821401), load(), IDLE))  # N 532, A 0
    assert {"N = 532", "A = 0"} <= set(texts)
    assert "N = 531" not in texts


def test_a_rom_that_never_loads_says_so():
    assert "The synthesizer was never loaded." in plotted(image=rom("SJMP $"))


def test_a_bare_machine_shows_the_pins_that_moved():
    texts = plotted("--bare", image=rom("CLR P1.3 | CLR P3.1 | SJMP $"))
    assert [text for text in texts if text.startswith("P")] == ["P1.3", "P3.1 TXD"]
    assert "No pin moved." in plotted("--bare", "--for", "0", image=rom("SJMP $"))


@pytest.mark.parametrize("name", ["$\\nonsense_{$.bin", "固件 <&>.bin"])
def test_a_file_name_is_shown_as_it_is(name):
    assert any(name in text for text in plotted(image=good_rom(), name=name))


def test_the_same_run_gives_the_same_svg():
    plotted()
    first = Path("p.svg").read_bytes()
    plotted()
    assert Path("p.svg").read_bytes() == first


def test_a_png_is_written_beside_the_other_outputs():
    result = run_getc("run", "--plot", "P.PNG", "--vcd", "p.vcd", "--json")
    assert json.loads(result.stdout) == json.loads(run_getc("run", "--json").stdout)
    assert Path("P.PNG").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--plot", "p.pdf"], "must end in .png or .svg"),
        (["--plot", ""], "must end in .png or .svg"),
        (["--plot", "missing/p.png"], "directory does not exist"),
        (["old.png", "--plot", "./old.png"], "would overwrite the image"),
        (["--plot", "old.png", "--vcd", "old.png"], "would overwrite the VCD"),
        (["--plot", "old.png", "--vcd", "missing/p.vcd"], "directory does not exist"),
    ],
)
def test_a_refusal_comes_before_the_run_and_harms_no_file(arguments, words):
    Path("old.png").write_bytes(good_rom())
    result = run_getc("run", *arguments)
    assert (result.status, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert words in result.stderr
    assert (os.listdir(), Path("old.png").read_bytes()) == (["old.png"], good_rom())


def test_matplotlib_is_imported_only_for_a_plot():
    code = "import sys; from getc.cli.main import main; main(['run']); main(['timing', '--for', '1ms'])"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'matplotlib' not in sys.modules"], check=True)


def test_a_long_run_is_kept_in_bounds(monkeypatch):
    monkeypatch.setattr(plot_data, "MOST_EDGES_FOLLOWED", 20_000)
    # P1.1 changes once in 256 turns of 3 cycles, and 3 more: 1,195 times a second.
    data = followed(getc.Machine(rom("again: CPL P1.0 | DJNZ R0,again | CPL P1.1 | SJMP again")), 3000)
    fast, slow = data.lanes["p1_0"], data.lanes["p1_1"]
    assert 0 < fast.followed_until < data.end / 2
    assert (slow.followed_until, slow.edges) == (None, 3 * 921_600 // 771)
    assert max(len(fast.spans), len(slow.spans)) <= plot_data.MOST_SPANS


@pytest.mark.parametrize(
    ("image", "ms"),
    [
        (None, 100),
        (rom(load(), pulsing(2304)), 2500),
        (rom(load(bits=5, word=2), "LJMP 0"), 1000),
        (rom(writes([*load_steps()[:30], (90_000, DATA), *load_steps()[30:-2], (90_000, LD_EN)]), IDLE), 300),
        (rom(load(bits=1), IDLE), 30),
        (rom(load(bits=0), "SJMP $"), 9000),
    ],
    ids=["stub", "long", "short words", "pauses", "one bit", "no bits"],
)
def test_no_text_overlaps_or_leaves_the_picture(image, ms):
    with matplotlib.style.context(["default", STYLE]):
        figure = build_figure(followed(getc.Board(image), ms), "GETC with " + "firmware-" * 30)
        FigureCanvasAgg(figure).draw()
        texts = [text for axes in figure.axes for text in (*axes.texts, axes._left_title)]
        for axes in filter(lambda axes: axes.axison, figure.axes):
            texts += [axes.xaxis.label, *axes.get_yticklabels()]
        boxes = [(text.get_text(), text.get_window_extent()) for text in texts if text.get_text()]
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []
    assert [words for words, box in boxes if box.x0 < 0 or box.x1 > figure.bbox.x1] == []
