"""Python devices in place of ours."""

import pickle

import pytest
from support.assembler import assemble

import getc

COPY = assemble("""
    MOV R0,#0x30
top:
    MOV DPTR,#0xA081 | MOVX A,@DPTR | MOV @R0,A | MOV 0x20,PSW | INC R0
    MOV DPTR,#0xA080 | MOVX @DPTR,A | CJNE R0,#0x40,top
done:
    SJMP $
""")


class Counter(getc.Device):
    def __init__(self):
        self.count, self.written = 0, []

    def read(self, address):
        self.count += 7
        return self.count

    def write(self, address, value):
        self.written.append([address, value])


class SavedCounter(Counter):
    def get_state(self):
        return {"count": self.count, "written": self.written}

    def set_state(self, state):
        self.count, self.written = state["count"], state["written"]


SEVENS = bytes(range(7, 119, 7))


def with_device(device, kind=getc.Board, **options):
    machine = kind(COPY, **options)
    machine.attach(device, range(0xA080, 0xA083))
    return machine


@pytest.mark.parametrize("engine", ["native", "python"])
@pytest.mark.parametrize("kind", [getc.Board, getc.Machine])
def test_a_device_answers_reads_and_takes_writes(kind, engine):
    machine = with_device(device := Counter(), kind, engine=engine)
    machine.run(ms=10)
    assert machine.iram[0x30:0x40] == SEVENS
    assert device.written == [[0xA080, value] for value in SEVENS]
    assert machine.iram[0x20] & 1 == 1  # the parity of 112
    assert machine.xram[0xA080] == 0  # neither the RAM nor our modem saw it


def test_our_modem_is_replaced():
    board = with_device(Counter())
    board.run(ms=10)
    assert (board.rf.early_bits, board.assumptions()) == (0, [])


def test_ram_beside_a_device_still_works():
    program = assemble(
        "MOV DPTR,#0x0101 | MOV A,#9 | MOVX @DPTR,A | CLR A | MOVX A,@DPTR | MOV R7,A\n"
        "DEC DPL | MOVX A,@DPTR | SJMP $"
    )
    board = getc.Board(program)
    board.attach(Counter(), 0x0100)
    board.run(ms=6)
    assert (board.iram[7], board.sfr["ACC"], board.xram[0x0101]) == (9, 7, 9)


def test_a_rom_that_does_not_touch_a_device_is_never_stopped_for_it():
    def slices(board):
        core, count = board._rig.core, []
        board._rig.core = lambda *arguments: count.append(1) or core(*arguments)
        board.run(ms=500)
        return len(count), board.snapshot()._parts["xram"]

    board = getc.Board()
    board.attach(Counter(), range(0xC000, 0xD000), pins="P1.7")
    assert slices(board) == slices(getc.Board())


def test_watchpoints_see_the_answer():
    board, seen = with_device(Counter()), []
    board.on_access("xram", 0xA081, seen.append, access="read")
    board.run(ms=10)
    assert bytes(access.value for access in seen) == SEVENS


class SlowExciter(getc.Device):
    """Locks 30 ms after the first load."""

    def attached(self, machine):
        self.board, self.loads = machine, 0

    def changed(self, edge):
        if (edge.signal, edge.level) == ("synth_ld_en", 1):
            self.loads += 1
            if self.loads == 1:
                self.board.drive("P1.0", 0, at=edge.cycle + 27_648)


def test_a_device_on_a_pin_replaces_our_signal():
    board, exciter = getc.Board(), SlowExciter()
    board.attach(exciter, pins=["P1.0", "synth_ld_en"])
    board.wait_for_signal("ptt", within_ms=100)
    assert exciter.loads == 2  # ours was in lock by the end of the first


