"""Which panels make up each view."""

from epimodels.study import Study

from ..panel import Panel
from . import data, explore, plan, reading, stability, uncertainty

PANELS: dict[str, Panel] = (
    explore.PANELS | plan.PANELS | uncertainty.PANELS | stability.PANELS | data.PANELS | reading.PANELS
)

_SCENARIO = "verdict controls profile more"
_VIEWS = {
    "explore": f"series {_SCENARIO} heat-0 map heat-1 ages measure about",
    "plan": f"series {_SCENARIO} interventions comparison levers delay brief-editor",
    "uncertainty": f"{_SCENARIO} ranges tornado ensemble",
    "stability": f"{_SCENARIO} regimes roots phase lyapunov vaccination hopf bifurcation",
    "data": f"{_SCENARIO} series-file observed fit profile-file",
    "lessons": f"lesson series {_SCENARIO}",
    "papers": "paper",
    "brief": "brief-title verdict brief-table brief-chart brief-totals ensemble brief-notes",
}


def panels_of(study: Study) -> dict[str, Panel]:
    return {name: PANELS[name] for name in _VIEWS[study.view].split() if PANELS[name].shown(study)}
