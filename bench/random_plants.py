"""Seeded maintained plants, which are down so often that a short simulation sees a small fault."""

import math
from itertools import count
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import integrate

import standfast as sf
from bench.random_diagrams import structure
from bench.random_laws import Drawn, Question, law, life, moderate, pick, repair, simulation, spread

TRUTH_ERROR = 1e-10  # of a quadrature, or of differences of a distribution function
DURATIONS = ("deterministic", "gamma", "uniform", "empirical")
CONSTANTS = ("mttf", "steady_unavailability", "failure_frequency", "mean_up_time", "mean_down_time", "cost_rate")
CURVES = ("unreliability", "unavailability", "mean_unavailability", "expected_failures", "cost_rate")


def sometimes(random: Generator, chance: float, **keywords: Any) -> dict[str, Any]:
    return keywords if random.random() < chance else {}


def tenths(random: Generator, up: float, low: int, high: int) -> float:
    """So that dates tie, and have a common period."""
    return up * int(random.integers(low, high + 1)) / 10


def smooth(random: Generator, mean: float) -> Any:
    families = ("weibull", "lognormal", "gamma", "erlang", "exponential")
    while not 0.25 <= (drawn := law(random, mean, families)).std() / drawn.mean() <= 1.2:
        pass
    return drawn


def wear(random: Generator, up: float) -> Any:
    modes = [smooth(random, up * spread(random, 0.7, 2)) for _ in range(pick(random, (1, 1, 1, 1, 2)))]
    return sf.FirstOf(modes) if modes[1:] else modes[0]


def work(random: Generator, up: float, duration: Any, defer: bool = False) -> sf.Preventive:
    due = {"at_age": tenths(random, up, 4, 15)}
    if random.random() < 0.5:
        due = {"interval": up * pick(random, (4, 6, 12)) / 10, **sometimes(random, 0.5, first=tenths(random, up, 0, 9))}
    return sf.Preventive(**due, duration=duration, defer=defer, cost=pick(random, (0, 1, 2)))


def tests(random: Generator, up: float) -> dict[str, Any]:
    first = sometimes(random, 0.5, first_test=tenths(random, up, 1, 3))
    return {"test_interval": up * pick(random, (2, 3, 6)) / 10, **first}


def questions(
    random: Generator, up: float, constants: tuple[str, ...] = CONSTANTS, curves: tuple[str, ...] = CURVES
) -> list[Question]:
    """One without a time, and one with three, of which the second is often a date."""
    t = np.array([up * spread(random, 0.2, 1.5), tenths(random, up, 6, 24), up * spread(random, 2, 8)])
    asked = [Question(pick(random, constants), {}), Question(pick(random, curves), {"t": t})]
    for question in asked:
        if question.measure == "cost_rate":
            question.arguments["downtime_cost"] = pick(random, (0, 10)) / up
    return asked


def long_run_by_age(units: list[sf.Unit], required: int, question: Question) -> float:
    """Of a vote of independent units that are renewed at an age or at failure, by the renewal-reward theorem."""
    downs, outages, cost = [], [], 0.0
    for unit in units:
        plan, failed = unit.preventive, unit.life.cdf(unit.preventive.at_age)
        running = integrate.quad(unit.life.sf, 0, plan.at_age, epsabs=0, epsrel=1e-12, limit=200)[0]
        stopped = failed * unit.repair.mean() + (1 - failed) * (plan.duration.mean() if plan.duration else 0)
        downs.append(stopped / (running + stopped))
        outages.append((1 if plan.duration else failed) / (running + stopped))
        cost += (failed * unit.repair_cost + (1 - failed) * plan.cost) / (running + stopped)

    def working(chances_down: list[float]) -> np.ndarray:
        """The distribution of the number of units that are up."""
        chances = np.ones(1)
        for down in chances_down:
            chances = np.convolve(chances, [down, 1 - down])
        return chances

    down, up = working(downs)[:required].sum(), working(downs)[required:].sum()
    frequency = sum(rate * working(downs[:k] + downs[k + 1 :])[required - 1] for k, rate in enumerate(outages))
    return {
        "steady_unavailability": down,
        "mean_up_time": up / frequency,
        "mean_down_time": down / frequency,
        "cost_rate": cost + question.arguments.get("downtime_cost", 0) * down,
    }[question.measure]


