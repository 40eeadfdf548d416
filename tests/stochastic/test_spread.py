import numpy as np
import pytest
from scipy import stats

from epimodels.stochastic.spread import _some_of


@pytest.mark.parametrize("chance", [np.float64(0.3), np.array([[0.0, 0.7, 0.05] * 20_000, [1.0, 0.2, 0.5] * 20_000])])
def test_tossing_a_coin_for_each_person_is_a_binomial_draw(chance):
    people = np.array([[3, 0, 9] * 20_000, [2, 5, 1] * 20_000])
    drawn, chances = _some_of(people, chance, np.random.default_rng(0)), np.broadcast_to(chance, people.shape)
    for group, run in np.ndindex(2, 3):
        count = people[group, run]
        shares = np.bincount(drawn[group, run::3], minlength=count + 1) / 20_000
        assert shares == pytest.approx(stats.binom.pmf(range(count + 1), count, chances[group, run]), abs=0.012)
