"""Single runs with groups, against closed forms, symmetries and another method."""

import json
from pathlib import Path

import numpy as np
import pytest

from epimodels import InputError, Scenario, simulate, summarise
from epimodels.study.export import results_csv

CONTACTS = np.array([[9, 5, 0.6], [2.3, 9, 1], [0.75, 2.75, 2.5]])
SHARES = np.array([0.25, 0.55, 0.2])
BASE = Scenario.of_preset("programme").updated(t_end=120)
CLOSED = {"A": 0, "mu": 0, "m0": 0, "w": 0}


def divided(scenario, contacts=CONTACTS, shares=SHARES, **numbers):
    groups = [
        {"name": f"Group {n}", "share": float(share), "contacts": np.asarray(contacts)[n].tolist()}
        | {key: values[n] for key, values in numbers.items()}
        for n, share in enumerate(shares)
    ]
    return scenario.updated(groups=groups)


def by_group(result, column):
    return np.array([result[f"groups.{n}.{column}"] for n in range(len(result.scenario.groups))])


def assert_close(found, expected, name=""):
    assert np.abs(found - expected).max() <= 1e-3 * np.abs(expected).max() + 1e-14, name


def test_a_case_solved_by_another_method():
    case = json.loads((Path(__file__).parents[1] / "data" / "groups-schools-closed.json").read_text())
    scenario, times = Scenario.from_dict(case["scenario"]), case["series"].pop("t")
    result, summary = simulate(scenario), summarise(scenario)
    for name, expected in case["series"].items():
        assert_close(result.at(times, name), expected, name)
    assert (summary.R_start, summary.growth_rate) == pytest.approx(tuple(case["summary"].values()), rel=1e-6)
    assert result["R_effective"][0] == pytest.approx(summary.R_start)
    assert "needs everyone alike" in summary.long_run
    assert "no finding" not in summary.finding


def test_the_final_size_equation():
    """ln(S₀/S∞) in each group is ℜ₀ times the mixing matrix, applied to the groups' attack rates."""
    seed, susceptibility = 1e-4, [0.5, 1, 1.2]
    start = {"S": 1 - seed, "E": seed, "I": 0}
    plain = BASE.updated(parameters=CLOSED, initial=start, changes=[], t_end=300)
    result = simulate(divided(plain, susceptibility=susceptibility), tolerance=1e-6)
    mixing = np.array(susceptibility)[:, None] * CONTACTS
    mixing *= simulate(plain)["R_effective"][0] / (1 - seed) / np.abs(np.linalg.eigvals(mixing)).max()
    attack = np.ones(3)
    for _ in range(500):
        attack = 1 - (1 - seed) * np.exp(-mixing @ attack)
    assert 1 - by_group(result, "S")[:, -1] / SHARES == pytest.approx(attack, rel=1e-6)


@pytest.mark.parametrize(
    ("count", "parts"),
    [
        (1, {}),
        (16, {"parameters": {"stock": 0.2, "overflow": 2, "imports": 1e-6, "season": 0.2, "failure": 0.1}}),
        (2, {"changes": [{"from": 20, "until": 50, "scale": {"gamma": 2, "m0": 3, "tau2": 0.05}}]}),
        (3, {"parameters": CLOSED, "initial": {"S": 900, "V": 50, "E": 5, "I": 0, "R": 45}, "changes": []}),
    ],
)
def test_identical_groups_that_mix_in_proportion_are_everyone_alike(count, parts):
    plain, shares = BASE.updated(**parts), np.arange(1.0, count + 1)
    expected, result = simulate(plain), simulate(divided(plain, [shares] * count, shares))
    assert result.columns == expected.columns
    for column in result.columns:
        assert_close(result[column], expected[column], column)
    assert_close(result["groups.0.I"], expected["I"] / shares.sum())
    assert_close(result.age_density("I", [1, 5], [0, 30]), expected.age_density("I", [1, 5], [0, 30]))


def test_a_lone_group_takes_its_multiples():
    result = simulate(divided(BASE, [[3]], [1], death=[2], admission=[3], uptake=[0.25], contact_level=[0.9]))
    factors = {"death": 2, "admission": 3, "uptake": 0.25, "beta_scale": 0.9}
    expected = simulate(BASE.with_numbers({name: BASE.number(name) * x for name, x in factors.items()}))
    for column in expected.columns:
        assert_close(result[column], expected[column], column)