def test_going_back_replays_the_answers_without_asking_again():
    board = with_device(device := Counter())
    history, states = getc.History(board), []
    board.run(4608)
    while board.pc != COPY.labels["done"]:
        states.append((board.cycles, board.iram[:], board.sfr["ACC"]))
        board.step()
    for state in reversed(states):
        history.step_back()
        assert (board.cycles, board.iram[:], board.sfr["ACC"]) == state
    board.run(until_pc=COPY.labels["done"])
    assert (board.iram[0x30:0x40], device.count, len(device.written)) == (SEVENS, 112, 16)
    assert history.last_write("iram", 0x31).value == 14


def test_after_a_change_in_the_past_the_device_is_asked_afresh():
    board = with_device(Counter())
    history = getc.History(board)
    board.run(ms=10)
    history.go_to(4608)
    board.iram[0x7F] = 1
    board.run(ms=10)
    assert board.iram[0x30] == 119


def test_what_a_device_drives_is_replayed_too():
    class Interrupting(Counter):
        def attached(self, machine):
            self.board = machine

        def read(self, address):
            self.board.drive("P1.6", self.count & 1)
            return super().read(address)

    board = with_device(Interrupting())
    history, levels = getc.History(board), []
    board.run(4608)
    for _ in range(60):
        levels.append(board.signals["P1.6"])
        board.step()
    assert set(levels) == {0, 1}
    for level in reversed(levels):
        history.step_back()
        assert board.signals["P1.6"] == level


def test_the_debugger_goes_back_over_a_device():
    board = with_device(device := Counter())
    debugger = getc.Debugger(board)
    for command in ("watch iram[0x32]", "run 10ms", "run 10ms", "reverse-continue"):
        debugger.execute(command)
    assert (board.iram[0x30:0x34], device.count) == (bytes([7, 14, 21, 0]), 112)


def test_saving_refuses_a_device_without_state_and_writes_nothing(tmp_path):
    board = with_device(Counter())
    with pytest.raises(getc.InvalidValue, match="device Counter has no get_state"):
        board.save(tmp_path / "a.getc")
    assert not list(tmp_path.iterdir())


def test_saving_refuses_state_that_would_not_come_back(tmp_path):
    device = SavedCounter()
    device.written = [(1, b"2")]
    with pytest.raises(getc.InvalidValue, match="state of device SavedCounter must be"):
        with_device(device).save(tmp_path / "a.getc")


def test_a_device_with_state_is_saved_pickled_and_restored(tmp_path):
    board = with_device(SavedCounter())
    board.run(4608 + 100)
    board.save(tmp_path / "a.getc")
    snapshot, pickled = board.snapshot(), pickle.dumps(board)
    board.run(ms=1)
    board.restore(snapshot)
    for copy in (board, getc.load(tmp_path / "a.getc", devices=[SavedCounter()]), pickle.loads(pickled)):
        copy.run(ms=1)
        assert copy.iram[0x30:0x40] == SEVENS
    with pytest.raises(getc.FileError, match="one for each of 'SavedCounter'"):
        getc.load(tmp_path / "a.getc")


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((Counter(), range(0xA082, 0xA090)), {}, "0xA082 already has a device, Counter"),
        ((Counter(),), {"pins": "rxd"}, "rxd already has a device"),
        ((Counter(),), {}, "say where"),
        ((Counter(), range(0xFFFF, 0x10001)), {}, "0x0000 to 0xFFFF"),
        ((Counter(), "A080"), {}, "whole number"),
        ((Counter(),), {"pins": "P9.9"}, "unknown signal"),
        ((Counter, 0), {}, "subclass of getc.Device"),
    ],
)
def test_bad_attachments(arguments, options, message):
    board = with_device(Counter())
    board.attach(Counter(), pins="P3.0")
    with pytest.raises(getc.Error, match=message):
        board.attach(*arguments, **options)


def test_a_bad_answer_or_an_exception_reaches_the_caller():
    device = Counter()
    device.count = 250
    with pytest.raises(getc.InvalidValue, match=r"what Counter\.read returns must be .* not 257"):
        with_device(device).run(ms=10)
    device.count = None
    with pytest.raises(TypeError):
        with_device(device).run(ms=10)
