"""Interventions, comparisons, levers and ensembles."""

import math
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

from epimodels import InputError, Scenario, analyse, compare, cost_of_delay, ensemble, simulate, sweep
from epimodels.ages.profiles import KINDS as SHAPES
from epimodels.longrun.transmission import with_r0
from epimodels.models import MODELS
from epimodels.planning.interventions import Measure, change_for, targets, with_changes, without_vaccination
from epimodels.planning.long_run_levers import long_run_levers, vaccinated_share
from epimodels.planning.overrides import measure_of, overrides, rebased, stacked
from epimodels.planning.permanent import with_permanent_values
from epimodels.planning.sensitivity import effects
from epimodels.study import Study
from epimodels.study.calculations.ranking import usual_ranges
from epimodels.study.state.reshape import with_part, with_shape
from epimodels.study.wording.measures import usual_measure
from epimodels.study.wording.pins import what_differs

DEFAULT = Scenario.from_dict({})
SHORT = DEFAULT.updated(t_end=120)


COVID = Scenario.of_preset("combined", "covid-19")


def with_one(scenario, kind, start, until, *amounts):
    added = change_for(scenario.declaration, Measure(kind, amounts), start, until or math.inf)
    return with_changes(scenario, [*scenario.changes, added])


def deaths(scenario):
    return round(1e6 * simulate(scenario).outcome.deaths)


@pytest.mark.parametrize(
    ("model", "preset"), [("combined", "default"), ("programme", "influenza"), ("wang-2011", "steps")]
)
def test_an_intervention_acts_from_its_start_and_in_its_direction(model, preset):
    scenario = Scenario.of_preset(model, preset).updated(t_end=120, changes=[])
    # Beds change no infections, and nor does a delivery with no campaign.
    for kind in sorted(targets(scenario.declaration).keys() - {"delivery", "beds"}):
        plain = simulate(scenario)
        changed = simulate(with_one(scenario, kind, 20, 80, *usual_measure(Study(scenario), kind).amounts))
        assert changed.at(19.9, "I") == pytest.approx(plain.at(19.9, "I"), rel=1e-3)
        assert (changed.outcome.infections > plain.outcome.infections) == (kind in ("variant", "weaker")), kind


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
@pytest.mark.parametrize("size", [0, 0.35, 1])
def test_every_intervention_reads_back_as_it_was_made(model, size):
    for kind in targets(model):
        measure = Measure(kind, (size, 0.3)[: 1 + (kind in ("variant", "isolation"))])
        scenario = with_one(Scenario.from_dict({"model": model.key}), kind, 5, None, *measure.amounts)
        assert measure_of(scenario, scenario.changes[0]) == measure


def test_measures_add_up():
    cut = with_one(COVID, "contacts", 30, None, 0.6)
    assert [deaths(cut), deaths(with_one(cut, "contacts", 30, None, 0.2))] == pytest.approx([850, 386], abs=1)
    routine = COVID.with_numbers({"phi": 0.03})
    assert [deaths(routine), deaths(with_one(routine, "campaign", 30, None, 0.01))] == pytest.approx([675, 457], abs=1)


def test_a_variant_takes_its_share_of_whatever_efficacy_the_vaccine_has():
    for leak in (0, 0.2, 1):
        permanent = with_one(
            DEFAULT.with_numbers({"sigma": leak}), "variant", 9, None, 0.5, 0.25
        ).with_permanent_changes()
        assert (1 - permanent.number("sigma"), permanent.number("beta_scale")) == pytest.approx(
            (0.75 * (1 - leak), 1.5)
        )


def test_changes_that_set_a_value_keep_their_numbers_and_can_be_made_to_add_up():
    released = COVID.updated(changes=[{"from": 30, "set": {"beta_scale": level}} for level in (0.4, 0.8)])
    assert [measure_of(released, change)[:2] for change in released.changes] == [
        ("contacts", (0.6,)),
        ("contacts", (0.2,)),
    ]
    assert overrides(released) == [(30, 1, 0)] and overrides(stacked(released)) == []
    assert [deaths(released), deaths(stacked(released))] == pytest.approx([3974, 386], abs=1)
    assert overrides(COVID.updated(parameters={"phi": 0.03}, changes=[{"from": 0, "set": {"phi": 0.01}}])) == [
        (0, 0, None)
    ]


def test_a_cut_that_sets_a_value_stays_the_same_share_when_its_parameter_moves():
    before = DEFAULT.updated(changes=[{"from": 5, "set": {"A": 0.00075}}])
    assert dict(rebased(before, before.with_numbers({"A": 0.004})).changes[0].values) == {"A": 0.003}


@pytest.mark.parametrize("target", [0, 0.001, 0.05])
def test_a_permanent_value_is_reached_whatever_acts_on_it(target):
    scenario = with_one(with_one(DEFAULT, "campaign", 9, None, 0.01), "contacts", 9, None, 0.5)
    permanent = with_permanent_values(
        scenario, {"phi": target, "beta_scale": target, "A": target}
    ).with_permanent_changes()
    assert [permanent.number(name) for name in ("phi", "beta_scale", "A")] == pytest.approx([target] * 3)


