"""Day 0 of the programme model, with failure, isolation and overflow, in both solvers."""

import numpy as np
import pytest

from epimodels import Scenario, simulate
from epimodels.longrun.analysis import analyse, settled_tallies
from epimodels.scenario.system import tallies_at_start
from epimodels.solver.many import run_many, solve_batched

from .programme_by_steps import COLUMNS, run
from .test_programme_runs import PARAMETERS

COVID = Scenario.of_preset("programme", "covid-19").without_changes()
DAYS = np.arange(51.0)


def point(age, area):
    return {"kind": "point", "age": age, "area": area}


def table(peak, area):
    return {"kind": "table", "ages": [2, peak, 2 * peak + 2], "values": [0, area / peak, 0]}


def steps(area):
    return {"kind": "steps", "edges": [3, 9, 65], "values": [0, area / 12, area / 112, 0]}


def case(initial, *changes, people=1, **parameters):
    p = PARAMETERS | {"tau3": 11, "m0": 0.02} | parameters
    p |= {name: people * p[name] for name in ("A", "doses", "stock", "beds", "imports")}
    initial = {name: people * total for name, total in initial.items()}
    return {"model": "programme", "parameters": p, "initial": initial, "t_end": 50, "changes": list(changes)}


FIRST_CASES = {"S": 0.7, "V": 0.2, "E": 0.02, "I": 0, "R": 0.08}
UNDER_WAY = {"S": 0.7, "V": 0.2, "E": 0.004, "I": 0.04, "R": 0.056}
BOTH = UNDER_WAY | {"E": 0.03}
CASES = {
    "failure, waning and births": case(BOTH, failure=0.25, tau2=20),
    "a known cover, in people": case(BOTH | {"covered": 0.3, "in_hospital": 0}, people=8e4, failure=0.25, overflow=3),
    "nobody susceptible, and no wait": case({"S": 0, "V": 0, "E": 0.1, "I": 0.1, "R": 0.8}, tau3=0, overflow=2),
    "closed, with a perfect vaccine": case(FIRST_CASES, A=0, mu=0, w=0, sigma=0, overflow=3),
    "fixed delays from first cases": case(BOTH, admission=point(8, 0.03), death=point(17, 0.008)),
    "fixed delays from a steady past": case(UNDER_WAY, admission=point(8, 0.03), death=point(17, 0.008), overflow=2),
    "tables and steps": case(BOTH, admission=table(7, 0.03), death=steps(0.008)),
    "a narrow delay": case(FIRST_CASES, death={"kind": "gamma", "mean": 19.5, "sd": 0.2, "area": 0.008}),
    "changes from day 0": case(
        BOTH,
        {"from": 0, "until": 20, "scale": {"gamma": 1.5}, "set": {"sigma_severe": 0.9, "admission": table(6, 0.05)}},
        {"from": 0, "set": {"isolation": 0.6, "overflow": 2}},
        symptoms=1,
    ),
    "later changes": case(
        UNDER_WAY,
        {"from": 5, "set": {"isolation": 1, "death": table(9, 0.02)}},
        {"from": 12, "until": 30, "set": {"tau4": 3, "overflow": 3}},
        {"from": 20, "set": {"symptoms": 0}, "add": {"beds": 4e-4, "stock": 0.1}},
        beta={"kind": "steps", "edges": [1, 6], "values": [0.1, 0.8, 0]},
        symptoms=2,
        tau1=1,
    ),
}


def assert_within(result, expected, tolerance):
    for column, values in zip(COLUMNS, expected, strict=True):
        assert np.abs(result.at(DAYS, column) - values).max() <= tolerance * values.max() + 1e-12, column


@pytest.mark.parametrize("name", CASES)
def test_both_solvers_match_explicit_cohorts(name):
    scenario, expected = Scenario.from_dict(CASES[name]), (4 * run(CASES[name], 1 / 8) - run(CASES[name], 1 / 4)) / 3
    assert_within(simulate(scenario), expected, 1e-3)
    assert_within(simulate(scenario, tolerance=1e-5), expected, 1e-4)
    assert_within(run_many([scenario])[0], expected, 1e-3)


def test_members_with_different_starts_are_batched_together():
    starts = [UNDER_WAY, BOTH, FIRST_CASES, BOTH | {"covered": 0.3}, UNDER_WAY | {"in_hospital": 0}]
    files = [case(x, failure=0.05 * n, isolation=0.2 * n, tau4=n, overflow=1 + n) for n, x in enumerate(starts)]
    scenarios = [Scenario.from_dict(file) for file in files]
    for member in solve_batched(scenarios):
        single, (alone,) = simulate(member.scenario, tolerance=1e-5), solve_batched([member.scenario])
        assert_within(member, [single.at(DAYS, column) for column in COLUMNS], 1e-3)
        assert member.outcome == pytest.approx(alone.outcome, rel=1e-9)


