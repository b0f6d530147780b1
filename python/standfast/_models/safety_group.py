"""A voted group of channels, in the terms of IEC 61508."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from standfast import _core
from standfast._arguments import integer, optional_real, real
from standfast._frozen import natives
from standfast._laws import Exponential, Law, LawLike, as_law
from standfast._mistakes import rebuilding, warn_of_settings, warn_unused
from standfast._models.base import Model
from standfast._models.block_diagram import Block, BlockDiagram, simple_blocks
from standfast._models.structures import Buffer, KOutOfN, Part, Series, Standby, Structure, parts_of
from standfast._models.units import Unit

_DEFAULTS = {
    "detected_rate": 0,
    "beta": 0,
    "beta_detected": 0,
    "test_coverage": 1,
    "overhaul_interval": None,
    "partial_interval": None,
    "partial_coverage": 0,
}


class SafetyGroup(BlockDiagram):
    """An MooN voted group of identical channels, with proof tests and beta-factor common cause, as in IEC 61508.

    Its PFDavg over a mission of length t is ``mean_unavailability(t)``, and its PFH is ``expected_failures(t) / t``.

    The group is a `BlockDiagram`. Dangerous failures are divided by how they are detected. Each class with a rate above
    0 becomes a block in every channel, at (1 - beta) times that rate, and a common-cause block in series with the vote,
    at beta times that rate.

    Parameters
    ----------
    channels, required : int
        N and M of the MooN vote: 2oo3 has three channels, of which two are required.
    undetected_rate : float
        The rate of dangerous undetected failures of one channel (lambda DU), which only a test reveals.
    test_interval : float
        The time between proof tests. All channels are tested at the same time.
    repair : Law or SciPy distribution
        The distribution of the repair time, counted from the detection of the failure.
    detected_rate : float
        The rate of dangerous detected failures of one channel (lambda DD), which diagnostics reveal at once.
    beta, beta_detected : float
        The common-cause fractions of the undetected and the detected rate. A common cause fails all channels.
    test_coverage : float
        The fraction of the undetected failures that a proof test reveals, including those that partial tests reveal.
    overhaul_interval : float, optional
        The time between overhauls, which reveal the failures that proof tests miss. Without it, those failures are
        never revealed.
    partial_interval, partial_coverage : float, optional
        The time between partial tests, such as partial-stroke tests, and the fraction of the undetected failures that
        they reveal.

    Examples
    --------
    >>> from standfast import Deterministic, SafetyGroup
    >>> channel = {"undetected_rate": 1e-6, "test_interval": 8760, "repair": Deterministic(value=8)}
    >>> sensors = SafetyGroup(channels=3, required=2, beta=0.05, **channel)
    >>> f"{sensors.mean_unavailability(20 * 8760):.3e}"
    '2.880e-04'
    """

    channels: int
    required: int
    undetected_rate: float
    test_interval: float
    repair: Law
    detected_rate: float
    beta: float
    beta_detected: float
    test_coverage: float
    overhaul_interval: float | None
    partial_interval: float | None
    partial_coverage: float

    def __init__(
        self,
        channels: int,
        required: int,
        undetected_rate: float,
        test_interval: float,
        repair: LawLike,
        detected_rate: float = 0,
        beta: float = 0,
        beta_detected: float = 0,
        test_coverage: float = 1,
        overhaul_interval: float | None = None,
        partial_interval: float | None = None,
        partial_coverage: float = 0,
    ) -> None:
        parameters: dict[str, Any] = {
            "channels": integer("channels", channels),
            "required": integer("required", required),
            "undetected_rate": real("undetected_rate", undetected_rate),
            "test_interval": real("test_interval", test_interval),
            "repair": as_law("repair", repair),
            "detected_rate": real("detected_rate", detected_rate),
            "beta": real("beta", beta),
            "beta_detected": real("beta_detected", beta_detected),
            "test_coverage": real("test_coverage", test_coverage),
            "overhaul_interval": optional_real("overhaul_interval", overhaul_interval),
            "partial_interval": optional_real("partial_interval", partial_interval),
            "partial_coverage": real("partial_coverage", partial_coverage),
        }
        self._freeze(parameters, **parameters)
        with rebuilding():
            super().__init__(*self._diagram())
        self._freeze(parameters)
        warn_unused({name: reason for name, reason in self._idle_parameters().items() if name in self._given()})
        warn_of_settings(self._intervals_out_of_order)

    def _diagram(self, prefix: str = "") -> tuple[Part, dict[str, Block]]:
        """Its structure and its blocks, whose names start with `prefix`."""
        shares = _core.safety_shares(*natives(self._parameters))
        units: dict[bool, dict[str, Unit]] = {False: {}, True: {}}
        for share, is_common, rate, is_repaired, interval in shares:
            repair = self.repair if is_repaired else None
            units[is_common][share] = Unit(life=Exponential(rate=rate), repair=repair, test_interval=interval)
        channels = [f"{prefix}channel {number}" for number in range(1, self.channels + 1) if units[False]]
        common = [f"{prefix}common cause"] if units[True] else []
        blocks: dict[str, Block] = {}
        for name in channels + common:
            own = {f"{name}, {share}": unit for share, unit in units[name in common].items()}
            blocks |= {**own, name: Series(*own)}
        parts: list[Part] = [*([KOutOfN(self.required, *channels)] if channels else []), *common]
        return parts[0] if len(parts) == 1 else Series(*parts), blocks

    def _given(self) -> Mapping[str, Any]:
        return {name: value for name, value in self._parameters.items() if value != _DEFAULTS.get(name, ...)}

    def _idle_parameters(self) -> dict[str, str]:
        idle = {}
        if self.test_coverage == 1:
            idle["overhaul_interval"] = "with a test_coverage of 1, the proof tests leave nothing to find"
        if self.partial_coverage == 0:
            idle["partial_interval"] = "with a partial_coverage of 0, partial tests find nothing"
        if self.detected_rate == 0:
            idle["beta_detected"] = "detected_rate is 0"
        if self.undetected_rate == 0:
            tests = ("beta", "test_coverage", "overhaul_interval", "partial_interval", "partial_coverage")
            idle |= dict.fromkeys(tests, "undetected_rate is 0")
        return idle

    def _intervals_out_of_order(self) -> list[str]:
        pairs = (("partial_interval", "test_interval"), ("test_interval", "overhaul_interval"))
        return [
            f"{first} is longer than {second}; each kind of test finds only its own share of the failures"
            for first, second in pairs
            if getattr(self, second) is not None and (getattr(self, first) or 0) > getattr(self, second)
        ]


def safety_groups(model: Model) -> dict[str, SafetyGroup]:
    """Those that a model is or holds, by their paths."""
    return {path: block for path, block in simple_blocks(model).items() if isinstance(block, SafetyGroup)}


def with_groups_opened(model: BlockDiagram) -> BlockDiagram:
    """The same system, with each group among its blocks as a structure of blocks such as "valves: common cause".

    It is returned as it is if those would then share crews or stand by, or if one of their names is taken.
    """
    groups = {name: block for name, block in model.blocks.items() if isinstance(block, SafetyGroup)}
    if not groups or model.crews is not None or any(map(_has_memory, (model.structure, *model.blocks.values()))):
        return model
    blocks = dict(model.blocks)
    for name, group in groups.items():
        structure, inner = group._diagram(f"{name}: ")
        if blocks.keys() & inner.keys():
            return model
        blocks |= {name: Series(structure) if isinstance(structure, str) else structure, **inner}
    with rebuilding():
        return model.__replace__(blocks=blocks)


def _has_memory(part: object) -> bool:
    return isinstance(part, Standby | Buffer) or (isinstance(part, Structure) and any(map(_has_memory, parts_of(part))))
