from __future__ import annotations
import collections.abc
import numpy
import numpy.typing
import typing

__all__: list[str] = [
    "BlockDiagram",
    "Budget",
    "ColdStandbyPool",
    "CommonCauseParallel",
    "ComplexFredholm",
    "Downton",
    "Event",
    "FixedProbability",
    "GeneralParallel",
    "Law",
    "MarshallOlkin",
    "Measure",
    "Model",
    "ParallelWithStandby",
    "PetriNet",
    "Preventive",
    "PriorityStandby",
    "Query",
    "RealFredholm",
    "RedundantSystem",
    "SharedRuns",
    "Stock",
    "Structure",
    "Transition",
    "Unit",
    "Until",
    "WeibullMatch",
    "buffer",
    "deterministic",
    "differentiate_law",
    "draw_variates",
    "empirical",
    "erlang",
    "exponential",
    "exponential_mixture",
    "first_of",
    "gamma",
    "independent_sum",
    "instruction_set",
    "invert_laplace",
    "k_out_of_n",
    "log_normal",
    "moment_error",
    "normal",
    "parallel",
    "phase_type",
    "renewal",
    "rounded",
    "safety_shares",
    "series",
    "set_interrupt_check",
    "shifted",
    "solve_renewal",
    "standby",
    "tabulate_law",
    "tabulated",
    "uniform",
    "weibull",
]

class Law:
    def cdf(
        self, x: typing.Annotated[numpy.typing.ArrayLike, numpy.float64]
    ) -> numpy.typing.NDArray[numpy.float64]: ...
    def hazard(
        self, x: typing.Annotated[numpy.typing.ArrayLike, numpy.float64]
    ) -> numpy.typing.NDArray[numpy.float64]: ...
    def is_exponential(self) -> bool: ...
    def isf(
        self, q: typing.Annotated[numpy.typing.ArrayLike, numpy.float64]
    ) -> numpy.typing.NDArray[numpy.float64]: ...
    def laplace(
        self, s: typing.Annotated[numpy.typing.ArrayLike, numpy.complex128]
    ) -> numpy.typing.NDArray[numpy.complex128]: ...
    def mean(self) -> float: ...
    def pdf(
        self, x: typing.Annotated[numpy.typing.ArrayLike, numpy.float64]
    ) -> numpy.typing.NDArray[numpy.float64]: ...
    def ppf(
        self, q: typing.Annotated[numpy.typing.ArrayLike, numpy.float64]
    ) -> numpy.typing.NDArray[numpy.float64]: ...
    def sample(
        self, size: typing.SupportsInt | typing.SupportsIndex, seed: typing.SupportsInt | typing.SupportsIndex
    ) -> numpy.typing.NDArray[numpy.float64]: ...
    def sf(self, x: typing.Annotated[numpy.typing.ArrayLike, numpy.float64]) -> numpy.typing.NDArray[numpy.float64]: ...
    def sf_laplace(
        self, s: typing.Annotated[numpy.typing.ArrayLike, numpy.complex128]
    ) -> numpy.typing.NDArray[numpy.complex128]: ...
    def var(self) -> float: ...

class Downton:
    def __init__(
        self,
        arg0: typing.SupportsFloat | typing.SupportsIndex,
        arg1: typing.SupportsFloat | typing.SupportsIndex,
        arg2: typing.SupportsFloat | typing.SupportsIndex,
    ) -> None: ...

class MarshallOlkin:
    def __init__(
        self,
        arg0: typing.SupportsFloat | typing.SupportsIndex,
        arg1: typing.SupportsFloat | typing.SupportsIndex,
        arg2: typing.SupportsFloat | typing.SupportsIndex,
    ) -> None: ...