def test_a_rate_that_was_not_kept_is_still_accurate_just_after_first_cases():
    start = {"S": 0.68, "E": 0.02, "I": 0}
    scenario = Scenario.of_preset("programme", "influenza").updated(initial=start, t_end=20)
    (unkept,), (kept,) = solve_batched([scenario], keep=()), solve_batched([scenario], keep=["new_infections"])
    assert unkept.step > kept.step
    days = np.linspace(0, 20, 401)
    truth = simulate(scenario, tolerance=1e-5).at(days, "new_infections")
    for member in (unkept, kept):
        assert member.at(days, "new_infections") == pytest.approx(truth, abs=1e-3 * truth.max())


def test_first_cases_fill_the_wards_at_once_after_a_fixed_delay():
    start = {"S": 980, "V": 0, "E": 20, "I": 0, "R": 0}
    result = simulate(COVID.updated(initial=start, parameters={"beta_scale": 0, "admission": point(8, 0.1)}, t_end=40))
    assert result["in_hospital"] == pytest.approx(2 * np.exp((8 - result.t) / 10) * (result.t >= 8), abs=1e-5)
    assert result.hospital[:2] == pytest.approx((2, 8), rel=2e-2)
    assert result.at(result.resolving_times(), "admissions").max() < 1e-6


@pytest.mark.parametrize("sd", [0.01, 3, 10])
def test_first_cases_die_in_their_stated_share_however_the_delay_is_spread(sd):
    parameters = {"beta_scale": 0, "death": {"kind": "gamma", "mean": 5, "sd": sd, "area": 0.1}}
    scenario = COVID.updated(initial={"S": 980, "E": 20, "I": 0}, parameters=parameters, t_end=200)
    for result in (simulate(scenario), *run_many([scenario])):
        assert result.outcome.deaths == pytest.approx(2, rel=1e-3)


def test_waning_gives_no_vaccine_protection_without_a_dose():
    parameters, start = {"sigma": 0, "w": 0, "tau2": 0, "m0": 0.01}, {"S": 0.49997, "V": 0.5}
    result = simulate(COVID.updated(parameters=parameters, initial=start, t_end=1095))
    assert 1e6 * result.outcome.deaths == pytest.approx(8190, rel=2e-3)


def test_those_infectious_on_day_0_are_in_hospital_and_die():
    scenario = COVID.updated(parameters={"beta_scale": 0.3}, initial={"S": 0.96, "I": 0.04})
    result = simulate(scenario)
    assert 1e6 * result.outcome.deaths == pytest.approx(800, rel=1e-2)
    assert 1e6 * result["in_hospital"][0] == pytest.approx(1160, rel=1e-3)
    assert tallies_at_start(scenario) == {"covered": 0, "in_hospital": result["in_hospital"][0]}


def from_long_run(scenario):
    return scenario.updated(initial={**analyse(scenario).endemic, **settled_tallies(scenario)})


def test_a_start_from_the_long_run_keeps_its_cover():
    result = simulate(from_long_run(Scenario.of_preset("programme", "measles")))
    assert result["covered"][0] == pytest.approx(0.83)
    assert 1e6 * result.outcome.vaccinations == pytest.approx(153_000, rel=5e-3)


def test_the_long_run_state_is_at_rest_in_a_run():
    quiet = {"imports": 0, "season": 0, "tau3": 0, "beta": 0.9}
    file = case(BOTH | {"in_hospital": 1}, failure=0.2, isolation=0.3, symptoms=2, tau2=20, **quiet)
    result = simulate(from_long_run(Scenario.from_dict(file).with_numbers({"A": 2e-4})), tolerance=1e-6)
    for column in (*"SVEIR", "covered", "in_hospital", "admissions"):
        assert result[column] == pytest.approx(result[column][0], rel=1e-6), column
    assert result["R_effective"] == pytest.approx(1, rel=1e-6)


def test_a_stock_of_0_is_a_limit_once_a_delivery_follows():
    scenario = COVID.updated(parameters={"doses": 0.005}, changes=[{"from": 90, "add": {"stock": 0.1}}])
    for result in (simulate(scenario), *solve_batched([scenario])):
        assert result.at(90, "vaccinations") == pytest.approx(0, abs=1e-9)
        assert result.outcome.vaccinations == pytest.approx(0.1, rel=1e-4)
