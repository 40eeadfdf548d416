"""Runs of the programme model, whose tallies, lag, seasons and minimum no other model has."""

import numpy as np
import pytest
from scipy.optimize import brentq

from epimodels import Scenario, analyse, simulate
from epimodels.solver.epochs import breakpoints_in, epochs_of
from epimodels.solver.simulation import run_scenario

from .test_independent import assert_close, by_steps

PARAMETERS = {
    "A": 3e-4,
    "mu": 2e-4,
    "omega": 0.5,
    "gamma": 0.2,
    "beta": 0.45,
    "beta_scale": 1,
    "tau1": 0,
    "tau2": 0,
    "m0": 0.004,
    "sigma": 0.3,
    "w": 0.002,
    "doses": 0.012,
    "uptake": 0.6,
    "stock": 0,
    "tau3": 11.3,
    "birth_cover": 0.4,
    "sigma_severe": 0.25,
    "admission": {"kind": "gamma", "mean": 12, "sd": 6, "area": 0.03},  # four stages of 3 days
    "death": {"kind": "gamma", "mean": 20, "sd": 10, "area": 0.008},  # four of 5
    "stay": 9,
    "beds": 4e-4,
    "imports": 1e-5,
    "season": 0.3,
    "season_peak": 40,
}
INITIAL = {"S": 0.8, "V": 0.1, "E": 0, "I": 1e-3, "R": 0.099}
BASE = Scenario.from_dict(
    {"model": "programme", "parameters": PARAMETERS, "initial": INITIAL, "t_end": 150, "changes": []}
)
CLOSED = BASE.updated(parameters=dict.fromkeys(("A", "mu", "m0", "w", "imports", "season"), 0))
COLUMNS = (*"SVEIR", "covered", "in_hospital", "disease_deaths", "vaccinations", "cumulative_admissions")


def as_delay_equation(stock):
    """COLUMNS on each day, with D for those who wait, and chains of stages for the gamma delays."""

    def given(y):
        waiting, supplied, t = y[10:13]
        limit = min(0.012, (0.6 * y[:5].sum() - y[5] - waiting) / 7, stock - supplied if stock else 1)
        return max(limit, 0) * (t >= 0)

    def rates(y, lagged):
        s, v, e, i, r, c, h, _, _, _, waiting, _, t = y[:13]
        to_bed, to_death, n = y[13:17] / 3, y[17:] / 5, y[:5].sum()
        force = (0.45 * (1 + 0.3 * np.cos(2 * np.pi * (t - 40) / 365.25)) * i + 1e-5) / n
        doses, effective = given(y), np.exp(-2e-4 * 11.3) * given(lagged)
        protected, waning, severe = effective * s / (n - c), 0.004 * r, force * (s + 0.3 * 0.25 * v)
        share = (c - v) / (e + i + r)
        return [
            1.8e-4 - (2e-4 + force) * s - protected + 0.002 * v + (1 - share) * waning,
            1.2e-4 + protected - (0.0022 + 0.3 * force) * v + share * waning,
            force * (s + 0.3 * v) - 0.5002 * e,
            0.5 * e - 0.2002 * i,
            0.2 * i - 0.0042 * r,
            1.2e-4 + effective - 0.0022 * c,
            0.03 * to_bed[-1] - h / 9,
            0.008 * to_death[-1],
            doses + 1.2e-4,
            0.03 * to_bed[-1],
            doses - effective - 2e-4 * waiting,
            doses,
            1,
            *-np.diff([severe, *to_bed]),
            *-np.diff([severe, *to_death]),
        ]

    before = (0.8 + 0.3 * 0.25 * 0.1) / (0.8 + 0.3 * 0.1) * 1e-3 * 0.2002 * (1 + 2e-4 / 0.5)
    start = np.array([*INITIAL.values(), 1 / 9, 9 * 0.03 * before, *[0] * 6, *[3 * before] * 4, *[5 * before] * 4])
    return by_steps(rates, start, lambda t: np.full(21, -1.0), 11.3, 150)[:10]


@pytest.mark.parametrize("stock", [0, 0.3, 0.5])
def test_a_run_matches_the_delay_equation(stock):
    """The doses are limited by uptake, by stock, and by one and then the other."""
    expected = as_delay_equation(stock)
    for tolerance in (1e-3, 1e-6):
        result = simulate(BASE.updated(parameters={"stock": stock}), points=151, tolerance=tolerance)
        assert_close(result, COLUMNS, expected, tolerance)


