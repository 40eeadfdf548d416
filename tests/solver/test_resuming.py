"""A run that goes on from another's stop is the run that it would have been alone."""

import numpy as np
import pytest

from epimodels import Scenario, simulate
from epimodels.cache import CACHE
from epimodels.solver import epochs
from epimodels.solver.simulation import run_scenario
from epimodels.solver.stepper import Stepper

COVID = Scenario.of_preset("programme", "covid-19").updated(t_end=100)  # distancing from day 14, doses from day 45
GROUPS = [
    {"name": "Young", "share": 0.7, "contacts": [9, 3], "priority": 2},
    {"name": "Old", "share": 0.3, "contacts": [7, 4], "priority": 1},
]
LOCKDOWNS = Scenario.from_dict(
    {"t_end": 80, "changes": [{"from": day, "until": day + 9, "scale": {"gamma": 1.5}} for day in (10, 30, 50)]}
)


@pytest.fixture
def starts(monkeypatch):
    """The times from which steps are tried."""
    times, solve = [], Stepper.solve
    monkeypatch.setattr(Stepper, "solve", lambda self, t, *rest: times.append(t) or solve(self, t, *rest))
    CACHE.clear()
    return times


@pytest.mark.parametrize(
    ("scenario", "numbers", "shared_until"),
    [
        (COVID, {"sigma": 0.3, "uptake": 0.5}, 45),
        (COVID, {"changes.0.add.doses": 0.01}, 45),
        (COVID, {"tau3": 20}, 45),
        (COVID, {"changes.0.from": 30}, 14),
        (COVID, {"tau2": 20}, 0),
        (COVID.updated(groups=GROUPS), {"sigma": 0.3}, 45),
        (COVID.updated(parameters={"birth_cover": 0.9}), {"sigma": 0.3}, 0),
        (COVID.updated(initial={"S": 0.5, "V": 0.5}), {"sigma": 0.3}, 0),
        (LOCKDOWNS, {"changes.2.scale.gamma": 2}, 50),
    ],
)
def test_only_the_steps_after_a_difference_are_taken_and_no_bit_changes(scenario, numbers, shared_until, starts):
    other = scenario.with_numbers(numbers)
    alone = simulate(other)
    CACHE.clear()
    simulate(scenario)
    starts.clear()
    resumed = simulate(other)
    assert min(starts) == shared_until
    assert resumed.error == alone.error > 0
    assert all(np.array_equal(resumed[column], alone[column]) for column in alone.columns)


def test_a_longer_horizon_goes_on_from_the_last_change_and_a_finer_tolerance_does_not(starts):
    simulate(COVID)
    for scenario, tolerance, first in ((COVID.updated(t_end=120), 1e-3, 45), (COVID, 1e-4, 0)):
        starts.clear()
        simulate(scenario, tolerance=tolerance)
        assert min(starts) == first


def test_the_shared_steps_count_towards_the_work_limit(starts):
    other = COVID.with_numbers({"sigma": 0.3})
    alone = run_scenario(other, work_limit=13).reached
    CACHE.clear()
    run_scenario(COVID, work_limit=13)
    assert 45 < run_scenario(other, work_limit=13).reached == alone < COVID.t_end


def test_the_parameters_that_are_set_aside_before_the_first_dose_act_on_nobody(monkeypatch):
    scenario = COVID.updated(parameters={"sigma": 0.4, "failure": 0.2, "w": 0.02, "stock": 0.1})
    shared = simulate(scenario, tolerance=1e-6)
    CACHE.clear()
    monkeypatch.setattr(epochs, "canonical_epochs", Scenario.epochs)
    monkeypatch.setattr(epochs, "dose_tally", lambda system: None)
    own = simulate(scenario, tolerance=1e-6)
    CACHE.clear()
    for column in own.columns:
        assert shared[column] == pytest.approx(own[column], abs=2e-6 * own[column].max())