def log_survival(unit: sf.Unit, t: float) -> float:
    """Of a unit whose planned work takes a fixed time or none: a sum over the spans in which it runs."""
    plan, age, now, total = unit.preventive, unit.age, 0.0, 0.0
    dates = count(plan.interval if plan.first is None else plan.first, plan.interval) if plan.interval else None
    while now < t:
        due = next(date for date in dates if date >= now) if dates else now + max(plan.at_age - age, 0)
        total += math.log1p((unit.life.cdf(age) - unit.life.cdf(age + min(due, t) - now)) / unit.life.sf(age))
        age, now = 0, due + (plan.duration.value if plan.duration else 0)
    return total


def planned_work(random: Generator) -> Drawn:
    """Votes of independent units. In half of the draws the long run or the reliability has a formula."""
    up, exact = pick(random, (1, 1000)), pick(random, (None, None, "by age", "series"))
    blocks = {}
    for name in "abc"[: random.integers(1, 4)]:
        duration = law(random, up * spread(random, 0.01, 0.2), DURATIONS[:1] if exact == "series" else DURATIONS)
        plan = work(random, up, pick(random, (None, duration, duration)))
        while exact == "by age" and plan.interval:
            plan = work(random, up, plan.duration)
        blocks[name] = sf.Unit(
            life=wear(random, up) if exact or random.random() < 0.7 else moderate(life, random, up),
            repair=moderate(repair, random, up * spread(random, 0.03, 0.5)),
            preventive=plan,
            repair_cost=5,
        )
        if random.random() < 0.4 and blocks[name].life.sf(age := tenths(random, up, 1, 8)) > 0.05:
            blocks[name] = blocks[name].__replace__(age=age)
    if not exact and random.random() < 0.3:
        blocks["tested"] = sf.Unit(life=smooth(random, 2 * up), repair=smooth(random, up / 10), **tests(random, up))
    units = [*blocks.values()]
    required = len(units) if exact == "series" else int(random.integers(1, len(units) + 1))
    model = sf.BlockDiagram(sf.KOutOfN(required, *blocks), blocks)
    simulated = set() if required == len(units) else {"mttf", "unreliability"}
    if units[1:] and any(unit.preventive and unit.preventive.duration for unit in units):
        simulated |= {"failure_frequency", "expected_failures"}
    solved = (tuple(name for name in names if name not in simulated) for names in (CONSTANTS, CURVES))
    constant, curve = questions(random, up, *solved)
    if exact == "by age":
        constant, _ = questions(random, up, ("steady_unavailability", "mean_up_time", "mean_down_time", "cost_rate"))
        constant.truth, constant.truth_error = long_run_by_age(units, required, constant), TRUTH_ERROR
    if exact == "series":
        t = curve.arguments["t"]
        truth = -np.expm1([sum(log_survival(unit, time) for unit in units) for time in t])
        curve = Question("unreliability", {"t": t}, truth, TRUTH_ERROR)
    return model, [constant, curve]


def arrangement(random: Generator, names: list[str], up: float) -> Any:
    """Votes, standbys and buffers within one another, over all the names."""
    whole: Any = names[0]
    if names[1:]:
        ways = int(random.integers(2, min(len(names), 3) + 1))
        parts = [arrangement(random, names[first::ways], up) for first in range(ways)]
        whole = sf.Standby(int(random.integers(1, ways)), *parts, revert=bool(random.random() < 0.4))
        if random.random() < 0.45:
            whole = sf.KOutOfN(int(random.integers(1, ways + 1)), *parts)
    return sf.Buffer(whole, holds=tenths(random, up, 1, 2)) if random.random() < 0.15 else whole


