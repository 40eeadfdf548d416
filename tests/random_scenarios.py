"""Seeded random scenarios for the property tests."""

import numpy as np

from epimodels import Scenario
from epimodels.models import MODELS


def random_profile(rng, level, hazard):
    mean = rng.uniform(1, 10)
    kind = rng.choice(
        ["constant", "steps", "table", "logistic", *([] if hazard else ["gamma", "weibull", "lognormal"])]
    )
    ages = np.sort(rng.uniform(0.1, 2 * mean, 3)).tolist()
    values = (level * rng.uniform(0.3, 1.5, 4)).tolist()
    if kind == "constant":
        return level
    if kind == "steps":
        return {"kind": "steps", "edges": ages, "values": values}
    if kind == "table":
        return {"kind": "table", "ages": ages, "values": values[:3]}
    if kind == "logistic":
        return {"kind": "logistic", "top": level, "shape": rng.uniform(0, 20), "rate": rng.uniform(0.2, 3)}
    return {"kind": str(kind), "mean": mean, "sd": mean * rng.uniform(0.15, 1.4), "area": level * mean * 2}


def random_scenario(model, seed, spread=3.0):
    """The model's default with every number moved by up to a factor `spread`, and profiles of any shape."""
    rng = np.random.default_rng([seed, *model.encode()])
    base = Scenario.from_dict({"model": model})
    parameters = {}
    for parameter in MODELS[model].parameters:
        level = base.number(parameter.name) or (rng.random() < 0.4) * rng.uniform(
            0, 0.05 * min(parameter.slider[1], 40)
        )
        level = min(float(level * spread ** rng.uniform(-1, 1)), parameter.maximum)
        shaped = parameter.kind != "number" and rng.random() < 0.6
        parameters[parameter.name] = random_profile(rng, level, parameter.kind == "hazard") if shaped else level
    return base.updated(parameters=parameters, t_end=min(base.t_end, 300))
