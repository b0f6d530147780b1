"""Nets that several test files use."""

from standfast import LogNormal, PetriNet, Transition, Weibull

WEAR, OVERHAUL = Weibull(shape=2, scale=1000), LogNormal(median=20, sigma=0.8)


def move(source, target, delay=None, **settings):
    return Transition(takes=source, gives=target, delay=delay, **settings)


def group(units=2, life=WEAR, repair=OVERHAUL, *, required=1, active=None, crews=1, speed=1.0):
    """The net of a RedundantSystem with cold spares."""
    transitions = {
        "fail": move("good", "failed", life, servers=active, speed=speed),
        "repair": move("failed", "good", repair, servers=crews),
    }
    return PetriNet({"good": units, "failed": 0}, transitions, f"good >= {required}")
