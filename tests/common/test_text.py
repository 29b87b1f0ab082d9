from pathlib import Path

import pytest

from getc.common.errors import UnknownName
from getc.common.text import nearest, printable, quoted, unknown_name


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("größe 日本.hex", "größe 日本.hex"),
        ("a\r\nb\tc", r"a\r\nb\tc"),
        ("\x1b[2J\x9b", r"\x1b[2J\x9b"),
        ("\u202exeh\u2028", r"\u202exeh\u2028"),
        ("caf\udce9\ud800", r"caf\xe9\ud800"),
    ],
)
def test_printable(text, shown):
    assert printable(text) == shown


def test_quoted_puts_quotes_round_text_only():
    assert [quoted(value) for value in ("a\n", Path("a"), 12, None)] == [r"'a\n'", "'a'", "12", "None"]


def test_quoted_shortens_long_values_but_keeps_both_ends():
    shown = quoted("start" + "x" * 10_000 + "end")
    assert (shown[:6], shown[-4:]) == ("'start", "end'")
    assert len(shown) < 70
    assert len(quoted(10**9000)) < 70


def test_nearest_ignores_case_and_gives_up_on_strangers():
    assert nearest("tmdo", ["TCON", "TMOD", "ACC"]) == "TMOD"
    assert nearest("zzzz", ["TCON", "TMOD", "ACC"]) is None


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("ac", "unknown register 'ac'; did you mean 'ACC'?"),
        ("z\n", r"unknown register 'z\n'; choose from ACC, B"),
        (7, "unknown register 7; choose from ACC, B"),
    ],
)
def test_unknown_name(name, message):
    error = unknown_name("register", name, iter(["ACC", "B"]))
    assert isinstance(error, UnknownName)
    assert str(error) == message


def test_unknown_name_cuts_a_long_list_short():
    assert str(unknown_name("pin", "zzz", map(str, range(100)))).endswith("10, 11 and 88 more")
