"""Fits, from Python and from the command line."""

import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from epimodels import InputError, Scenario, compare, fit, simulate
from epimodels.cli import main
from epimodels.fitting.likelihood import NegativeBinomial
from epimodels.fitting.observed import Observed
from epimodels.fitting.prediction import predicted
from epimodels.study.state.examples import italy, worked_example
from tests.harness import ROOT

from .coverage import SCHOOL_CASES, held

DEFAULT = Scenario.from_dict({})
COVID = Scenario.of_preset("combined", "covid-19")
SCHOOL = worked_example()
SCHOOL_BOUNDS = {"k": (1e-4, 0.01), "gamma": (0.05, 2)}


def new_cases(scenario, days, people=1e6):
    so_far = simulate(scenario.updated(t_end=days), tolerance=1e-6).at(np.arange(days + 1), "cumulative_infections")
    return scenario.scale_to(people) * np.diff(so_far)


def test_the_boarding_school_fit_reaches_the_known_optimum():
    example = worked_example()
    bounds = {name: (low, high) for name, low, high in example.fitted}
    found = fit(example.scenario, example.observed.t, example.observed.values, bounds)
    assert 763 * found.estimates["k"].value == pytest.approx(1.6998, abs=1e-4)
    assert found.estimates["gamma"].value == pytest.approx(0.44687, abs=1e-5)
    assert found.r0_all_susceptible == pytest.approx(3.804, abs=5e-4)
    assert found.sum_of_squares == pytest.approx(3874.4, abs=0.05)
    assert found.warnings == []


@pytest.mark.parametrize(("kind", "days"), [("prevalence", 300), ("incidence", 80), ("cumulative", 80)])
def test_a_fit_recovers_the_delays_that_made_the_data(kind, days):
    """Over 300 days the starting values put the second wave in a false valley."""
    truth = {"tau1": 1.7, "beta_scale": 1.3} | ({"tau2": 75.0} if days > 100 else {})
    run, t = simulate(DEFAULT.with_numbers(truth).updated(t_end=days), tolerance=1e-6), np.arange(0, days, 5.0)
    so_far = run.at(t, "cumulative_infections")
    curves = {"prevalence": run.at(t, "I"), "incidence": run.at(t + 5, "cumulative_infections") - so_far}
    clean = 1e6 * curves.get(kind, so_far + 0.001)
    noisy = clean + np.random.default_rng(3).normal(0, 1e-4 * clean.max(), len(t))
    bounds = {"tau1": (0, 4), "beta_scale": (0.5, 3), "tau2": (30, 200)}
    found = fit(DEFAULT, t, noisy, {name: bounds[name] for name in truth}, kind=kind, population=1e6)
    for name, (value, low, high) in found.estimates.items():
        assert value == pytest.approx(truth[name], rel=0.03)
        assert abs(value - truth[name]) < high - low


def test_parameters_that_the_data_cannot_separate_are_named():
    run = simulate(DEFAULT.updated(t_end=60), points=20)
    found = fit(DEFAULT, run.t, run["I"], {"beta": (0.2, 2), "beta_scale": (0.5, 2), "tau2": (100, 200)})
    assert "cannot tell beta and beta_scale apart" in found.warnings[0]
    assert "say nothing about tau2" in found.warnings[1]


def test_the_command_reaches_the_known_optimum_of_italys_deaths(tmp_path, capsys):
    (file := tmp_path / "italy.json").write_text(json.dumps(italy().to_dict()))
    assert main(["fit", str(file)]) == 0
    found = json.loads(capsys.readouterr().out)
    best = [value for value, _, _ in found["estimates"].values()]
    assert best == pytest.approx([1.528, 4.03e-8, 44.14, 0.2230], rel=3e-3)
    assert found["log_likelihood"] == pytest.approx(-508.79, abs=0.01)
    assert [found["R_start"], found["explained"], found["dispersion"]] == pytest.approx([3.83, 0.935, 26.9], rel=2e-3)
    assert found["warnings"] == []


def test_the_command_says_what_a_file_lacks(tmp_path, capsys):
    (file := tmp_path / "plain.json").write_text("{}")
    assert main(["fit", str(file)]) == 2 and "study.observed: is missing" in capsys.readouterr().err


def test_intervals_hold_the_truth_about_as_often_as_they_claim():
    """Of 45 true 95% intervals, fewer than 38 hold the truth with a chance of under 2 in 1,000."""
    inside, relative_widths = held(SCHOOL_CASES, 15)
    assert inside.sum() >= 38
    assert np.median(relative_widths) < 0.5


@pytest.mark.parametrize("others", [{}, {"initial.I": (1e-9, 1e-2)}])
def test_data_on_another_scale_get_a_warning(others):
    found = fit(
        COVID,
        range(100),
        new_cases(COVID, 100) / 4,
        {"beta_scale": (0.1, 10)} | others,
        kind="incidence",
        population=1e6,
    )
    assert "another scale" in found.warnings[0] and "only 25%" in found.warnings[0]
    assert "poor fit" in found.warnings[1] and found.explained < 0.7


