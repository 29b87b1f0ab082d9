"""The Python examples in the documentation run, each page's in order and in one namespace."""

import re
from pathlib import Path

import pytest

import getc
from getc.board.events import EVENT_KINDS

ROOT = Path(__file__).parents[1]

_EXAMPLE = re.compile(r"(?P<skip><!-- not run -->\s*)?^```python\n(?P<code>.*?)^```", re.M | re.S)


def examples(page):
    """Each is padded with blank lines, so that a traceback gives its line in the page."""
    text = page.read_text(encoding="utf-8")
    found = (match for match in _EXAMPLE.finditer(text) if not match["skip"])
    return ["\n" * text.count("\n", 0, match.start("code")) + match["code"] for match in found]


PAGES = [page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if examples(page)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "bench")  # for the example of a benchmark
    namespace = {"__name__": "__main__"}
    for code in examples(page):
        exec(compile(code, page, "exec"), namespace)


def test_only_marked_examples_are_left_out(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "```python\na\n```\n<!-- not run -->\n\n```python\nb\n```\n```sh\nc\n```\n```python\nd\n```\n"
    )
    assert [code.strip() for code in examples(page)] == ["a", "d"]


def missing_from(page, names):
    words = set(re.findall(r"\w+", (ROOT / "docs" / page).read_text(encoding="utf-8")))
    return [name for name in names if name not in words]


def test_the_boards_page_names_every_signal_event_and_jumper():
    board = getc.Board()
    signals = [name for name in board.signals if not re.fullmatch(r"[pu]\d+_\d", name)]
    assert missing_from("board.md", [*signals, *EVENT_KINDS, *board.jumpers]) == []


def test_the_assumptions_name_every_key_of_the_profile():
    def keys(section):
        return [
            name
            for key, value in section.items()
            for name in (keys(value) if isinstance(value, dict) else [key])
        ]

    ours = {
        key: value for key, value in getc.Profile.load().as_dict().items() if key not in ("version", "manual")
    }
    assert missing_from("assumptions.md", keys(ours)) == []
