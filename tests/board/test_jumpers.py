"""Table 1 and the G2 addendum. The jumpers on the serial links are tested with those."""

import pytest

import getc

AT_1_2 = [11, 12, 13, 14, 15, 16, 17, 18, 20, 21, 22, 24, 25, 26, 28, 29, 45, 47, 48, 50]
AT_2_3 = [44, 46, 51, 52, 53]


def test_the_standard_setting():
    expected = {f"J{n}": "1-2" for n in AT_1_2} | {f"J{n}": "2-3" for n in AT_2_3} | {"J30": "2-3 4-5"}
    assert getc.Board().jumpers == expected


@pytest.fixture
def levels(boot):
    """The signals of a board on which every path with a jumper is carrying something."""

    def with_jumpers(jumpers):
        board = boot("OUT U21,40h | OUT U38,3", jumpers=jumpers)
        board.drive("lsd_in", 0)
        board.drive("sync_line", 0)
        board.stick("synth_lock", 1)
        board.line.write(bytes(100))
        board.run(ms=20)
        return dict(board.signals)

    return with_jumpers


@pytest.mark.parametrize("place", ["open", "moved"])
@pytest.mark.parametrize(
    ("jumper", "changes"),
    [
        ("J11", {"line_rx": 1}),
        ("J12", {"p3_5": 1, "t1": 1}),
        ("J17", {"lsd_out": 0}),
        ("J18", {"p1_1": 1}),
        ("J21", {"fast_detector": 0}),
        ("J25", {"lsd_out": 0}),
        ("J26", {"p1_0": 1}),
        ("J28", {"p3_4": 1, "t0": 1}),
        *[(f"J{number}", {}) for number in (20, 22, 29, 44, 45, 46, 50, 51)],
    ],
)
def test_all_that_a_jumper_changes(levels, jumper, changes, place):
    if place == "moved":
        place = "1-2" if int(jumper[1:]) in AT_2_3 else "2-3"
    assert dict(levels({jumper: place}).items() - levels({}).items()) == changes


def test_without_j30_the_cpu_has_no_clock(boot):
    board = boot("INC 30h", jumpers={"J30": "open"})
    assert (board.run(ms=100).pc, board.iram[0x30]) == (0, 0)


@pytest.mark.parametrize(
    ("typed", "place"), [("2&3", "2-3"), (" 1-2 ", "1-2"), ("OPEN", "open"), (None, "open"), (True, "1-2")]
)
def test_ways_to_give_a_place(typed, place):
    assert getc.Board(jumpers={"j13": typed}).jumpers["J13"] == place


@pytest.mark.parametrize(
    ("jumpers", "message"),
    [({"J19": "open"}, "unknown jumper 'J19'"), ({"J13": "3-4"}, "'1-2', '2-3' or 'open'")],
)
def test_mistakes(jumpers, message):
    with pytest.raises(getc.Error, match=message):
        getc.Board(jumpers=jumpers)


@pytest.mark.parametrize("other", [{"jumpers": {"J13": "open"}}, {"profile": {"manual": {"watchdog": "1s"}}}])
def test_a_snapshot_needs_the_same_jumpers_and_profile(other):
    with pytest.raises(getc.InvalidValue, match="profile or jumpers"):
        getc.Board().restore(getc.Board(**other).snapshot())
