"""Timed changes combine as the format says."""

import os
import pickle
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from epimodels import InputError, Scenario, simulate

DEFAULT = Scenario.from_dict({})


def changed(*changes, **given):
    return Scenario.from_dict({"changes": changes, **given})


def test_the_last_set_then_every_scale_then_every_add():
    scenario = changed(
        {"from": 10, "until": 40, "add": {"phi": 0.01}},
        {"from": 20, "scale": {"phi": 3}},
        {"from": 0, "until": 35, "set": {"phi": 0.5}},
        {"from": 30, "until": 35, "set": {"phi": 0.1}, "scale": {"phi": 0.5}, "add": {"phi": -0.02}},
    )
    found = {day: then.number("phi") for day, then in scenario.epochs()}
    assert found == pytest.approx({0: 0.5, 10: 0.51, 20: 1.51, 30: 0.14, 35: 0.016, 40: 0.006})


@given(st.permutations([("scale", 0.4), ("scale", 0.8), ("add", 0.1), ("add", 0.25)]))
def test_the_order_of_measures_does_not_matter(measures):
    scenario = changed(*({"from": 5, verb: {"beta_scale": size}} for verb, size in measures))
    assert scenario.with_permanent_changes().number("beta_scale") == pytest.approx(0.67)


def test_scaling_a_profile_is_scaling_contacts():
    one, other = (changed({"from": 20, "scale": {name: 0.5}}, t_end=90) for name in ("beta", "beta_scale"))
    assert one.with_permanent_changes().parameters["beta"].values == pytest.approx([0.2, 0.35, 0.2, 0.125, 0])
    assert simulate(one)["I"] == pytest.approx(simulate(other)["I"], rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([{"from": 5, "scale": {"sigma": 3}}, {"from": 12, "scale": {"sigma": 2}}], r"day 12.*sigma.*at most 1"),
        ([{"from": 7, "add": {"phi": -1}}], r"day 7.*phi.*not be negative"),
        ([{"from": 7, "scale": {"omega": 0}}], r"day 7.*omega.*above 0"),
        ([{"from": 7, "add": {"beta": 1}}], r"day 7.*scaled but not added to"),
        ([{"from": 7, "scale": {"phi": -1}}], r"changes\[0\]\.scale\.phi: must not be negative"),
        ([{"from": 7, "add": {"phii": 1}}], "did you mean 'phi'"),
        ([{"from": 7}], "give it set, scale or add"),
    ],
)
def test_what_cannot_be_is_refused_with_its_day(changes, message):
    with pytest.raises(InputError, match=message):
        changed(*changes)


def test_a_parameter_cannot_move_past_what_its_changes_allow():
    with pytest.raises(InputError, match="day 5"):
        changed({"from": 5, "scale": {"sigma": 3}}).with_numbers({"sigma": 0.5})


def test_rounding_does_not_make_a_sum_negative():
    steps = [{"from": 5, "add": {"phi": size}} for size in (-0.1, -0.2)]
    assert changed(*steps, parameters={"phi": 0.3}).with_permanent_changes().number("phi") == 0


def test_a_change_s_numbers_have_names():
    before = changed({"from": 5, "until": 9, "scale": {"A": 0.5}, "set": {"beta": DEFAULT.at_number("beta", 1)}})
    numbers = {"changes.0.from": 20, "changes.0.until": 30, "changes.0.scale.A": 2, "changes.0.set.beta": 0.7}
    after = before.with_numbers(numbers)
    assert after == changed(
        {"from": 20, "until": 30, "scale": {"A": 2}, "set": {"beta": DEFAULT.at_number("beta", 0.7)}}
    )
    assert {name: after.number(name) for name in numbers} == numbers
    assert Scenario.from_dict(after.to_dict()) == after == pickle.loads(pickle.dumps(after))


def test_a_scenario_from_another_process_is_found_in_this_one_s_caches():
    code = "import pickle, epimodels; s = epimodels.Scenario.from_dict({}); hash(s); print(pickle.dumps(s).hex())"
    printed = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": "1"}, text=True)
    assert pickle.loads(bytes.fromhex(printed)) in {DEFAULT}
