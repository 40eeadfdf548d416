"""What a run comes to from a given day, against its own curves."""

import numpy as np
import pytest

from epimodels import Scenario, simulate
from epimodels.planning.burden import burden_of, burdens

MEASLES = Scenario.of_preset("programme", "measles")


@pytest.mark.parametrize("since", [0, 50, 130, 170])
def test_a_burden_counts_from_its_day_alone_and_in_a_batch(since):
    result, days = simulate(MEASLES), np.linspace(since, 365, 20_001)
    patients = result.at(days, "in_hospital")
    expected = {
        "infections": np.trapezoid(result.at(days, "new_infections"), days),
        "admissions": np.trapezoid(result.at(days, "admissions"), days),
        "peak": result.at(days, "I").max(),
        "beds": patients.max(),
        "beds_day": days[patients.argmax()],
        "load": patients.max() / 0.0005,
        "days_over": (patients > 0.0005).mean() * (365 - since),
    }
    for burden in (burden_of(result, since), burdens([MEASLES] * 8, since=since)[0]):
        assert {name: getattr(burden, name) for name in expected} == pytest.approx(expected, rel=3e-3)


def test_newborns_doses_are_not_the_campaigns():
    short = MEASLES.updated(changes=[{"from": 60, "until": 80, "add": {"doses": 0.001}}, {"from": 90, "set": {"A": 0}}])
    assert [burden_of(simulate(short), day).doses for day in (0, 70, 100)] == pytest.approx([0.02, 0.01, 0], rel=1e-3)
    none = burden_of(simulate(MEASLES.without_changes()))
    assert (none.doses, none.vaccinations) == (0, pytest.approx(365 * 0.83 * 4e-5))
