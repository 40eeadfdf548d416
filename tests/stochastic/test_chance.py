"""Outbreaks in whole people, against closed forms, a simulation of every contact, and the equations."""

import json
import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

from epimodels import InputError, Scenario, chance, limits, simulate
from epimodels.cli import main
from epimodels.longrun.start import at_start
from epimodels.stochastic import schedule

# Distributions from a simulation of every contact, with no time step.
EXACT = json.loads((Path(__file__).parents[1] / "data" / "chance.json").read_text())
RUNS, TOLERANCE = 6000, 0.03  # the tolerance is that of the method; sampling takes under two thirds of it
DISTRICT = Scenario.of_preset("programme", "district")


def outbreak(people, reproduction, t_end=150, **parameters):
    """One first case among susceptibles, who would infect so many of an endless population."""
    quiet = {"A": 0, "mu": 0, "m0": 0, "w": 0, "beds": 0, **parameters}
    initial = {"S": people - 1, "V": 0, "E": 1, "I": 0, "R": 0}
    scenario = Scenario.from_dict({"model": "programme", "parameters": quiet, "initial": initial, "t_end": t_end})
    return scenario.with_numbers({"beta_scale": reproduction * (people - 1) / people / at_start(scenario).reproduction})


@pytest.mark.parametrize("name", EXACT)
def test_the_distributions_of_a_simulation_of_every_contact(name):
    found = chance(Scenario.from_dict(EXACT[name]["scenario"]), RUNS, seed=1)
    for column, points in EXACT[name]["at_most"].items():
        sizes, wanted = np.array(points).T
        assert np.mean(getattr(found, column)[:, None] <= sizes, axis=0) == pytest.approx(wanted, abs=TOLERANCE)


def test_a_slow_infection_needs_no_shorter_steps_than_a_day(monkeypatch):
    school = Scenario.of_preset("programme", "school").with_numbers({"failure": 0.1, "changes.0.from": 20.5})
    assert (schedule.Schedule(school, 1).step, schedule.Schedule(DISTRICT, 1).step) == (1, 0.5)
    usual = chance(school, RUNS, seed=1)
    monkeypatch.setattr(schedule, "_STEPS", {0.25: 0})
    finer = chance(school, RUNS, seed=2)
    for column in ("infections", "admissions", "last_infection"):
        assert stats.ks_2samp(getattr(usual, column), getattr(finer, column)).statistic < TOLERANCE


@pytest.mark.parametrize("variance", [0, 3])
def test_the_chance_of_dying_out_is_the_fixed_point_of_the_offspring_distribution(variance):
    def generating(s):
        return (1 + 2 * variance * (1 - s)) ** (-1 / variance) if variance else math.exp(2 * (s - 1))

    found = chance(outbreak(10**7, 2, t_end=70, superspreading=variance), RUNS, seed=2)
    assert np.mean(found.last_infection < 60) == pytest.approx(
        optimize.brentq(lambda s: generating(s) - s, 0, 0.99), abs=0.02
    )


def test_dwass_s_formula_for_the_total_size_of_a_branching_process():
    sizes = np.arange(1, 30)
    exact = np.cumsum(stats.nbinom.pmf(sizes - 1, sizes / 2, 1 / (1 + 2 * 0.8)) / sizes)
    found = chance(outbreak(10**7, 0.8, superspreading=2), RUNS, seed=3)
    assert np.mean(found.infections[:, None] + found.first_cases <= sizes, axis=0) == pytest.approx(exact, abs=0.02)


def test_ball_s_final_sizes_in_a_small_closed_population():
    others, escape, exact = 14, Fraction(math.exp(-2.5 / 15)), []
    for size in range(others + 1):
        known = sum(
            math.comb(others - k, size - k) * p / escape ** ((others - size) * (k + 1)) for k, p in enumerate(exact)
        )
        exact.append((math.comb(others, size) - known) * escape ** ((others - size) * (size + 1)))
    found = chance(outbreak(15, 2.5), RUNS, seed=4)
    assert np.mean(found.infections[:, None] <= np.arange(15), axis=0) == pytest.approx(
        np.cumsum(exact).astype(float), abs=0.02
    )


