"""The least that Dash can do: a slider that redraws the dashboard's own lines, worked out beforehand."""

from typing import Any

from dash import Dash, Input, Output, dcc, html
from flask_compress import Compress

from epimodels import Scenario, analyse, simulate
from epimodels.study import Study
from layouts.charts.series import compartments

_SCENARIOS = [Scenario.from_dict({"parameters": {"phi": phi}}) for phi in (0.002, 0.0021)]
_FIGURES = [compartments(Study(scenario), simulate(scenario), analyse(scenario)) for scenario in _SCENARIOS]

app = Dash(__name__, shared_storage=None, update_title=None)
app.layout = html.Div(
    [
        dcc.Input(id="slider-parameter-phi", type="range", min=0, max=200, step=1, value=50),
        html.P(id="verdict"),
        dcc.Graph(
            id="chart-series", responsive=True, config={"displayModeBar": False}, style={"width": 954, "height": 340}
        ),
    ]
)
server = app.server
Compress(server)


@app.callback(Output("chart-series", "figure"), Output("verdict", "children"), Input("slider-parameter-phi", "value"))
def redraw(value: Any) -> tuple[Any, str]:
    return _FIGURES[int(value) % 2], f"The slider is at {value}."
