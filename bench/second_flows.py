"""What a diagram of the second simulator can pass, by the documented rules of capacities."""

import math
from typing import Any

import standfast as sf
from bench.second_parts import REAL, Part


class Diagram(Part):
    """A structure with its capacities and demand. To an outer diagram it is a block like any other."""

    def __init__(self, model: Any, top: Part, capacities: dict[Part, float], demand: float) -> None:
        self.model, self.parts, self.capacities, self.demand = model, [top], capacities, demand

    def up(self, view: int) -> bool:
        return self.parts[0].up(view)

    def shortfall(self) -> float:
        """The share of the demand that is not met."""
        if not self.capacities:
            return 1.0 - self.up(REAL)
        return max(1 - self.passes(self.parts[0]) / self.demand, 0)

    def passes(self, part: Any, full: bool = False) -> float:
        """Now; or if `full`, with all blocks up and the first parts of each standby running."""
        model, own = part.model, self.capacities.get(part, math.inf)
        if isinstance(model, sf.Model):
            if not (full or part.up(REAL)):
                return 0
            if isinstance(model, sf.RedundantSystem):
                return own * (part.needed if full else len(part.running))
            return own
        flow = self.by_rule(part, full)
        return 0 if flow == math.inf and not (full or part.up(REAL)) else min(flow, own)

    def by_rule(self, part: Any, full: bool) -> float:
        def total(parts: list[Part]) -> float:
            return sum([self.passes(one, full) for one in parts])

        match part.model:
            case sf.Series():
                return min([self.passes(one, full) for one in part.parts])
            case sf.Parallel():
                return total(part.parts)
            case sf.KOutOfN():
                return total(part.parts) if full or part.up(REAL) else 0
            case sf.Standby():
                return total(part.parts[: part.needed] if full else part.would_run())
            case sf.Network():  # the maximum flow is that of the narrowest cut
                return min(map(total, part.cuts), default=math.inf)
        bridges = part.up(REAL) and not part.parts[0].up(REAL)
        return self.passes(part.parts[0], full or bridges)