@pytest.mark.parametrize("seed", range(3))
def test_reordering_changes_nothing_and_each_group_keeps_its_people(seed):
    random, count = np.random.default_rng(seed), 4
    contacts, shares, order = random.uniform(0, 5, (count, count)), 10 ** random.uniform(-3, 0, count), [2, 0, 3, 1]
    numbers = {key: random.uniform(0.3, 1, count) for key in ("susceptibility", "death", "uptake", "contact_level")}
    numbers["priority"] = random.integers(1, 4, count).astype(float)
    plain = BASE.updated(parameters={"stock": 0.25, "overflow": 2})
    first = simulate(divided(plain, contacts, shares, **numbers))
    moved = {key: values[order] for key, values in numbers.items()}
    second = simulate(divided(plain, contacts[np.ix_(order, order)], shares[order], **moved))
    for column in ("S", "V", "I", "disease_deaths", "vaccinations"):
        for found, expected in zip(by_group(second, column), by_group(first, column)[order], strict=True):
            assert_close(found, expected, column)
    people = sum(by_group(first, name) for name in "SVEIR")
    assert people / (shares / shares.sum())[:, None] == pytest.approx(1, rel=1e-5)
    assert first["vaccinations"][-1] == pytest.approx(0.25, rel=1e-3)


def test_doses_go_by_priority_and_ties_share_them():
    plain = BASE.updated(parameters=CLOSED | {"doses": 0.002}, changes=[], t_end=400)
    doses = by_group(simulate(divided(plain, priority=[2, 2, 1], uptake=[1, 0.5, 1]), points=401), "vaccinations")
    assert doses[:, 50] == pytest.approx([0, 0, 0.1], abs=1e-8)
    assert doses[0, 150] / doses[1, 150] == pytest.approx(0.25 / (0.5 * 0.55), rel=1e-5)
    assert doses[:, 400] == pytest.approx(0.8 * SHARES * [1, 0.5, 1], rel=1e-3)


@pytest.mark.parametrize("supply", [0.002, 0.0037, 0.009])
def test_groups_served_in_turn_get_their_doses_as_the_closed_form_has_it(supply):
    """The first k groups together take the whole supply, until their last willing people come forward over a week."""
    plain = BASE.updated(parameters=CLOSED | {"doses": supply}, changes=[], t_end=450)
    result = simulate(divided(plain, priority=[1, 2, 3]), points=901)
    willing, t = 0.8 * SHARES.cumsum()[:, None], result.t
    slowing = willing / supply - 7
    together = np.where(t < slowing, supply * t, willing - 7 * supply * np.exp(np.minimum(slowing - t, 0) / 7))
    for found, expected in zip(by_group(result, "vaccinations"), np.diff(together, axis=0, prepend=0), strict=True):
        assert_close(found, expected)


def test_a_group_that_is_out_of_reach_has_no_outbreak_and_one_that_is_not_eligible_no_doses():
    contacts = [[0.01, 5, 0, 0], [0, 5, 0, 0], [40, 0, 1, 0], [0, 0, 0, 0]]  # only group 0 starts with cases
    seeded = [{"I": weight} for weight in (1, 0, 0, 0)]
    result = simulate(divided(BASE, contacts, [1, 1, 1, 1], initial=seeded, uptake=[1, 1, 0, 1]))
    infections = by_group(result, "cumulative_infections")[:, -1]
    assert (infections > 0).tolist() == [True, False, True, False]
    assert not result["groups.2.vaccinations"].any()


def test_timed_changes_act_on_one_group():
    changes = [{"from": 10, "scale": {"groups.2.contact_level": 0}}, {"from": 30, "scale": {"groups.0.uptake": 0}}]
    scenario = divided(BASE.updated(parameters={"doses": 0.004})).updated(changes=changes)
    result = simulate(scenario)
    for column, day in (("groups.2.cumulative_infections", 10), ("groups.0.vaccinations", 30)):
        assert result.at(120, column) == pytest.approx(result.at(day, column), rel=1e-6)
        assert result.at(day, column) > 0


def test_the_groups_columns():
    result = simulate(divided(BASE), points=3)
    assert result.group_columns[:2] == ("groups.0.S", "groups.0.V")
    assert len(result.group_columns) == 3 * (len(result.columns) - 1)
    assert results_csv(result).splitlines()[0].split(",") == ["t", *result.columns, *result.group_columns]
    assert results_csv(result, by_group=False).splitlines()[0].split(",") == ["t", *result.columns]
    day, peak = result.extreme("groups.1.I")
    assert peak == result.at(day, "groups.1.I") >= result.at(np.arange(120), "groups.1.I").max()
    with pytest.raises(InputError, match="column"):
        result["groups.3.S"]
    assert simulate(BASE).group_columns == ()