class RealFredholm:
    def __init__(
        self,
        arg0: collections.abc.Callable[..., typing.Annotated[numpy.typing.ArrayLike, numpy.float64]],
        arg1: collections.abc.Callable[..., typing.Annotated[numpy.typing.ArrayLike, numpy.float64]],
        arg2: typing.SupportsFloat | typing.SupportsIndex,
        arg3: typing.SupportsFloat | typing.SupportsIndex,
        arg4: typing.SupportsFloat | typing.SupportsIndex,
        arg5: typing.Annotated[numpy.typing.ArrayLike, numpy.float64],
    ) -> None: ...
    def at(
        self, arg0: typing.Annotated[numpy.typing.ArrayLike, numpy.float64]
    ) -> tuple[
        numpy.typing.NDArray[numpy.float64],
        numpy.typing.NDArray[numpy.float64],
        numpy.typing.NDArray[numpy.float64],
        str,
    ]: ...
    def at_nodes(
        self,
    ) -> tuple[
        numpy.typing.NDArray[numpy.float64],
        numpy.typing.NDArray[numpy.float64],
        numpy.typing.NDArray[numpy.float64],
        str,
    ]: ...

class ComplexFredholm:
    def __init__(
        self,
        arg0: collections.abc.Callable[..., typing.Annotated[numpy.typing.ArrayLike, numpy.complex128]],
        arg1: collections.abc.Callable[..., typing.Annotated[numpy.typing.ArrayLike, numpy.complex128]],
        arg2: typing.SupportsFloat | typing.SupportsIndex,
        arg3: typing.SupportsFloat | typing.SupportsIndex,
        arg4: typing.SupportsFloat | typing.SupportsIndex,
        arg5: typing.Annotated[numpy.typing.ArrayLike, numpy.float64],
    ) -> None: ...
    def at(
        self, arg0: typing.Annotated[numpy.typing.ArrayLike, numpy.float64]
    ) -> tuple[
        numpy.typing.NDArray[numpy.float64],
        numpy.typing.NDArray[numpy.complex128],
        numpy.typing.NDArray[numpy.float64],
        str,
    ]: ...
    def at_nodes(
        self,
    ) -> tuple[
        numpy.typing.NDArray[numpy.float64],
        numpy.typing.NDArray[numpy.complex128],
        numpy.typing.NDArray[numpy.float64],
        str,
    ]: ...

