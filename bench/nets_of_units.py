"""Units in parallel as a Petri net."""

from standfast import Law, LogNormal, PetriNet, Transition, Weibull

REPAIR = LogNormal(median=20, sigma=0.8)


def parallel_net(units: int, life: Law, idle: int = 0) -> PetriNet:
    """With one crew, and a chain of `idle` transitions whose first waits for far longer than any history lasts."""
    places = {"running": units, "failed": 0} | {f"p{k}": int(k == 0) for k in range(idle + 1) if idle}
    transitions = {
        "fail": Transition(takes="running", gives="failed", delay=life),
        "repair": Transition(takes="failed", gives="running", delay=REPAIR, servers=1),
    }
    wait = Weibull(shape=2, scale=1e15)
    transitions |= {f"t{k}": Transition(takes=f"p{k}", gives=f"p{k + 1}", delay=wait) for k in range(idle)}
    return PetriNet(places, transitions, "running >= 1")