def plant(random: Generator, up: float, units: dict[str, dict[str, Any]], lead_time: Any) -> sf.BlockDiagram:
    """Gives the units ages, settings for standbys, a stock and crews, of which some have no effect."""
    crews = pick(random, (None, 1, 1, 2, {"fitters": 1}, {"fitters": 1, "wiremen": 1}))
    stocks = sometimes(random, 0.35, parts=sf.Stock(held=int(random.integers(0, 3)), lead_time=lead_time))
    for unit in units.values():
        unit |= sometimes(random, 0.4, start_success=pick(random, (0.5, 0.9)))
        unit |= sometimes(random, 0.4, dormancy=pick(random, (0.25, 0.5, 1)))
        unit |= sometimes(random, 0.7 * bool(stocks), spares="parts")
        if isinstance(crews, dict):
            unit["crew"] = pick(random, (None, *crews, *crews))
        if random.random() < 0.25 and unit["life"].sf(age := tenths(random, up, 1, 8)) > 0.05:
            unit["age"] = age
    blocks = {name: sf.Unit(**unit, repair_cost=pick(random, (1, 5))) for name, unit in units.items()}
    return sf.BlockDiagram(arrangement(random, [*blocks], up), blocks, crews=crews, stocks=stocks)


def standby_pair(random: Generator, up: float) -> tuple[sf.BlockDiagram, sf.PetriNet]:
    revert, one_crew = (bool(flag) for flag in random.random(2) < 0.5)
    units, step = {}, sf.Transition
    places = {"call": 0, "vacancy": 0, "crew": 1 if one_crew else 2}
    steps = {"no answer": step(takes="call", gives="vacancy", when="not a and not b")}
    if revert:
        steps["revert"] = step(takes="b_runs", gives="a_runs", when="a and b")
    for x in "ab":
        units[x] = unit = sf.Unit(
            life=smooth(random, up * spread(random, 0.5, 2)),
            repair=smooth(random, up * spread(random, 0.05, 0.5)),
            start_success=pick(random, (1, 0.9, 0.5)),
            dormancy=pick(random, (0, 0, 0.3, 1)),
        )
        runs, failed, mended = f"{x}_runs", f"{x}_failed", f"{x}_in_repair"
        places |= {x: 1, runs: int(x == "a"), failed: 0, mended: 0}
        steps |= {
            f"{x} fails": step(takes=x, gives=failed, delay=unit.life, speed=f"1 if {runs} else {unit.dormancy}"),
            f"{x} stops": step(takes=runs, gives="call", when=f"not {x}"),
            f"{x} starts": step(takes="call", gives=runs, when=x, weight=unit.start_success),
            f"{x} gets a crew": step(takes=[failed, "crew"], gives=mended, priority=1),
            f"{x} is repaired": step(takes=mended, gives=[x, "crew"], delay=unit.repair),
            f"{x} fills a vacancy": step(takes="vacancy", gives=runs, when=x),
        }
        if unit.start_success < 1:
            steps[f"{x} balks"] = step(takes=["call", x], gives=[failed, "vacancy"], weight=1 - unit.start_success)
    diagram = sf.BlockDiagram(sf.Standby(1, "a", "b", revert=revert), units, crews=1 if one_crew else None)
    return diagram, sf.PetriNet(places, steps, up="a_runs + b_runs >= 1")