def test_a_later_campaign_costs_more_and_keeps_its_length():
    outcomes = cost_of_delay(with_one(SHORT, "campaign", 0, 30, 0.02), [0, 15, 30])
    assert outcomes[0].infections < outcomes[1].infections < outcomes[2].infections
    assert outcomes[2] == simulate(with_one(SHORT, "campaign", 30, 60, 0.02)).outcome


def test_comparison():
    campaign = with_one(SHORT, "campaign", 0, None, 0.02)
    none, some = compare({"None": without_vaccination(campaign), "Campaign": campaign}, population=1000)
    averted = none.outcome.infections - some.outcome.infections
    assert none.outcome.vaccinations == 0
    assert some.outcome.deaths == pytest.approx(1000 * simulate(campaign)["disease_deaths"][-1])
    assert some.relative["infections"] == pytest.approx(-averted / none.outcome.infections)
    assert some.vaccinations_per_infection_averted == pytest.approx(some.outcome.vaccinations / averted)
    assert list(what_differs(Study(SHORT), [SHORT, campaign.with_numbers({"tau1": 2})])) == [
        "Latent delay τ₁",
        "Interventions",
    ]


@pytest.mark.parametrize("model", MODELS)
def test_each_lever_lands_just_below_the_threshold(model):
    """Three digits of a lever move ℜ0 by up to 1% for each unit of elasticity."""
    scenario = Scenario.of_preset(model).with_permanent_changes()
    usable = [lever for lever in long_run_levers(scenario) if lever.numbers]
    assert len(usable) >= 2
    assert all(0.98 < analyse(scenario.with_numbers(lever.numbers)).R0 < 1 for lever in usable)
    assert pytest.approx(3) == analyse(with_r0(scenario, 3)).R0


def test_levers_that_cannot_work_say_so():
    assert {lever.key for lever in long_run_levers(DEFAULT) if lever.needed is None} == {"sigma"}
    with pytest.raises(InputError, match=r"relapse alone gives 0\.9537"):
        with_r0(Scenario.from_dict({"model": "li-wang"}), 0.5)


def test_shares_and_effects_on_r0_have_their_closed_forms():
    assert vaccinated_share(DEFAULT) == pytest.approx(0.002 / 0.005)
    found = {name: higher for name, _, higher in effects(Scenario.from_dict({"model": "sirs"}), "R0")}
    assert found == pytest.approx({"d": 0.11 / 0.112 / 1.2 - 1, "alpha": 0.2, "k": 0.2, "gamma": 0.11 / 0.13 - 1})


def test_parameters_are_ranked_by_what_they_do_to_this_run():
    names = [bounds.name for bounds in usual_ranges(Study(COVID))]
    assert "A" not in names and "beta" not in names and "beta_scale" in names
    first = effects(COVID, "deaths")[0]
    higher = COVID.with_numbers({first.name: 1.2 * COVID.number(first.name)})
    assert first.higher == pytest.approx(deaths(higher) / deaths(COVID) - 1, abs=5e-3)


def test_a_range_on_contacts_acts_under_a_contact_cut():
    found = ensemble(with_one(COVID, "contacts", 0, None, 0.5), {"beta_scale": (0.8, 1.2)}, draws=32)
    ends = [
        deaths(with_one(COVID.with_numbers({"beta_scale": level}), "contacts", 0, None, 0.5)) for level in (0.8, 1.2)
    ]
    low, high = 1e6 * np.quantile(found.outcomes["deaths"], [0, 1])
    assert ends[0] <= low < 100 and 2700 < high <= ends[1]


def test_an_ensemble_is_seeded_and_has_the_right_quantiles():
    scenario, ranges = DEFAULT.updated(t_end=15), {"beta_scale": (0.2, 1.2)}
    found = ensemble(scenario, ranges, draws=64)
    assert found.share_below_one == pytest.approx(1 / analyse(scenario).R0 - 0.2, abs=1 / 64)
    assert found.bands[0.5] == pytest.approx(
        simulate(scenario.with_numbers({"beta_scale": 0.7}), points=241)["I"], rel=0.04
    )
    assert np.all(np.diff(list(found.bands.values()), axis=0) >= 0)
    assert not np.array_equal(found.r0, ensemble(scenario, ranges, draws=64, seed=2).r0)


@pytest.mark.parametrize("executor", [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, get_context("spawn"))])
def test_any_executor_gives_the_same_numbers(executor):
    ranges = {"phi": (0, 0.02), "initial.I": (1e-4, 1e-2)}
    with executor(2) as pool:
        assert np.array_equal(
            ensemble(SHORT, ranges, draws=6, executor=pool).bands[0.5], ensemble(SHORT, ranges, draws=6).bands[0.5]
        )
        assert sweep(SHORT, "tau1", [0, 2], executor=pool) == sweep(SHORT, "tau1", [0, 2])


@pytest.mark.parametrize("kind", SHAPES)
def test_another_shape_keeps_r0(kind):
    reshaped = with_shape(DEFAULT, "beta", kind)
    assert reshaped.parameters["beta"].kind == kind
    assert pytest.approx(analyse(DEFAULT).R0, rel=1e-4) == analyse(reshaped).R0


def test_one_edge_moves_alone():
    assert with_part(DEFAULT, "beta", "edges.1", 9.5).parameters["beta"].edges == (3, 9.5, 14, 20)
