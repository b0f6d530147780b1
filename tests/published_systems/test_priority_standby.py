"""PriorityStandby against explicit chains, the paper's formulas and the simulator."""

import math
import pickle

import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import expm_multiply, spsolve

from assertions import assert_covers
from standfast import Downton, Exponential, MonteCarlo, PriorityStandby

BASE = {
    "degradation": Downton(alpha=0.4, beta=0.9, r=0.2),
    "failure": Downton(alpha=0.6, beta=0.5, r=0.25),
    "standby": Downton(alpha=0.3, beta=0.7, r=0.15),
    "switch_success": 0.8,
    "switch_repair_rate": 0.35,
}
REVENUE = {"normal": 500, "degraded": 200, "standby": 300}
COST = {"degraded": 50, "failed": 150, "standby": 100, "switch": 25}
PROFITS = np.array([500, 150, 150, -25, -100, 150])
MODES = {"normal": [0], "degraded": [1], "standby": [2, 5]}
JOBS = {"degraded": [1], "failed": [2, 5], "standby": [4], "switch": [3]}
DOWN = {"both_failed": [4], "first_outage": [3, 4]}


def moves(model, state):
    """A state is S0 to S5, the stage that the running unit's life is in, and the stages left of the repair."""
    place, stage, left = state
    life = [model.degradation, model.failure, model.standby, None, None, model.standby][place]
    if life:
        realized = model.coupling == "realized"
        if realized and stage < 22:
            yield (place, stage + 1, left), life.alpha * life.r
        rate = life.alpha * (1 - life.r)
        if place == 1:
            yield (2, 1, stage), rate * model.switch_success
            yield (3, 1, stage), rate * (1 - model.switch_success)
        else:
            yield (1 if place == 0 else 4, 1, stage), rate
    if place == 3:
        yield (2, 1, left), model.switch_repair_rate
    elif place == 5:
        yield (0, 1, 1), model.failure.beta
    elif place > 0:
        repair = {1: model.degradation, 2: model.failure, 4: model.standby}[place]
        rate = repair.beta * (1 if model.coupling == "realized" else 1 - repair.r)
        yield (place, stage, left - 1) if left > 1 else (5 if place == 4 else 0, 1, 1), rate


def explicit_chain(model):
    """The generator, and which of S0 to S5 each of its states belongs to."""
    states, index, rates = [(0, 1, 1)], {(0, 1, 1): 0}, []
    for state in states:
        for target, rate in moves(model, state):
            if target not in index:
                index[target] = len(states)
                states.append(target)
            rates += [(rate, index[state], index[target]), (-rate, index[state], index[state])]
    values, rows, columns = zip(*rates, strict=True)
    return scipy.sparse.csr_array((values, (rows, columns))), np.array([state[0] for state in states])


@pytest.fixture(scope="module", params=["realized", "marginal"])
def model(request):
    return PriorityStandby(**BASE, coupling=request.param)


@pytest.mark.parametrize("until", DOWN)
def test_lifetime_matches_the_chain_of_stage_counts(model, until):
    generator, places = explicit_chain(model)
    alive = ~np.isin(places, DOWN[until])
    generator = generator[alive][:, alive].tocsc()
    means = spsolve(-generator, np.ones(alive.sum()))
    survival = expm_multiply(7 * generator, np.ones(alive.sum()))
    assert_covers(model.mttf(until=until), means[0], slack=1e-11)
    assert_covers(
        model.lifetime_std(until=until), math.sqrt(2 * spsolve(-generator, means)[0] - means[0] ** 2), slack=1e-11
    )
    assert_covers(model.reliability(7, until=until), survival[0], slack=1e-11)
    assert_covers(model.unreliability(7, until=until), 1 - survival[0], slack=1e-11)
    assert_covers(model.failure_density(7, until=until), -(generator @ survival)[0], slack=1e-11)
    assert_covers(model.reliable_life(survival[0], until=until), 7, slack=1e-11)


