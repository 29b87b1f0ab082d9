"""Short ways to write MDX scenarios."""

from getc.radios import run_scenario


def channels(count, **own):
    """Channels from 1. `c2={"guard": 100.0}` adds keys to channel 2."""
    return [{"number": n, "mhz": f"{154 + n / 40:.3f}", **own.get(f"c{n}", {})} for n in range(1, count + 1)]


def signal(at, channel, length, **more):
    return {"at": f"{at}s", "do": "signal", "channel": channel, "for": f"{length}s", **more}


def press(at, key, **more):
    return {"at": f"{at}s", "do": "press", "key": key, **more}


def talk(at, length):
    return {"at": f"{at}s", "do": "talk", "for": f"{length}s"}


def hook(at, where):
    return {"at": f"{at}s", "do": f"{where}-hook"}


def play(channel, *events, duration="30s", settings=None, **radio):
    scenario = {"model": "mdx", "duration": duration, "settings": settings or {}, "event": list(events)}
    return run_scenario({**scenario, "radio": [{"channel": channel, **radio}]})


def times(run, kind, source=None):
    return [event.seconds for event in run.find(kind, source)]


def each(run, kind, detail):
    return [event.details[detail] for event in run.find(kind)]
