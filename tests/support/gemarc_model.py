"""Short ways to write GE-MARC scenarios, and to read their runs."""

from getc.radios import run_scenario

TWO, FOUR = "18,5", "18,12,7,9"


def channel(number):
    return 816_012_500 + 25_000 * (number - 1)


def radio(name, *groups, **keys):
    return {"name": name, "groups": list(groups or [TWO]), **keys}


def event(at, do, who, **keys):
    return {"at": f"{at}s", "do": do, "repeater" if do in ("fail", "repair") else "radio": who, **keys}


def scenario(radios, events=(), repeaters=1, seconds=20, **keys):
    if isinstance(repeaters, int):
        repeaters = [{"frequency": channel(n + 1)} for n in range(repeaters)]
    tables = {"repeater": repeaters, "radio": radios, "event": list(events)}
    return {"model": "gemarc", "duration": f"{seconds}s", **tables, **keys}


def play(*arguments, **keys):
    return run_scenario(scenario(*arguments, **keys))


def ms(run, kind, source=None):
    """When each event of a kind happened."""
    return [found.microseconds / 1000 for found in run.find(kind, source)]


def details(run, kind, key, source=None):
    return [found.details[key] for found in run.find(kind, source)]


def alerts(run, source):
    return [(found.alert, found.notes) for found in run.find("alert", source)]


def light(run, source, name):
    return [(its.microseconds / 1000, its.state) for its in run.find("light", source) if its.light == name]