GROUPS = [
    {"name": "Young", "share": 3, "contacts": [9, 1], "death": 0.1, "priority": 2, "initial": {"V": 0.5}},
    {"name": "Old", "share": 1, "contacts": [3, 2], "death": 4, "admission": 3, "uptake": 1.2},
]
CAMPAIGN = {"from": 10.3, "add": {"doses": 500}}
LARGE = {
    "an outbreak under way": {},
    "full hospitals": {"parameters": {"overflow": 3}, "changes": [{"from": 40, "add": {"beds": 100}}]},
    "waning and births": {
        "parameters": {"tau2": 30, "m0": 0.02, "w": 0.01, "failure": 0.2, "A": 100, "mu": 1e-3, "birth_cover": 0.5},
        "changes": [CAMPAIGN],
    },
    "seasons, imports and stock": {
        "parameters": {"season": 0.4, "season_peak": 90, "imports": 20, "beta_scale": 0.5},
        "changes": [CAMPAIGN, {"from": 20, "add": {"stock": 20_000}}],
    },
    "isolation and a change in recovery": {
        "parameters": {"isolation": 0.5, "symptoms": 3, "tau4": 1.2},
        "changes": [{"from": 30, "scale": {"gamma": 2, "death": 2}}],
    },
    "fast stages and fixed delays": {
        "parameters": {"omega": 20, "beta": 1.2, "gamma": 0.5, "death": {"kind": "point", "age": 9, "area": 0.01}},
        "t_end": 25,
    },
    "groups": {
        "groups": GROUPS,
        "changes": [CAMPAIGN, {"from": 20, "until": 50, "scale": {"groups.0.contact_level": 0.5}}],
    },
}


@pytest.mark.parametrize("name", LARGE)
def test_the_mean_of_a_large_population_is_the_smooth_curve(name):
    scenario = DISTRICT.updated(**{"t_end": 120} | LARGE[name])
    found, smooth = chance(scenario, 4, seed=5, population=1e9), simulate(scenario)
    means = [getattr(found, column).mean() / 1e4 for column in ("infections", "admissions", "deaths")]
    assert means == pytest.approx(
        [smooth.outcome.infections, smooth.hospital.admissions, smooth.outcome.deaths], rel=0.015
    )


def test_the_seed_alone_decides_the_runs():
    school, told = Scenario.of_preset("programme", "school").updated(t_end=40), []
    with ThreadPoolExecutor(2) as pool:
        shared = chance(school, 2500, seed=7, executor=pool, progress=lambda *counts: told.append(counts))
    assert chance(school, 2500, seed=7).to_pandas().equals(shared.to_pandas()) and told == [(1250, 2500), (2500, 2500)]
    assert not np.array_equal(chance(school, 2500, seed=8).infections, shared.infections)
    assert np.array_equal(shared.curves[-1], shared.infections[:40])
    assert np.array_equal(shared.last_infection == 0, shared.infections == 0) and shared.last_infection.max() <= 40


def test_a_start_with_cases_never_rounds_to_none():
    found = chance(Scenario.of_preset("programme", "measles").updated(t_end=60), 200, population=50)
    assert found.first_cases == 1 and 0 < found.infections.max() < 50


@pytest.mark.parametrize(
    ("scenario", "options", "message"),
    [
        (Scenario.of_preset("programme"), {}, "population: is needed.*shares"),
        (Scenario.of_preset("combined"), {"population": 500}, "model: only programme"),
        (DISTRICT, {"runs": limits.CHANCE_RUNS + 1}, "runs: must be at most 100000"),
        (DISTRICT.updated(t_end=20_000), {}, "t_end: .* at most 10,000 days"),
    ],
)
def test_what_cannot_be_run_is_refused(scenario, options, message):
    with pytest.raises(InputError, match=message):
        chance(scenario, **options)


def test_the_command_scales_to_the_study_s_population(tmp_path, capsys):
    given = {"model": "programme", "preset": "measles", "t_end": 60, "study": {"population": 500}}
    (path := tmp_path / "school.json").write_text(json.dumps(given))
    assert main(["chance", str(path), "--runs", "20", "--seed", "3"]) == 0
    header, *rows = (line.split(",") for line in capsys.readouterr().out.splitlines())
    assert header == ["run", "infections", "admissions", "deaths", "last_infection"]
    assert [int(row[1]) for row in rows] == chance(Scenario.from_dict(given), 20, 3, 500).infections.tolist()