def test_a_share_and_a_delay_are_recovered():
    run, t = simulate(COVID.updated(t_end=110), tolerance=1e-6), np.arange(0, 98, 7.0)
    truth = Observed("", "incidence", tuple(t), tuple(t), 0.25, 6.0, 5.0)
    bounds = {"beta_scale": (0.1, 10), "observed.share": (0.01, 1), "observed.delay": (0, 21)}
    values = predicted(run, truth, truth.rows, 1e6)
    found = fit(COVID, t, values, bounds, kind="incidence", population=1e6, first_day=5, errors="counts")
    assert [x.value for x in found.estimates.values()] == pytest.approx([1, 0.25, 6], rel=2e-3)
    assert found.observed.delay == found.estimates["observed.delay"].value and found.joint.names == ["beta_scale"]


@pytest.mark.parametrize("kind", ["prevalence", "cumulative"])
@pytest.mark.parametrize("delay", [0.5, 9.0])
def test_a_delay_is_a_convolution_with_a_gamma_density(kind, delay):
    run, t = simulate(DEFAULT.updated(t_end=60), tolerance=1e-6), (2.0, 20.3, 60.0)
    observed = Observed("", kind, t, t, delay=delay)
    ages = np.linspace(0, t, 4001)
    curve = run.at((t - ages).ravel(), observed.counted.column).reshape(ages.shape) + 0.001 * (kind == "cumulative")
    exact = integrate.simpson(curve * stats.gamma.pdf(ages, 4, scale=delay / 4), x=ages, axis=0)
    assert predicted(run, observed, observed.rows, 0) == pytest.approx(exact, rel=5e-4)


def test_the_cost_of_counts_is_the_negative_binomial_likelihood():
    mean = np.geomspace(0.1, 5000, 60)
    data = np.random.default_rng(0).negative_binomial(8, 8 / (8 + mean))
    errors = NegativeBinomial(data.astype(float))
    k = errors.dispersion(mean)
    worse, best, also_worse = (-stats.nbinom.logpmf(data, x, x / (x + mean)).sum() for x in (0.99 * k, k, 1.01 * k))
    assert errors.cost(mean) == pytest.approx(best, abs=1e-3) and best < min(worse, also_worse)


def test_totals_are_fitted_by_their_increments_and_corrections_are_left_out():
    cases = np.round(new_cases(SCHOOL.scenario, 14, 0))
    cases[9] = -4
    daily = fit(SCHOOL.scenario, range(14), cases, SCHOOL_BOUNDS, kind="incidence", errors="counts")
    totals = np.append(0, np.cumsum(cases)) + 500
    summed = fit(SCHOOL.scenario, range(15), totals, SCHOOL_BOUNDS, kind="cumulative", errors="counts")
    assert summed.estimates == daily.estimates and len(summed.residuals) == 14
    assert summed.warnings == ["1 negative count was left out of the fit."]


def test_a_fit_of_the_susceptible_gives_a_scenario_that_reproduces_the_curve():
    closed = COVID.with_numbers({"A": 0, "mu": 0}).updated(t_end=150)
    cases = new_cases(closed.with_numbers({"initial.S": 0.6, "initial.R": closed.initial["S"] - 0.6}), 150, 1e4)
    found = fit(closed, range(150), cases, {"initial.S": (0.05, 1)}, kind="incidence", population=1e4)
    assert found.estimates["initial.S"].value == pytest.approx(0.6, rel=1e-4)
    assert compare({"": found.scenario}, population=1e4)[0].outcome.infections == pytest.approx(cases.sum(), rel=1e-3)


def test_a_best_value_that_is_too_fast_for_the_first_step_is_found():
    waves, t = Scenario.of_preset("yan-cao"), np.linspace(0, 150, 30)
    values = simulate(waves.with_numbers({"beta0": 1.04}).updated(t_end=150)).at(t, "I")
    assert fit(waves, t, values, {"beta0": (0.16, 4)}).estimates["beta0"].value == pytest.approx(1.04, rel=1e-3)


def test_a_series_with_dates_and_a_gap_fits_like_its_numbers():
    series = pd.Series(SCHOOL.observed.values, pd.date_range("1978-01-22", periods=14))
    series.iloc[4] = np.nan
    kept = [day for day in range(14) if day != 4]
    found = fit(SCHOOL.scenario, series, SCHOOL_BOUNDS)
    assert found.estimates == fit(SCHOOL.scenario, kept, series.dropna(), SCHOOL_BOUNDS).estimates
    assert len(found) == 5 and pickle.loads(pickle.dumps(found)).explained == found.explained


def test_importing_the_package_leaves_pandas_alone():
    subprocess.run(
        [sys.executable, "-c", "import sys, epimodels; assert 'pandas' not in sys.modules"], cwd=ROOT, check=True
    )


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"kind": "in_hospital"}, "does not count people in hospital; the programme model does"),
        ({"share": 0}, "observed.share: must be above 0"),
        ({"delay": -1}, "observed.delay: must not be negative"),
        ({"errors": "count"}, "did you mean 'counts'"),
    ],
)
def test_a_fit_that_cannot_be_made_names_the_cause(keywords, message):
    with pytest.raises(InputError, match=message):
        fit(SCHOOL.scenario, range(14), SCHOOL.observed.values, SCHOOL_BOUNDS, **keywords)


@pytest.mark.parametrize("errors", ["equal", "counts"])
@pytest.mark.parametrize("level", [0, 7])
def test_flat_data_are_a_poor_fit(errors, level):
    found = fit(SCHOOL.scenario, range(14), [level] * 14, SCHOOL_BOUNDS, kind="incidence", errors=errors)
    assert np.isfinite(list(found.estimates.values())).all() and any("poor fit" in x for x in found.warnings)