def supplied_vote(random: Generator, up: float) -> tuple[sf.BlockDiagram, sf.PetriNet]:
    """Like units with a stock, a buffer or both."""
    size, (stocked, buffered) = int(random.integers(1, 4)), pick(random, ((1, 0), (1, 0), (0, 1), (0, 1), (1, 1)))
    required, crews = (int(number) for number in random.integers(1, size + 1, 2))
    means = (up, up * spread(random, 0.05, 0.5), up * spread(random, 0.1, 1))
    # A net with few clocks that are not exponential is solved sharply.
    lives, repairs, lead_time = (
        smooth(random, mean) if random.random() < 1 / size else sf.Exponential(mean=mean) for mean in means
    )
    places, stocks, step, enough = {"running": size, "failed": 0}, {}, sf.Transition, f"running >= {required}"
    steps = {
        "fail": step(takes="running", gives=["failed", *["ordered"] * stocked], delay=lives),
        "fit": step(takes=["failed", *["shelf"] * stocked], gives="running", delay=repairs, servers=crews),
    }
    blocks = dict.fromkeys("abc"[:size], sf.Unit(life=lives, repair=repairs, spares="parts" if stocked else None))
    whole: Any = sf.KOutOfN(required, *blocks)
    if stocked:
        stocks["parts"] = sf.Stock(held=int(random.integers(0, 3)), lead_time=lead_time)
        places |= {"shelf": stocks["parts"].held, "ordered": 0}
        steps["deliver"] = step(takes="ordered", gives="shelf", delay=lead_time)
    if buffered:
        whole = sf.Buffer(whole, holds=means[1] * spread(random, 0.1, 1.5))
        places |= {"full": 1, "empty": 0}
        holds = sf.Deterministic(value=whole.holds)
        steps["drain"] = step(takes="full", gives="empty", when=f"not ({enough})", delay=holds)
        steps["fill"] = step(takes="empty", gives="full", when=enough)
    net = sf.PetriNet(places, steps, up="full" if buffered else enough)
    return sf.BlockDiagram(whole, blocks, crews=crews, stocks=stocks), net


def standbys_and_stocks(random: Generator) -> Drawn:
    """Small plants without planned work. Half of them have a net that states the same."""
    up = pick(random, (1, 1000))
    if make := pick(random, (None, None, standby_pair, supplied_vote)):
        model, twin = make(random, up)
        asked = questions(random, up, CONSTANTS[:-1], CURVES[:-1])
        for question in asked:
            question.twin = twin
        return model, asked
    units = {
        name: {"life": wear(random, up), "repair": smooth(random, up * spread(random, 0.1, 0.7))}
        for name in "abcd"[: pick(random, (1, 2, 2, 3, 3, 4))]
    }
    return plant(random, up, units, smooth(random, up * spread(random, 0.1, 1))), questions(random, up)


def maintained_plant(random: Generator, up: float, tied: bool, tested: bool) -> sf.BlockDiagram:
    """Everything together. If `tied`, the times are fixed or logged tenths, so that events tie."""

    def time(low: int, high: int, logged: bool = False) -> Any:
        """Between so many tenths, or with a mean between them."""
        if not tied:
            return moderate(repair, random, up * spread(random, max(low, 2), high) / 10)
        samples = [tenths(random, up, low, high) for _ in range(3 if logged else pick(random, (1, 1, 3)))]
        return sf.Empirical(samples=samples) if len({*samples}) > 1 else sf.Deterministic(value=samples[0])

    def diagram(names: str) -> sf.BlockDiagram:
        lives = {name: time(2, 12, logged=True) if tied else wear(random, 0.7 * up) for name in names}
        units = {name: {"life": lives[name], "repair": time(0, 9)} for name in names}
        for unit in units.values():
            unit |= sometimes(random, 0.5 * tested, **tests(random, up))
            duration = time(1, 3) if random.random() < 0.8 else None
            defer = bool(duration and random.random() < 0.5)
            unit |= sometimes(random, 0.7, preventive=work(random, up, duration, defer))
        return plant(random, up, units, time(1, 10))

    model = diagram("abcd"[: random.integers(2, 5)])
    if random.random() < 0.15:
        model = sf.BlockDiagram(structure(random, ["one", "other"]), {"one": model, "other": diagram("ab")})
    return model


def maintained_plants(random: Generator) -> Drawn:
    up, tied, tested = pick(random, (1, 1000)), random.random() < 1 / 3, random.random() < 0.4
    model = maintained_plant(random, up, tied, tested)
    asked = questions(random, up)
    if tied:  # it may never fail, or stay in step
        asked[0] = questions(random, up)[1]
    for question in asked:
        if random.random() < 0.9:  # "auto" would spend its whole budget
            question.method = simulation(random)
    return model, asked
