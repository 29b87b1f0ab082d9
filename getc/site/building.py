"""Makes the boards of a scenario."""

from getc.board.board import Board
from getc.board.switches import FAILSOFT_POSITION
from getc.common.errors import InvalidValue
from getc.common.toml_table import at_place
from getc.scenario.model import CONSOLE_END, DOWNLINK, BoardSetup, Scenario
from getc.site.faults import isolate

_FIRST_HZ = 851_012_500
_SPACING_HZ = 250_000


def setups_of(scenario: Scenario) -> dict[int, BoardSetup]:
    numbers = [*range(1, scenario.channels + 1), *((DOWNLINK, CONSOLE_END) if scenario.downlink else ())]
    return {number: BoardSetup(number) for number in numbers} | {its.channel: its for its in scenario.boards}


def channel_plan(scenario: Scenario) -> dict[int, int]:
    """The frequency of each radio channel."""
    return {
        number: setup.frequency or _FIRST_HZ + (number - 1) * _SPACING_HZ
        for number, setup in setups_of(scenario).items()
        if number <= scenario.channels
    }


def build_boards(scenario: Scenario) -> dict[int, Board]:
    boards, plan = {}, channel_plan(scenario)
    for number, setup in setups_of(scenario).items():
        with at_place(f"board {number}"):
            hz = plan.get(number, setup.frequency or _FIRST_HZ)
            if sharing := [
                other for other in plan if other < number <= scenario.channels and plan[other] == hz
            ]:
                raise InvalidValue(f"has the same frequency as board {sharing[0]}")
            board = Board(
                setup.image, frequency=hz, channel=number, jumpers=setup.jumpers, profile=setup.profile
            )
        if setup.failsoft:
            board.set_switch(FAILSOFT_POSITION, open=True)
        if number == CONSOLE_END:
            isolate(board)
        boards[number] = board
    return boards