@pytest.mark.parametrize("beta", [0.6, {"kind": "gamma", "mean": 5, "sd": 2, "area": 7}])
def test_the_final_size_with_a_leaky_vaccine_has_its_closed_form(beta):
    s, v, seed = 0.6, 0.3, 1e-3
    start = {"S": s, "V": v, "E": seed, "I": 0, "R": 0.1 - seed}
    scenario = CLOSED.updated(parameters={"beta": beta, "doses": 0}, initial=start, t_end=900)
    per_case = analyse(scenario).R0 / (s + 0.3 * v)

    def infected(size):
        return -np.array([s, v]) * np.expm1(-per_case * (size + seed) * np.array([1, 0.3]))

    size = brentq(lambda size: infected(size).sum() - size, 1e-6, 1)
    result = simulate(scenario, tolerance=1e-6)
    severe = infected(size) @ [1, 0.25] + seed * (s + 0.3 * 0.25 * v) / (s + 0.3 * v)
    assert result.outcome.infections == pytest.approx(size, rel=1e-6)
    assert result.outcome.deaths == pytest.approx(0.008 * severe, rel=1e-6)
    assert result.hospital.admissions == pytest.approx(0.03 * severe, rel=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_doses_never_exceed_supply_uptake_or_stock(seed):
    rng = np.random.default_rng(seed)
    doses, start, uptake = 10 ** rng.uniform(-2.5, -0.5), rng.uniform(0, 50), rng.uniform(0.2, 0.99)
    stock = rng.uniform(0.05, 0.8) * (seed % 2)
    parameters = {"doses": 0, "uptake": uptake, "stock": stock, "tau3": rng.uniform(0, 30)}
    result = simulate(
        CLOSED.updated(parameters=parameters, changes=[{"from": start, "set": {"doses": doses}}], t_end=700)
    )
    given, most = result["vaccinations"], min(uptake - 1 / 9, stock or 1)
    assert np.all(given <= doses * np.maximum(result.t - start, 0) + 1e-5 * most)
    assert given.max() == pytest.approx(most, rel=1e-4)
    assert result["covered"].max() <= uptake * (1 + 1e-4)
    assert sum(result[name] for name in "SVEIR") == pytest.approx(1, abs=1e-5)


def test_no_doses_and_no_warning_when_all_the_willing_are_covered_already():
    start = {"S": 0.5, "V": 0.5, "E": 0, "I": 1e-4, "R": 0}
    assert simulate(CLOSED.updated(parameters={"uptake": 0.5}, initial=start)).outcome.vaccinations < 1e-12


@pytest.mark.parametrize("people", [1e-3, 6.7e7])
def test_results_do_not_depend_on_the_unit_of_population(people):
    shares = BASE.updated(parameters={"stock": 0.5})
    counts = {name: people * shares.number(name) for name in ("A", "doses", "stock", "beds", "imports")}
    one = simulate(shares)
    other = simulate(shares.updated(parameters=counts, initial={name: people * x for name, x in INITIAL.items()}))
    for column in one.columns:
        scale = 1 if column == "R_effective" else people
        assert other[column] / scale == pytest.approx(one[column], abs=1e-5 * one[column].max()), column
    assert other.hospital.days_over == pytest.approx(one.hospital.days_over, abs=1e-3)


def test_with_no_wait_cover_follows_its_closed_form():
    result = simulate(CLOSED.updated(parameters={"tau3": 0}), tolerance=1e-6)
    corner = (0.6 - 1 / 9) / 0.012 - 7
    expected = np.where(result.t < corner, 1 / 9 + 0.012 * result.t, 0.6 - 0.084 * np.exp((corner - result.t) / 7))
    assert result["covered"] == pytest.approx(expected, abs=6e-7)
    brief = simulate(CLOSED.updated(parameters={"tau3": 1e-7}))
    assert_close(brief, COLUMNS, [result[column] for column in COLUMNS], 1e-4)


def test_the_hospital_figures_are_those_of_the_curve():
    changes = [{"from": 60, "until": 70, "set": {"beds": 0}}, {"from": 70, "set": {"beds": 2e-4}}]
    result = simulate(BASE.updated(changes=changes), points=150_001)
    occupied, beds = result["in_hospital"], np.select([result.t < 60, result.t < 70], [4e-4, np.inf], 2e-4)
    peak, peak_day, days_over, admissions = result.hospital
    assert (peak, peak_day) == pytest.approx((occupied.max(), result.t[occupied.argmax()]), rel=1e-4)
    assert days_over == pytest.approx(np.sum(occupied > beds) / 1000, abs=0.01)
    assert days_over > 20
    assert admissions == pytest.approx(np.trapezoid(result["admissions"], result.t), rel=1e-6)
    assert simulate(Scenario.from_dict({})).hospital is None


def test_the_effective_reproduction_number_follows_the_season():
    result = simulate(BASE)
    season = 1 + 0.3 * np.cos(2 * np.pi * (result.t - 40) / 365.25)
    share = (result["S"] + 0.3 * result["V"]) / sum(result[name] for name in "SVEIR")
    assert result["R_effective"] == pytest.approx(0.5 / 0.5002 * 0.45 / 0.2002 * season * share, rel=1e-5)


def test_the_wait_for_protection_makes_a_breakpoint_only_after_a_change_in_the_rollout():
    changes = [
        {"from": 5, "scale": {"beta_scale": 0.5}},
        {"from": 20, "until": 90, "add": {"doses": 0.01}},
        {"from": 40, "scale": {"beta_scale": 1.2}},
        {"from": 60, "set": {"uptake": 0.3}},
    ]
    epochs = epochs_of(BASE.updated(parameters={"doses": 0, "tau3": 11}, changes=changes))
    found = [day for index in range(len(epochs)) for day in breakpoints_in(epochs, index)]
    assert found == [5, 20, 31, 40, 60, 71, 90, 101, np.inf]


@pytest.mark.parametrize("failure", [0.04, 0.11])
def test_the_end_of_a_rollout_takes_no_short_steps_where_the_vaccinated_stay_level(failure):
    scenario = Scenario.of_preset("programme", "school").with_numbers({"failure": failure})
    first, exact = run_scenario(scenario, check=False), simulate(scenario, tolerance=1e-6)
    assert first.steps <= 12
    assert first["V"] == pytest.approx(exact["V"], rel=1e-3)
