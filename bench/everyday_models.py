"""Seeded synthetic models such as engineers type, in hours: groups of 2 to 30 units, and diagrams of 3 to 40 blocks."""

import math
from typing import Any

import numpy as np

import standfast as sf

KINDS = (*["groups"] * 3, "diagrams", "diagrams with shared crews", "diagrams with proof tests")
"""Seeds take these in turn."""

_STAGES = {"unit": 0.35, "group": 0.1, "pair": 0.3, "vote": 0.15, "trains": 0.1}


def everyday_model(seed: int) -> Any:
    kind, engineer = KINDS[seed % len(KINDS)], _Engineer(seed)
    if kind == "groups":
        return engineer.group(30)
    return engineer.diagram(shares_crews="crews" in kind, has_tests="tests" in kind)


def _two_digits(number: float) -> float:
    return float(f"{number:.2g}")


class _Engineer:
    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng([2031, seed])
        self.blocks: dict[str, Any] = {}

    def between(self, low: float, high: float) -> float:
        """Uniform in the logarithm."""
        return math.exp(self.random.uniform(math.log(low), math.log(high)))

    def lognormal(self, median: float) -> sf.Law:
        return sf.LogNormal(median=_two_digits(median), sigma=round(self.random.uniform(0.3, 1.2), 1))

    def life(self, hours: float) -> sf.Law:
        match self.random.choice(3, p=[0.5, 0.2, 0.3]):
            case 0:
                return sf.Weibull(shape=round(self.random.uniform(0.7, 4), 1), scale=_two_digits(hours))
            case 1:
                return self.lognormal(hours)
        return sf.Exponential(mean=_two_digits(hours))

    def repair(self, hours: float) -> sf.Law:
        match self.random.choice(4):
            case 0:
                return sf.Deterministic(value=_two_digits(hours))
            case 1:
                return sf.Uniform(low=_two_digits(hours / 2), high=_two_digits(1.5 * hours))
            case 2:
                return self.lognormal(hours)
        log = hours * self.random.lognormal(0, 0.6, self.random.integers(8, 60))
        return sf.Empirical(samples=log.round(1).clip(0.1))

    def laws(self) -> dict[str, Any]:
        hours = self.between(2e3, 1e5)
        life = self.life(hours)
        return {"life": life, "repair": self.repair(hours / self.between(20, 5e3))}

    def group(self, largest: int) -> sf.RedundantSystem:
        units = round(self.between(2, largest))
        required = units - int(self.random.integers(1, min(units, 4)))
        crews, laws = int(self.random.choice([1, 1, 2])), self.laws()
        standby: dict[str, Any] = {}
        if self.random.random() < 0.4:
            is_warm, may_not_start = self.random.random(2) < 0.4
            standby = {
                "active": required,
                "standby_life": sf.Exponential(mean=_two_digits(5 * laws["life"].mean())) if is_warm else None,
                "switch_success": 0.98 if may_not_start else 1,
            }
        return sf.RedundantSystem(units=units, required=required, crews=crews, **laws, **standby)

    def named(self, block: Any) -> str:
        self.blocks[name := f"b{len(self.blocks)}"] = block
        return name

    def units(self, count: int, are_tested: bool) -> list[str]:
        are_alike = self.random.random() < 0.6
        interval = float(self.random.choice([730, 2190, 4380, 8760]))
        are_staggered, shared = self.random.random() < 0.3, self.laws()
        names = []
        for turn in range(1, count + 1):
            tests = {"test_interval": interval, "first_test": interval * turn / count if are_staggered else None}
            names.append(self.named(sf.Unit(**(shared if are_alike else self.laws()), **(tests if are_tested else {}))))
        return names

    def stage(self, is_tested: bool) -> Any:
        match self.random.choice(list(_STAGES), p=list(_STAGES.values())):
            case "group" if not is_tested:
                return self.named(self.group(4))
            case "pair":
                return sf.Parallel(*self.units(2, is_tested))
            case "vote":
                return sf.KOutOfN(2, *self.units(3, is_tested))
            case "trains":
                pumps, valves = self.units(2, is_tested), self.units(2, is_tested)
                return sf.Parallel(*map(sf.Series, pumps, valves))
        return self.units(1, is_tested)[0]

    def diagram(self, *, shares_crews: bool, has_tests: bool) -> sf.BlockDiagram:
        """Stages in series. With proof tests, the first has them, and half of the others."""
        size = round(self.between(3, 40))
        stages = [self.stage(has_tests)]
        while len(self.blocks) < size:
            stages.append(self.stage(has_tests and self.random.random() < 0.5))
        crews = int(self.random.integers(1, 3)) if shares_crews else None
        return sf.BlockDiagram(sf.Series(*stages), self.blocks, crews=crews)