def test_states_modes_jobs_and_profit_match_the_chain_of_stage_counts(model):
    generator, places = explicit_chain(model)
    member = (places[:, None] == np.arange(6)).astype(float)
    # Six more states gather the time spent in S0 to S5.
    bordered = scipy.sparse.bmat([[generator, scipy.sparse.csr_array(member)], [None, scipy.sparse.csr_array((6, 6))]])
    start = np.eye(1, len(places) + 6)[0]
    early, late = (expm_multiply(t * bordered.T.tocsc(), start) for t in (7, 200))
    now, spent, steady = early[:-6] @ member, early[-6:], late[:-6] @ member
    assert_covers(model.state_probabilities(7), now, slack=1e-11)
    assert_covers(model.steady_state_probabilities(), steady, slack=1e-11)
    assert_covers(model.unavailability(7), now[3] + now[4], slack=1e-11)
    assert_covers(model.mean_availability(7), 1 - (spent[3] + spent[4]) / 7, slack=1e-11)
    up = ~np.isin(places, [3, 4])
    assert_covers(model.failure_frequency(), late[:-6][up] @ generator[up][:, ~up].sum(axis=1), slack=1e-11)
    for mode, states in MODES.items():
        assert_covers(model.mode_availability(mode, 7), now[states].sum(), slack=1e-11)
        assert_covers(model.steady_mode_availability(mode), steady[states].sum(), slack=1e-11)
        assert_covers(model.expected_up_time(mode, 7), spent[states].sum(), slack=1e-11)
    for job, states in JOBS.items():
        assert_covers(model.crew_load(job, 7), now[states].sum(), slack=1e-11)
        assert_covers(model.steady_crew_load(job), steady[states].sum(), slack=1e-11)
        assert_covers(model.expected_busy_time(job, 7), spent[states].sum(), slack=1e-11)
    assert_covers(model.profit_rate(REVENUE, COST), steady @ PROFITS, slack=1e-11)
    assert_covers(model.expected_profit(7, REVENUE, COST), spent @ PROFITS, slack=1e-11)


def test_simulation_agrees_at_high_correlation():
    model = PriorityStandby(**{**BASE, "failure": Downton(alpha=30, beta=25, r=0.99)})
    simulation = MonteCarlo(runs=100_000, seed=3)
    for measure, *arguments in [(model.mttf,), (model.crew_load, "failed", 7), (model.profit_rate, REVENUE, COST)]:
        simulated = measure(*arguments, method=simulation)
        assert abs(simulated.value - measure(*arguments).value) < 2.5 * simulated.error
    assert model.sample_lifetimes(20_000, until="first_outage").mean() == pytest.approx(
        model.mttf(until="first_outage").value, rel=0.04
    )


def test_a_very_reliable_system_keeps_its_digits():
    """With no correlation and a perfect switch, the chain up to S4 is one of births and returns."""
    law = Downton(alpha=1e-7, beta=1, r=0)
    model = PriorityStandby(degradation=law, failure=law, standby=law, switch_success=1, switch_repair_rate=1)
    onward = 1e-7 / (1 + 1e-7)
    mttf = (1e7 + (1 + onward) / (1 + 1e-7)) / onward**2
    assert_covers(model.mttf(), mttf, slack=1e-11)
    assert_covers(model.unreliability(1e15), -math.expm1(-1e15 / mttf), slack=1e-11)
    assert model.steady_unavailability().value == pytest.approx(1e-21, rel=1e-6, abs=0)
    assert list(model.crew_load("switch", [0, 5]).value) == [0, 0]


def test_a_profit_that_cancels_has_an_honest_error(model):
    shares = model.steady_state_probabilities().value
    balance = model.profit_rate({"normal": shares[3]}, {"switch": shares[0]})
    assert abs(balance.value) <= balance.error
    assert 0 < balance.error < 1e-14


def test_values_at_time_zero(model):
    assert_covers(model.mode_availability("normal", 0), 1, slack=1e-11)
    assert model.expected_profit(0, REVENUE, COST).value == 0
    assert list(model.state_probabilities(0).value) == [1, 0, 0, 0, 0, 0]


def test_pickling(model):
    assert pickle.loads(pickle.dumps(model)).mttf().value == model.mttf().value


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"switch_success": 1.5}, ValueError, "switch_success .* got 1.5"),
        ({"switch_repair_rate": 0}, ValueError, "switch_repair_rate .* above 0"),
        ({"coupling": "realised"}, ValueError, "coupling .* did you mean 'realized'"),
        ({"standby": Exponential(rate=1)}, TypeError, "standby must be a Downton distribution"),
    ],
)
def test_bad_parameters_are_named(changes, error, message):
    with pytest.raises(error, match=message):
        PriorityStandby(**{**BASE, **changes})


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda model: model.mttf(until="outage"), ValueError, "until must be one of"),
        (lambda model: model.mode_availability("failed", 1), ValueError, "mode must be one of"),
        (lambda model: model.steady_crew_load("normal"), ValueError, "job must be one of"),
        (lambda model: model.profit_rate({"norml": 1}, {}), ValueError, "revenue .* did you mean 'normal'"),
        (lambda model: model.profit_rate({}, {"switch": math.nan}), ValueError, "cost of switch must be finite"),
        (lambda model: model.profit_rate([1, 2, 3], {}), TypeError, "revenue must map"),
        (lambda model: model.expected_profit(-1, {}, {}), ValueError, "t must be"),
    ],
)
def test_bad_arguments_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call(PriorityStandby(**BASE))