class Measure:
    """
    Members:

      mttf

      lifetime_std

      reliability

      unreliability

      failure_density

      reliable_life

      idle_probability

      expected_idle_time

      expected_repairs

      total_idle_time

      total_repairs

      availability

      unavailability

      mean_availability

      mean_unavailability

      expected_failures

      cost_rate

      production_loss

      production_availability

      capacity_distribution

      state_probabilities

      reward

      accumulated_reward

      interval_reliability

      joint_availability

      downtime_exceedance

      event_rate

      recovery_rate

      count_mean

      count_covariance

      product_density

      steady_availability

      steady_unavailability

      failure_frequency

      outage_frequency

      mean_up_time

      mean_down_time

      steady_cost_rate

      steady_production_loss

      steady_production_availability

      steady_capacity_distribution

      steady_state_probabilities

      steady_reward

      steady_event_rate

      steady_count_covariance

      steady_product_density
    """

    __members__: typing.ClassVar[dict[str, Measure]]
    accumulated_reward: typing.ClassVar[Measure]
    availability: typing.ClassVar[Measure]
    capacity_distribution: typing.ClassVar[Measure]
    cost_rate: typing.ClassVar[Measure]
    count_covariance: typing.ClassVar[Measure]
    count_mean: typing.ClassVar[Measure]
    downtime_exceedance: typing.ClassVar[Measure]
    event_rate: typing.ClassVar[Measure]
    expected_failures: typing.ClassVar[Measure]
    expected_idle_time: typing.ClassVar[Measure]
    expected_repairs: typing.ClassVar[Measure]
    failure_density: typing.ClassVar[Measure]
    failure_frequency: typing.ClassVar[Measure]
    idle_probability: typing.ClassVar[Measure]
    interval_reliability: typing.ClassVar[Measure]
    joint_availability: typing.ClassVar[Measure]
    lifetime_std: typing.ClassVar[Measure]
    mean_availability: typing.ClassVar[Measure]
    mean_down_time: typing.ClassVar[Measure]
    mean_unavailability: typing.ClassVar[Measure]
    mean_up_time: typing.ClassVar[Measure]
    mttf: typing.ClassVar[Measure]
    outage_frequency: typing.ClassVar[Measure]
    product_density: typing.ClassVar[Measure]
    production_availability: typing.ClassVar[Measure]
    production_loss: typing.ClassVar[Measure]
    recovery_rate: typing.ClassVar[Measure]
    reliability: typing.ClassVar[Measure]
    reliable_life: typing.ClassVar[Measure]
    reward: typing.ClassVar[Measure]
    state_probabilities: typing.ClassVar[Measure]
    steady_availability: typing.ClassVar[Measure]
    steady_capacity_distribution: typing.ClassVar[Measure]
    steady_cost_rate: typing.ClassVar[Measure]
    steady_count_covariance: typing.ClassVar[Measure]
    steady_event_rate: typing.ClassVar[Measure]
    steady_product_density: typing.ClassVar[Measure]
    steady_production_availability: typing.ClassVar[Measure]
    steady_production_loss: typing.ClassVar[Measure]
    steady_reward: typing.ClassVar[Measure]
    steady_state_probabilities: typing.ClassVar[Measure]
    steady_unavailability: typing.ClassVar[Measure]
    total_idle_time: typing.ClassVar[Measure]
    total_repairs: typing.ClassVar[Measure]
    unavailability: typing.ClassVar[Measure]
    unreliability: typing.ClassVar[Measure]
    @typing.overload
    def __eq__(self, other: Measure) -> bool: ...
    @typing.overload
    def __eq__(self, other: typing.Any) -> bool: ...
    def __getstate__(self) -> int: ...
    def __hash__(self) -> int: ...
    def __index__(self) -> int: ...
    def __init__(self, value: typing.SupportsInt | typing.SupportsIndex) -> None: ...
    def __int__(self) -> int: ...
    @typing.overload
    def __ne__(self, other: Measure) -> bool: ...
    @typing.overload
    def __ne__(self, other: typing.Any) -> bool: ...
    def __repr__(self) -> str: ...
    def __setstate__(self, state: typing.SupportsInt | typing.SupportsIndex) -> None: ...
    def __str__(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def value(self) -> int: ...

class Event:
    """
    Members:

      all_up

      one_down

      system_failure

      common_cause_failure

      sequential_failure
    """

    __members__: typing.ClassVar[dict[str, Event]]
    all_up: typing.ClassVar[Event]
    common_cause_failure: typing.ClassVar[Event]
    one_down: typing.ClassVar[Event]
    sequential_failure: typing.ClassVar[Event]
    system_failure: typing.ClassVar[Event]
    @typing.overload
    def __eq__(self, other: Event) -> bool: ...
    @typing.overload
    def __eq__(self, other: typing.Any) -> bool: ...
    def __getstate__(self) -> int: ...
    def __hash__(self) -> int: ...
    def __index__(self) -> int: ...
    def __init__(self, value: typing.SupportsInt | typing.SupportsIndex) -> None: ...
    def __int__(self) -> int: ...
    @typing.overload
    def __ne__(self, other: Event) -> bool: ...
    @typing.overload
    def __ne__(self, other: typing.Any) -> bool: ...
    def __repr__(self) -> str: ...
    def __setstate__(self, state: typing.SupportsInt | typing.SupportsIndex) -> None: ...
    def __str__(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def value(self) -> int: ...

class Until:
    """
    Members:

      both_failed

      first_outage
    """

    __members__: typing.ClassVar[dict[str, Until]]
    both_failed: typing.ClassVar[Until]
    first_outage: typing.ClassVar[Until]
    @typing.overload
    def __eq__(self, other: Until) -> bool: ...
    @typing.overload
    def __eq__(self, other: typing.Any) -> bool: ...
    def __getstate__(self) -> int: ...
    def __hash__(self) -> int: ...
    def __index__(self) -> int: ...
    def __init__(self, value: typing.SupportsInt | typing.SupportsIndex) -> None: ...
    def __int__(self) -> int: ...
    @typing.overload
    def __ne__(self, other: Until) -> bool: ...
    @typing.overload
    def __ne__(self, other: typing.Any) -> bool: ...
    def __repr__(self) -> str: ...
    def __setstate__(self, state: typing.SupportsInt | typing.SupportsIndex) -> None: ...
    def __str__(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def value(self) -> int: ...

class Query:
    def __init__(
        self,
        measure: Measure,
        t: typing.Annotated[numpy.typing.ArrayLike, numpy.float64] | None,
        lag: typing.Annotated[numpy.typing.ArrayLike, numpy.float64] | None,
        first: Event,
        second: Event,
        rewards: collections.abc.Sequence[typing.SupportsFloat | typing.SupportsIndex],
        until: Until,
        term: str | None,
        limits: typing.Annotated[numpy.typing.ArrayLike, numpy.float64] | None,
        longer_than: typing.SupportsFloat | typing.SupportsIndex | None,
    ) -> None: ...

class Budget:
    def __init__(
        self,
        work: typing.SupportsFloat | typing.SupportsIndex,
        simulation_rtol: typing.SupportsFloat | typing.SupportsIndex,
        leniency: typing.SupportsFloat | typing.SupportsIndex = 1.0,
        may_give_up: bool = False,
    ) -> None: ...
    @property
    def ran_out(self) -> bool: ...
    @property
    def spent(self) -> float: ...

class SharedRuns:
    def __init__(self, times: typing.Annotated[numpy.typing.ArrayLike, numpy.float64]) -> None: ...

class Model:
    def evaluate(
        self,
        query: Query,
        solver: str | None,
        rtol: typing.SupportsFloat | typing.SupportsIndex | None,
        runs: typing.SupportsInt | typing.SupportsIndex | None,
        seed: typing.SupportsInt | typing.SupportsIndex,
        threads: typing.SupportsInt | typing.SupportsIndex | None,
        progress: typing.Any,
        send: typing.Any,
        budget: Budget | None,
        shared: SharedRuns | None,
    ) -> tuple[numpy.typing.NDArray[numpy.float64], int, str, str]: ...
    def run_batch(
        self,
        query: Query,
        approach: typing.SupportsInt | typing.SupportsIndex,
        tuning: typing.Annotated[numpy.typing.ArrayLike, numpy.float64],
        seed: typing.SupportsInt | typing.SupportsIndex,
        runs: typing.SupportsInt | typing.SupportsIndex,
    ) -> tuple[float, float, numpy.typing.NDArray[numpy.float64]]: ...
    def sample_lifetimes(
        self,
        runs: typing.SupportsInt | typing.SupportsIndex,
        seed: typing.SupportsInt | typing.SupportsIndex,
        until: Until,
    ) -> numpy.typing.NDArray[numpy.float64]: ...
    def sample_periods(
        self,
        t: typing.SupportsFloat | typing.SupportsIndex,
        duration: typing.SupportsFloat | typing.SupportsIndex,
        runs: typing.SupportsInt | typing.SupportsIndex,
        seed: typing.SupportsInt | typing.SupportsIndex,
    ) -> list[numpy.typing.NDArray[numpy.float64]]: ...
    def timeline(
        self, horizon: typing.SupportsFloat | typing.SupportsIndex, seed: typing.SupportsInt | typing.SupportsIndex
    ) -> tuple[numpy.typing.NDArray[numpy.float64], numpy.typing.NDArray[numpy.float64]]: ...

class GeneralParallel(Model):
    def __init__(self, life: Law, repair: Law) -> None: ...

class CommonCauseParallel(Model):
    def __init__(
        self,
        failure_rate: typing.SupportsFloat | typing.SupportsIndex,
        common_cause_rate: typing.SupportsFloat | typing.SupportsIndex,
        repair: Law,
        starts_one_down: bool,
    ) -> None: ...

class ParallelWithStandby(Model):
    def __init__(
        self,
        failure_rate: typing.SupportsFloat | typing.SupportsIndex,
        repair: Law,
        crews: typing.SupportsInt | typing.SupportsIndex,
    ) -> None: ...
    def survival_terms(
        self,
    ) -> tuple[numpy.typing.NDArray[numpy.complex128], numpy.typing.NDArray[numpy.complex128], str]: ...

class PriorityStandby(Model):
    @staticmethod
    def job_rewards(job: typing.SupportsInt | typing.SupportsIndex) -> list[float]: ...
    @staticmethod
    def mode_rewards(mode: typing.SupportsInt | typing.SupportsIndex) -> list[float]: ...
    @staticmethod
    def profit_rewards(
        revenue: collections.abc.Sequence[typing.SupportsFloat | typing.SupportsIndex],
        cost: collections.abc.Sequence[typing.SupportsFloat | typing.SupportsIndex],
    ) -> list[float]: ...
    def __init__(
        self,
        degradation: Downton,
        failure: Downton,
        standby: Downton,
        switch_success: typing.SupportsFloat | typing.SupportsIndex,
        switch_repair_rate: typing.SupportsFloat | typing.SupportsIndex,
        coupling: typing.SupportsInt | typing.SupportsIndex,
    ) -> None: ...

class WeibullMatch:
    """
    Members:

      mode_curvature

      mean_variance

      mode_variance
    """

    __members__: typing.ClassVar[dict[str, WeibullMatch]]
    mean_variance: typing.ClassVar[WeibullMatch]
    mode_curvature: typing.ClassVar[WeibullMatch]
    mode_variance: typing.ClassVar[WeibullMatch]
    @typing.overload
    def __eq__(self, other: WeibullMatch) -> bool: ...
    @typing.overload
    def __eq__(self, other: typing.Any) -> bool: ...
    def __getstate__(self) -> int: ...
    def __hash__(self) -> int: ...
    def __index__(self) -> int: ...
    def __init__(self, value: typing.SupportsInt | typing.SupportsIndex) -> None: ...
    def __int__(self) -> int: ...
    @typing.overload
    def __ne__(self, other: WeibullMatch) -> bool: ...
    @typing.overload
    def __ne__(self, other: typing.Any) -> bool: ...
    def __repr__(self) -> str: ...
    def __setstate__(self, state: typing.SupportsInt | typing.SupportsIndex) -> None: ...
    def __str__(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def value(self) -> int: ...

class ColdStandbyPool(Model):
    max_units: typing.ClassVar[int] = 10000
    @typing.overload
    def __init__(
        self, lives: collections.abc.Sequence[Law], active: typing.SupportsInt | typing.SupportsIndex
    ) -> None: ...
    @typing.overload
    def __init__(self, lives: Downton, active: typing.SupportsInt | typing.SupportsIndex) -> None: ...
    @typing.overload
    def __init__(self, lives: MarshallOlkin, active: typing.SupportsInt | typing.SupportsIndex) -> None: ...
    def best_order(self, t: typing.SupportsFloat | typing.SupportsIndex | None) -> list[int]: ...
    def lifetimes_from(
        self, unit_lifetimes: typing.Annotated[numpy.typing.ArrayLike, numpy.float64]
    ) -> numpy.typing.NDArray[numpy.float64]: ...
    def units(self) -> int: ...
    def weibull_approximation(self, match: WeibullMatch) -> tuple[float, float, str]: ...

class RedundantSystem(Model):
    def __init__(
        self,
        units: typing.SupportsInt | typing.SupportsIndex,
        life: Law,
        repair: Law | None,
        required: typing.SupportsInt | typing.SupportsIndex,
        active: typing.SupportsInt | typing.SupportsIndex | None,
        crews: typing.SupportsInt | typing.SupportsIndex,
        standby_life: Law | None,
        switch_success: typing.SupportsFloat | typing.SupportsIndex,
        common_cause_rate: typing.SupportsFloat | typing.SupportsIndex,
    ) -> None: ...
    def busy_crew_shares(self) -> list[float]: ...
    def explain(self) -> str: ...

class Structure:
    @typing.overload
    def __init__(self, name: str) -> None: ...
    @typing.overload
    def __init__(self, arrows: collections.abc.Sequence[tuple[str, str]]) -> None: ...

class Preventive:
    def __init__(
        self,
        arg0: typing.SupportsFloat | typing.SupportsIndex | None,
        arg1: typing.SupportsFloat | typing.SupportsIndex | None,
        arg2: typing.SupportsFloat | typing.SupportsIndex | None,
        arg3: Law | None,
        arg4: bool,
        arg5: typing.SupportsFloat | typing.SupportsIndex,
    ) -> None: ...

class Stock:
    def __init__(self, arg0: typing.SupportsInt | typing.SupportsIndex, arg1: Law) -> None: ...

class Unit(Model):
    def __init__(
        self,
        arg0: Law,
        arg1: Law | None,
        arg2: typing.SupportsFloat | typing.SupportsIndex | None,
        arg3: typing.SupportsFloat | typing.SupportsIndex | None,
        arg4: typing.SupportsFloat | typing.SupportsIndex,
        arg5: Preventive | None,
        arg6: typing.SupportsFloat | typing.SupportsIndex,
        arg7: typing.SupportsFloat | typing.SupportsIndex,
        arg8: str | None,
        arg9: str | None,
        arg10: typing.SupportsFloat | typing.SupportsIndex,
    ) -> None: ...

class FixedProbability(Model):
    def __init__(self, failure: typing.SupportsFloat | typing.SupportsIndex) -> None: ...

class BlockDiagram(Model):
    def __init__(
        self,
        structure: Structure,
        blocks: dict[str, Model | Structure],
        crews: typing.SupportsInt | typing.SupportsIndex | None,
        trades: collections.abc.Sequence[tuple[str, typing.SupportsInt | typing.SupportsIndex]],
        stocks: collections.abc.Sequence[tuple[str, Stock]],
        capacities: collections.abc.Sequence[tuple[str, typing.SupportsFloat | typing.SupportsIndex]],
        demand: typing.SupportsFloat | typing.SupportsIndex,
    ) -> None: ...
    def block_names(self) -> list[str]: ...
    def capacity_levels(self) -> numpy.typing.NDArray[numpy.float64]: ...
    def cut_sets(
        self, limit: typing.SupportsInt | typing.SupportsIndex, t: typing.SupportsFloat | typing.SupportsIndex | None
    ) -> tuple[list[list[str]], numpy.typing.NDArray[numpy.float64], str, str]: ...
    def explain(self) -> str: ...
    def importance(
        self,
        arg0: typing.SupportsFloat | typing.SupportsIndex | None,
        arg1: typing.SupportsFloat | typing.SupportsIndex | None,
        arg2: bool,
        arg3: bool,
        arg4: str | None,
        arg5: typing.SupportsFloat | typing.SupportsIndex | None,
        arg6: typing.SupportsInt | typing.SupportsIndex | None,
        arg7: typing.SupportsInt | typing.SupportsIndex,
        arg8: typing.SupportsInt | typing.SupportsIndex | None,
        arg9: Budget | None,
    ) -> tuple[list[str], numpy.typing.NDArray[numpy.float64], float, str]: ...
    def warnings(self) -> list[str]: ...

class Transition:
    def __init__(
        self,
        takes: collections.abc.Sequence[tuple[str, typing.SupportsInt | typing.SupportsIndex]],
        gives: collections.abc.Sequence[tuple[str, typing.SupportsInt | typing.SupportsIndex]],
        delay: Law | None,
        when: str,
        servers: typing.SupportsInt | typing.SupportsIndex | None,
        speed: typing.SupportsFloat | typing.SupportsIndex | str,
        priority: typing.SupportsInt | typing.SupportsIndex,
        weight: typing.SupportsFloat | typing.SupportsIndex | str,
    ) -> None: ...

class PetriNet(Model):
    max_tokens: typing.ClassVar[int] = 1000000
    def __init__(
        self,
        places: collections.abc.Sequence[tuple[str, typing.SupportsInt | typing.SupportsIndex]],
        transitions: collections.abc.Sequence[tuple[str, Transition]],
        up: str,
    ) -> None: ...
    def explain(self) -> str: ...
    def may_end_down(self) -> bool: ...

def buffer(arg0: Structure, arg1: typing.SupportsFloat | typing.SupportsIndex) -> Structure: ...
def deterministic(arg0: typing.SupportsFloat | typing.SupportsIndex) -> Law: ...
def differentiate_law(
    arg0: collections.abc.Callable[..., typing.Annotated[numpy.typing.ArrayLike, numpy.float64]],
    arg1: collections.abc.Callable[..., typing.Annotated[numpy.typing.ArrayLike, numpy.float64]],
    arg2: typing.SupportsFloat | typing.SupportsIndex,
    arg3: typing.SupportsFloat | typing.SupportsIndex,
    arg4: typing.Annotated[numpy.typing.ArrayLike, numpy.float64],
) -> list[numpy.typing.NDArray[numpy.float64]]: ...
def draw_variates(law: Law, count: typing.SupportsInt | typing.SupportsIndex) -> float: ...
def empirical(arg0: typing.Annotated[numpy.typing.ArrayLike, numpy.float64]) -> Law: ...
def erlang(
    arg0: typing.SupportsInt | typing.SupportsIndex, arg1: typing.SupportsFloat | typing.SupportsIndex
) -> Law: ...
def exponential(
    arg0: typing.SupportsFloat | typing.SupportsIndex | None, arg1: typing.SupportsFloat | typing.SupportsIndex | None
) -> tuple[Law, float]: ...
def exponential_mixture(
    arg0: collections.abc.Sequence[typing.SupportsFloat | typing.SupportsIndex],
    arg1: collections.abc.Sequence[typing.SupportsFloat | typing.SupportsIndex],
) -> Law: ...
def first_of(arg0: collections.abc.Sequence[Law]) -> Law: ...
def gamma(
    arg0: typing.SupportsFloat | typing.SupportsIndex,
    arg1: typing.SupportsFloat | typing.SupportsIndex | None,
    arg2: typing.SupportsFloat | typing.SupportsIndex | None,
) -> tuple[Law, float, float]: ...
def independent_sum(
    arg0: collections.abc.Sequence[Law], arg1: typing.SupportsFloat | typing.SupportsIndex
) -> tuple[Law, float]: ...
def instruction_set() -> str: ...
def invert_laplace(
    transform: collections.abc.Callable[
        [numpy.typing.NDArray[numpy.complex128]], typing.Annotated[numpy.typing.ArrayLike, numpy.complex128]
    ],
    t: typing.Annotated[numpy.typing.ArrayLike, numpy.float64],
    method: str,
    rtol: typing.SupportsFloat | typing.SupportsIndex,
    abscissa: typing.SupportsFloat | typing.SupportsIndex,
    frequency: typing.SupportsFloat | typing.SupportsIndex,
) -> tuple[numpy.typing.NDArray[numpy.float64], int, str, str]: ...
def k_out_of_n(
    arg0: typing.SupportsInt | typing.SupportsIndex, arg1: collections.abc.Sequence[Structure]
) -> Structure: ...
def log_normal(
    arg0: typing.SupportsFloat | typing.SupportsIndex | None,
    arg1: typing.SupportsFloat | typing.SupportsIndex | None,
    arg2: typing.SupportsFloat | typing.SupportsIndex | None,
    arg3: typing.SupportsFloat | typing.SupportsIndex | None,
    arg4: typing.SupportsFloat | typing.SupportsIndex | None,
) -> tuple[Law, float, float, float]: ...
def moment_error(arg0: Law, arg1: typing.SupportsInt | typing.SupportsIndex) -> float: ...
def normal(
    arg0: typing.SupportsFloat | typing.SupportsIndex, arg1: typing.SupportsFloat | typing.SupportsIndex
) -> Law: ...
def parallel(arg0: collections.abc.Sequence[Structure]) -> Structure: ...
def phase_type(
    arg0: collections.abc.Sequence[typing.SupportsFloat | typing.SupportsIndex],
    arg1: collections.abc.Sequence[collections.abc.Sequence[typing.SupportsFloat | typing.SupportsIndex]],
) -> Law: ...
def renewal(
    arg0: bool,
    arg1: Law,
    arg2: Law | None,
    arg3: typing.Annotated[numpy.typing.ArrayLike, numpy.float64],
    arg4: typing.SupportsFloat | typing.SupportsIndex,
    arg5: typing.SupportsFloat | typing.SupportsIndex,
) -> tuple[numpy.typing.NDArray[numpy.float64], int, str, str]: ...
def rounded(
    value: typing.SupportsFloat | typing.SupportsIndex, error: typing.SupportsFloat | typing.SupportsIndex
) -> str: ...
def safety_shares(
    arg0: typing.SupportsInt | typing.SupportsIndex,
    arg1: typing.SupportsInt | typing.SupportsIndex,
    arg2: typing.SupportsFloat | typing.SupportsIndex,
    arg3: typing.SupportsFloat | typing.SupportsIndex,
    arg4: Law,
    arg5: typing.SupportsFloat | typing.SupportsIndex,
    arg6: typing.SupportsFloat | typing.SupportsIndex,
    arg7: typing.SupportsFloat | typing.SupportsIndex,
    arg8: typing.SupportsFloat | typing.SupportsIndex,
    arg9: typing.SupportsFloat | typing.SupportsIndex | None,
    arg10: typing.SupportsFloat | typing.SupportsIndex | None,
    arg11: typing.SupportsFloat | typing.SupportsIndex,
) -> list[tuple[str, bool, float, bool, float | None]]: ...
def series(arg0: collections.abc.Sequence[Structure]) -> Structure: ...
def set_interrupt_check(check: typing.Any) -> None: ...
def shifted(arg0: Law, arg1: typing.SupportsFloat | typing.SupportsIndex) -> Law: ...
def solve_renewal(
    arg0: collections.abc.Callable[..., typing.Annotated[numpy.typing.ArrayLike, numpy.float64]],
    arg1: Law,
    arg2: typing.Annotated[numpy.typing.ArrayLike, numpy.float64],
    arg3: typing.SupportsFloat | typing.SupportsIndex,
    arg4: typing.SupportsFloat | typing.SupportsIndex,
) -> tuple[numpy.typing.NDArray[numpy.float64], int, str, str]: ...
def standby(
    arg0: typing.SupportsInt | typing.SupportsIndex, arg1: collections.abc.Sequence[Structure], arg2: bool
) -> Structure: ...
def tabulate_law(
    arg0: collections.abc.Callable[..., typing.Annotated[numpy.typing.ArrayLike, numpy.float64]],
    arg1: collections.abc.Callable[..., typing.Annotated[numpy.typing.ArrayLike, numpy.float64]],
    arg2: typing.SupportsFloat | typing.SupportsIndex,
    arg3: typing.SupportsFloat | typing.SupportsIndex,
    arg4: typing.Annotated[numpy.typing.ArrayLike, numpy.float64],
) -> list[numpy.typing.NDArray[numpy.float64]]: ...
def tabulated(
    arg0: str, arg1: collections.abc.Sequence[typing.Annotated[numpy.typing.ArrayLike, numpy.float64]]
) -> Law: ...
def uniform(
    arg0: typing.SupportsFloat | typing.SupportsIndex, arg1: typing.SupportsFloat | typing.SupportsIndex
) -> Law: ...
def weibull(
    arg0: typing.SupportsFloat | typing.SupportsIndex, arg1: typing.SupportsFloat | typing.SupportsIndex
) -> Law: ...

__version__: str = "0.1.0"
