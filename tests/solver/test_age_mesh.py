"""Merged cells still integrate a density."""

import numpy as np
import pytest
from scipy import stats

from epimodels import Scenario
from epimodels.ages.kernels import gauss_rule
from epimodels.solver.epochs import epochs_of


def cells_of_infectiousness(beta, tau1=0):
    scenario = Scenario.from_dict({"model": "programme", "parameters": {"beta": beta, "tau1": tau1}})
    [epoch] = epochs_of(scenario)
    [submesh] = (each for each in epoch.submeshes if list(each.integrals) == [epoch.system.inputs.index("force")])
    return submesh.low[submesh.low <= submesh.span], scenario.parameters["beta"]


@pytest.mark.parametrize("sd", [0.1, 1, 2, 3.5, 5, 10])
def test_eight_points_integrate_a_gamma_density_from_any_age_to_its_cell_s_edges(sd):
    edges, density = cells_of_infectiousness({"kind": "gamma", "mean": 5, "sd": sd, "area": 1})
    cuts = edges[:-1] + np.diff(edges) * np.random.default_rng(0).random((20, len(edges) - 1))
    nodes, weights = gauss_rule(8)
    exact = stats.gamma((5 / sd) ** 2, scale=sd**2 / 5).cdf
    first = edges[:-1] < 1e-6  # there an infinite density is replaced by its mean
    for low, high in ((edges[:-1], cuts), (cuts, edges[1:])):
        summed = (high - low) * (density(low[..., None] + (high - low)[..., None] * nodes) @ weights)
        assert np.abs(summed - (exact(high) - exact(low)))[:, ~first | (sd < 5)].max() < 2e-8


def test_a_smooth_density_loses_knots_unless_only_its_tail_acts():
    beta = {"kind": "gamma", "mean": 5, "sd": 2, "area": 1}
    (whole, density), (tail, _) = cells_of_infectiousness(beta), cells_of_infectiousness(beta, tau1=12)
    assert set(whole) < {0, *density.knots}
    assert set(density.knots) <= set(tail)
