import pytest


@pytest.fixture(params=["native", "python"])
def engine(request):
    return request.param


@pytest.fixture
def edges_of():
    """Watches a signal, and returns a list that fills with its (cycle, level) as the machine runs."""

    def watch(machine, signal):
        edges = []
        machine.on_signal(signal, lambda edge: edges.append((edge.cycle, edge.level)))
        return edges

    return watch


@pytest.fixture
def events_of():
    """Returns a board's events of one kind, each as its cycle followed by the details asked for."""

    def select(board, kind, *details):
        events = [event for event in board.events if event.kind == kind]
        return [(event.cycle, *(event.details[name] for name in details)) for event in events]

    return select
