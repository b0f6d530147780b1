"""Seeded random Petri nets: small, bounded, and down so often that a short simulation sees a small fault."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

import standfast as sf
from bench.random_laws import PHASED, Drawn, Question, law, life, moderate, pick, repair, simulation, spread

Shape = tuple[dict[str, int], dict[str, sf.Transition], str]
"""The places besides "running" and "failed", the transitions, and `up`."""
CONSTANTS = ("mttf", "lifetime_std", "steady_unavailability", "failure_frequency", "mean_down_time")
CURVES = ("unreliability", "unavailability", "mean_unavailability", "expected_failures")


def move(takes: Any, gives: Any, delay: Any = None, **rest: Any) -> sf.Transition:
    return sf.Transition(takes=takes, gives=gives, delay=delay, **rest)


@dataclass
class Parts:
    """What the shapes are made of. `style` makes the laws "phased", mostly "exponential", mostly "fixed", or "any"."""

    random: Generator
    scale: float
    units: int
    style: str

    def either(self, *options: Any) -> Any:
        return pick(self.random, options)

    def delay(self, draw: Any, mean: float) -> Any:
        if self.style == "phased":
            return law(self.random, mean, PHASED)
        if self.style == "any" or self.random.random() < 0.3:
            return moderate(draw, self.random, mean)
        return sf.Exponential(mean=mean) if self.style == "exponential" else self.timer(mean / self.scale)

    def long(self) -> Any:
        return self.delay(life, self.scale * spread(self.random, 0.5, 2))

    def short(self) -> Any:
        return self.delay(repair, self.scale * spread(self.random, 0.05, 0.8))

    def timer(self, lives: float) -> sf.Deterministic:
        """In whole tenths, so that timers tie."""
        return sf.Deterministic(value=self.scale * np.ceil(10 * lives) / 10)

    def fail(self, gives: str = "failed", **rest: Any) -> sf.Transition:
        return move("running", gives, self.long(), servers=self.either(None, None, 1, 2), **rest)

    def mend(self, takes: Any = "failed", **rest: Any) -> sf.Transition:
        return move(takes, "running", self.short(), servers=self.either(1, 1, 2, None), **rest)

    def enough(self) -> str:
        return f"running >= {self.random.integers(1, self.units + 1)}"


def load_sharing(p: Parts) -> Shape:
    load = p.either(f"({p.units} / max(running, 1)) ** 1.5", "2.5 if running == 1 else 1", "1 + failed / 2")
    return {}, {"fail": p.fail(speed=load), "mend": p.mend(speed=p.either(1, 0.5, "min(failed, 2)"))}, p.enough()


def resting(p: Parts) -> Shape:
    """Nothing ages while the system is down."""
    up = f"{p.enough()} and feed"
    rules = {"fail": p.fail(speed=up), "mend": p.mend()}
    rules |= {"trip": move("feed", "off", p.long(), speed="running > 0"), "reset": move("off", "feed", p.short())}
    return {"feed": 1, "off": 0}, rules, up


def call_out(p: Parts) -> Shape:
    """Repairs are deferred until enough units have failed for the crew to be called."""
    come = move("away", "here", p.short(), when=f"failed >= {p.random.integers(1, p.units + 1)}")
    leave = move("here", "away", p.either(None, p.short()), when="not failed")
    mend = p.mend(**{p.either("when", "speed"): "here"})
    return {"away": 1, "here": 0}, {"fail": p.fail(), "come": come, "mend": mend, "leave": leave}, p.enough()


def pre_emption(p: Parts) -> Shape:
    """The main unit takes the crew, and the repair that it interrupts starts again or is resumed."""
    rules = {"fail": p.fail(), "mend": p.mend(**{p.either("when", "speed"): "out == 0"})}
    rules |= {"trip": move("main", "out", p.long()), "reset": move("out", "main", p.short())}
    return {"main": 1, "out": 0}, rules, f"main or {p.enough()}"


def coverage(p: Parts) -> Shape:
    rules = {"fail": p.fail("struck"), "mend": p.mend(), "find": move("hidden", "failed", p.short())}
    rules["cover"] = move("struck", "failed", weight=p.either(1, 9, "1 + 2 * running"))
    rules["miss"] = move("struck", "hidden", weight=spread(p.random, 0.3, 3))
    rules["spread"] = move(["struck", "running"], {"failed": 2}, when="hidden > 0", priority=p.either(-1, 0, 1))
    return {"struck": 0, "hidden": 0}, rules, p.either(p.enough(), "running and not hidden")


def batches(p: Parts) -> Shape:
    rules = {"fail": p.fail(), "shock": move({"running": 2}, {"failed": 2}, p.long())}
    rules["overhaul"] = move({"failed": 2}, ["running", "running"], p.short())
    return {}, rules | p.either({}, {"mend": p.mend()}), p.enough()


def stock(p: Parts) -> Shape:
    lot, level = p.either(1, 2, 3), p.either(0, 1)
    order = move(None, {"ordered": lot}, when=f"shelf + ordered <= {level}")
    deliver = move({"ordered": lot}, {"shelf": lot}, p.either(p.long, p.short)())
    rules = {"fail": p.fail(), "mend": p.mend(["failed", "shelf"]), "order": order, "deliver": deliver}
    return {"shelf": p.either(0, 1, 2), "ordered": 0}, rules, p.enough()


def timers(p: Parts) -> Shape:
    """Failures are hidden until a periodic test, and running units are renewed at an age."""
    rules = {"fail": p.fail("hidden"), "mend": p.mend(), "test": move(None, "testing", p.timer(p.either(0.2, 0.5)))}
    rules |= {"find": move("hidden", "failed", when="testing", priority=1), "done": move("testing", None)}
    rules["renew"] = move("running", "running", p.timer(p.either(0.5, 1)), priority=p.either(-1, 0, 1))
    return {"hidden": 0, "testing": 0}, rules, p.enough()


def tangle(p: Parts) -> Shape:
    """A ring with random shortcuts. Tokens are conserved, and instant firings only move them forward, so they end."""
    ring = ["running", "worn", "failed", "tested"]
    rules = {"wear": p.fail("worn"), "fail": move("worn", "failed", p.long()), "mend": p.mend("tested")}
    rules["test"] = move("failed", "tested", p.either(None, p.short()))
    for name in "abc"[: p.either(1, 2, 3)]:
        when = p.either(True, f"{p.either(*ring)} {p.either('<', '==', '!=', '>=')} 1")
        if p.random.random() < 0.3:
            rules[name] = move(*p.either(ring[1:3], ring[2:], ring[1::2]), when=when, priority=p.either(0, 1))
        else:
            takes, gives = p.random.choice(ring, (2, p.either(1, 2))).tolist()
            speed = p.either(1, 2, p.either(*ring), f"1 / (1 + {p.either(*ring)})")
            rules[name] = move(takes, gives, p.long(), when=when, speed=speed, priority=p.either(0, 1))
    return {"worn": 0, "tested": 0}, rules, f"worn + {p.enough()}"


SHAPES = (load_sharing, resting, call_out, pre_emption, coverage, batches, stock, timers, tangle, tangle)


def nets(random: Generator) -> Drawn:
    """A common measure, and one of a net's own. In half of the draws, one of them is put to the simulator."""
    style = pick(random, ("phased", "phased", "exponential", "exponential", "fixed", "any"))
    p = Parts(random, pick(random, (1, 1000, 8760)), pick(random, (1, 2, 2, 3)), style)
    others, rules, up = pick(random, SHAPES)(p)
    failed = p.units * (random.random() < 0.15)
    places = {"running": p.units - failed, "failed": failed, **others}
    if random.random() < 0.15:  # in the end every unit is scrapped
        places["lost"], rules["scrap"] = 0, move("failed", "lost", p.short())
    model = sf.PetriNet(places, rules, up)

    t = {"t": p.scale * np.array([spread(random, 0.05, 1), p.either(0.5, 1, 2), spread(random, 2, 20)])}
    a, b = p.either(*places), p.either(*places)
    expression = {"expression": p.either(a, f"{a} == 0", f"max({a}, {b}) ** 2", f"{a} - 2.5 * {b}", "0 < running < 2")}
    transition = {"transition": p.either(*rules)}
    common = p.either(Question(p.either(*CONSTANTS), {}), Question(p.either(*CURVES), t))
    own = p.either(
        Question("steady_mean", expression),
        Question("transient_mean", expression | t),
        Question("steady_firing_rate", transition),
        Question("expected_firings", transition | t),
    )
    if style != "phased":  # reduced phases would spend their whole budget on more digits
        common.rtol = own.rtol = p.either(0.02, 0.05)
    if random.random() < 0.5:
        p.either(common, own).method = simulation(random)
    return model, [common, own]
