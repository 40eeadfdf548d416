import numpy as np
import pytest

from epimodels import InputError, Scenario, from_link, simulate, to_link
from epimodels.planning.baseline import doing_nothing, in_situation
from epimodels.scenario.canonical import canonical


def programme(*changes, **parameters):
    return Scenario.from_dict({"model": "programme", "parameters": parameters, "changes": changes})


@pytest.mark.parametrize(
    ("effect", "expected"),
    [
        ({"scale": {"beta_scale": 1.5}}, True),
        ({"set": {"beta_scale": 1.5}}, True),
        ({"add": {"beta_scale": 0.1}}, True),
        ({"scale": {"beta": 2}}, True),
        ({"scale": {"beta_scale": 0.9, "sigma": 0.5}, "add": {"sigma": 0.5}}, True),
        ({"scale": {"beta": 2, "beta_scale": 0.4}}, False),
        ({"scale": {"beta_scale": 0.5}}, False),
        ({"set": {"beta_scale": 1}}, False),
        ({"scale": {"sigma": 0.5}}, False),
        ({"add": {"doses": 0.01}}, False),
        ({"scale": {"beta_scale": 0.5}, "situation": True}, True),
        ({"scale": {"beta_scale": 1.5}, "situation": False}, False),
    ],
)
def test_which_changes_are_the_situation(effect, expected):
    scenario = programme({"from": 10, **effect})
    assert in_situation(scenario, scenario.changes[0]) is expected
    assert doing_nothing(scenario).changes == scenario.changes * expected
    assert Scenario.from_dict(from_link(to_link(scenario.to_dict()))) == scenario


def test_doing_nothing_keeps_newborns_and_deliveries_but_gives_no_doses():
    plan = programme({"from": 9, "add": {"stock": 0.1, "doses": 0.01}}, doses=0.002, birth_cover=0.5)
    assert doing_nothing(plan) == programme({"from": 9, "add": {"stock": 0.1}}, birth_cover=0.5)


def test_other_models_keep_their_routine_vaccination():
    plan = Scenario.from_dict({"changes": [{"from": 9, "add": {"phi": 0.01}}]})
    assert doing_nothing(plan) == Scenario.from_dict({})


def test_the_flag_is_true_or_false():
    with pytest.raises(InputError, match=r"changes\[0\].situation.*true or false"):
        programme({"from": 1, "scale": {"beta_scale": 2}, "situation": "yes"})


VARIANT = {"from": 30, "add": {"sigma": 0.3, "stock": 0.1}, "scale": {"beta_scale": 1.2}}


def test_the_vaccine_is_no_part_of_a_scenario_in_which_nobody_has_it():
    other = programme(VARIANT, sigma=0.4, failure=0.2, tau3=3, w=0.01, sigma_severe=0.9, uptake=0.3, stock=0.2)
    assert canonical(other) == canonical(programme(VARIANT))
    plan = programme({"from": 9, "add": {"doses": 0.01}})
    assert canonical(plan) == plan and canonical(Scenario.from_dict({})) == Scenario.from_dict({})


@pytest.mark.parametrize(
    "parts",
    [
        {},
        {"parameters": {"birth_cover": 0.9, "A": 0.002, "mu": 0.002}},
        {"initial": {"S": 0.6, "V": 0.4}},
        {"initial": {"S": 0.7, "R": 0.3, "covered": 0.2}, "parameters": {"tau2": 0, "m0": 0.02}},
    ],
)
def test_the_canonical_form_has_the_same_curves(parts):
    scenario = programme(VARIANT, sigma=0.3, failure=0.1).updated(t_end=150, **parts)
    own, same = simulate(scenario), simulate(canonical(scenario))
    for name in own.columns:
        curve = own.at(own.t, name)
        np.testing.assert_allclose(same.at(own.t, name), curve, atol=1e-3 * np.abs(curve).max() + 1e-12, err_msg=name)
