"""A fit within a study: its data, the proposal, and the uncertainty that it hands on."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from epimodels import InputError, Scenario, simulate
from epimodels.fitting.driver import run_fit
from epimodels.fitting.problem import Problem
from epimodels.planning.baseline import doing_nothing
from epimodels.planning.uncertainty import run_draws
from epimodels.study import Study
from epimodels.study.calculations.draws import draws_of, unsure_names
from epimodels.study.calculations.fit import report_of, shares_explained
from epimodels.study.calculations.proposal import proposed
from epimodels.study.calculations.stake import comparison_of
from epimodels.study.edits.fit import DropJoint, PlanFromHere, Replay, with_fit
from epimodels.study.edits.interventions import AddMeasure, RemoveChange
from epimodels.study.edits.parameters import ChoosePreset, SetNumber
from epimodels.study.state.data import with_data, with_first_day, with_second_series
from epimodels.study.state.examples import ITALY, italy, worked_example
from epimodels.study.state.link import link_to, open_link
from epimodels.study.wording import fit as words
from epimodels.study.wording.finding import finding
from tests.study.sentences import Reader

from .italy import PATIENTS, PATIENTS_FROM

LANDING = Study(Scenario.from_dict({}))
FIRST_ROW = date(2020, 2, 25)
DAY = "changes.0.from"


def with_deaths(study):
    return with_data(study, "Deaths", "deaths", ITALY.t, ITALY.values, FIRST_ROW)


def fitted(study):
    found = run_fit(Problem(study.scenario, study.series, study.fitted, study.people, 600))
    return with_fit(study, found), found


@pytest.fixture(scope="module")
def on_deaths():
    """Italy's deaths from the landing page, as proposed and fitted."""
    return fitted(proposed(with_deaths(replace(LANDING, population=60.4e6))))


@pytest.fixture(scope="module")
def what_if(on_deaths):
    return Replay(7).apply(on_deaths[0], ""), on_deaths[1]


def test_defaults_are_not_written():
    assert list(worked_example().written("observed")) == ["name", "kind", "t", "values"]
    assert Study.from_dict(italy().to_dict()) == italy()


def test_counts_get_their_errors_and_an_earlier_start_keeps_every_date():
    study = with_deaths(italy().updated(observed=None))
    assert study.observed.errors == "counts" and study.start_date == FIRST_ROW
    moved = with_first_day(study, 20)
    assert moved.calendar.date_of(moved.observed.rows.days[0]) == FIRST_ROW
    assert moved.calendar.date_of(moved.scenario.number(DAY)) == study.calendar.date_of(50)
    assert moved.fitted[2] == (DAY, 40, 100) and with_first_day(moved, 0) == study


def test_deaths_that_turn_early_get_the_programme_model_and_a_measure(what_if):
    study, found = what_if
    assert study.scenario.model == "programme" and len(study.scenario.changes) == 1
    assert list(found.estimates) == ["beta_scale", "initial.I", DAY, "changes.0.scale.beta_scale"]
    assert found.explained > 0.92 and found.warnings == []
    assert abs(study.calendar.date_of(found.estimates[DAY].value) - date(2020, 3, 4)).days <= 2


@pytest.mark.parametrize(("days", "third"), [(30, []), (120, ["observed.share"])])
def test_the_share_is_proposed_only_once_the_wave_has_burnt_out(days, third):
    covid = Scenario.of_preset("combined", "covid-19")
    cases = np.diff(simulate(covid).at(np.arange(days + 1), "cumulative_infections")) * 250_000
    study = proposed(with_data(Study(covid), "", "incidence", np.arange(days), cases, None))
    assert [name for name, _, _ in study.fitted] == ["beta_scale", "initial.I", *third]


def test_transmission_is_not_proposed_beside_a_measure_when_the_data_miss_the_growth():
    late = with_data(replace(LANDING, population=60.4e6), "", "deaths", ITALY.t[:-22], ITALY.values[22:], None)
    assert [name for name, _, _ in proposed(late).fitted] == ["initial.I", DAY, "changes.0.scale.beta_scale"]


def test_a_proposal_asks_for_the_population_when_the_data_outnumber_it():
    with pytest.raises(InputError, match="Enter the population"):
        proposed(with_deaths(LANDING))


def test_the_fit_is_pinned_and_its_errors_move_with_the_measure(what_if):
    study, found = what_if
    assert study.view == "plan" and study.pins[0].scenario == found.scenario.with_numbers({"beds": 0})
    value, low, high = found.estimates[DAY]
    days = [numbers[DAY] for numbers in draws_of(study.updated(draws=1000))]
    assert np.quantile(days, [0.5, 0.025, 0.975]) == pytest.approx([value - 7, low - 7, high - 7], abs=0.15)


def test_draws_keep_their_correlations_and_so_keep_to_the_data(what_if):
    study = what_if[0].with_scenario(what_if[1].scenario)
    deaths = study.scale * run_draws(study.scenario, draws_of(study)).outcomes[:, 2]
    assert np.quantile(deaths, [0.05, 0.95]) == pytest.approx([sum(ITALY.values)] * 2, rel=0.12)


def test_the_uncertainty_travels_in_links_and_goes_with_what_it_describes(what_if):
    study = what_if[0]
    assert open_link(link_to(study)) == (study, [])
    assert unsure_names(RemoveChange(0).apply(study, "")) == ["beta_scale", "initial.I"]
    assert not unsure_names(DropJoint().apply(study, "")) and not ChoosePreset().apply(study, "measles").joint
    ranged = study.updated(ranges=[{"name": DAY, "low": 1, "high": 2}])
    assert all(1 <= numbers[DAY] <= 2 and "initial.I" in numbers for numbers in draws_of(ranged))


@pytest.mark.parametrize("table", [[[1, 0], [0, 1]], np.full((4, 4), -0.9) + 1.9 * np.eye(4), np.triu(np.ones((4, 4)))])
def test_correlations_that_cannot_be_are_refused(what_if, table):
    study = what_if[0]
    with pytest.raises(InputError, match=r"joint\.correlations"):
        study.updated(joint=study.written("joint") | {"correlations": np.array(table).tolist()})


def test_a_reproduction_number_that_was_held_is_called_assumed(on_deaths):
    study, found = on_deaths
    assert found.R_start_estimated and "an estimated 4." in words.reproduction(study, study.fit_report)
    held, found = fitted(replace(study, fitted=study.fitted[1::2]))
    assert not found.R_start_estimated and "beta_scale" in found.assumed
    assert "was assumed, not estimated" in words.reproduction(held, held.fit_report)
    assert words.assumed_names(held, held.fit_report) == ["beta_scale", DAY, "death", "observed.share"]


def test_a_fit_to_deaths_says_that_patients_are_assumed_and_borrows_no_beds(on_deaths):
    study = Replay(0).apply(on_deaths[0], "")
    found = finding(study, quick=True)
    assert not study.scenario.number("beds") and found.stake == "deaths" and "no data on" not in found.headline
    assert "support the figures for deaths. Those for infections, admissions and patients were not" in found.sureness
    full = finding(SetNumber("beds").apply(study, "5000"), quick=True)
    assert full.stake == "beds" and "no data on patients: this assumes that 2.9% of infections need" in full.headline


def test_deaths_and_patients_together_give_the_real_peak_in_hospital(on_deaths):
    both = with_second_series(on_deaths[0], "", "in_hospital", np.arange(98), PATIENTS, PATIENTS_FROM)
    study, found = fitted(proposed(both))
    assert comparison_of(study).plan.totals.beds == pytest.approx(max(PATIENTS), rel=0.1)
    assert comparison_of(on_deaths[0]).plan.totals.beds > 1.2 * max(PATIENTS)
    assert found.explained > 0.85 and "support the figures for deaths and patients" in finding(study).sureness


def test_plan_from_here_counts_from_the_last_row_with_the_past_settled(on_deaths):
    study = PlanFromHere().apply(on_deaths[0].updated(draws=40), "")
    assert study.calendar.date_of(study.today) == date(2020, 5, 31) and study.view == "plan"
    assert doing_nothing(study.scenario) == study.scenario and open_link(link_to(study)) == (study, [])
    found, end = finding(study), comparison_of(study).end

    def deaths_to_come(scenario):
        return study.scale * np.diff(simulate(scenario.updated(t_end=end)).at([study.today, end], "disease_deaths"))[0]

    expected = deaths_to_come(study.scenario)
    assert Reader(found.headline).check(
        "With nothing more done, there would be about <n> deaths between 31 May", expected
    )
    drawn = [deaths_to_come(study.scenario.with_numbers(numbers)) for numbers in draws_of(study)]
    assert Reader(found.sureness[10:]).check("from the fit, there are <n> to <n>", *np.quantile(drawn, (0.05, 0.95)))
    assert "fitted to deaths up to 31 May" in found.situation and not found.cautions

    baseline, plan = comparison_of(AddMeasure("contacts").apply(study, "")).arms
    assert plan.totals.deaths < baseline.totals.deaths == pytest.approx(expected, rel=0.01)


def test_doses_that_were_being_given_stay_in_both_arms(on_deaths):
    before = on_deaths[0].with_scenario(on_deaths[0].scenario.with_numbers({"doses": 0.002}))
    after = doing_nothing(PlanFromHere().apply(before, "").scenario)
    covered = [simulate(each).at(100, "covered") for each in (before.scenario, after)]
    assert covered[0] > 0.1 and covered[1] == pytest.approx(covered[0], rel=1e-3)


def test_an_edit_that_rewrites_the_past_is_cautioned(on_deaths, what_if):
    study = PlanFromHere().apply(on_deaths[0], "")
    edited = study.with_scenario(study.scenario.with_numbers({DAY: study.scenario.number(DAY) - 7}))
    assert "where the fit explained 9" in " ".join(finding(edited, quick=True).cautions)
    assert words.drift(what_if[0], what_if[0].fit_report) == []


def test_a_fitted_plan_judges_its_past_from_its_own_run(on_deaths, monkeypatch):
    study = PlanFromHere().apply(on_deaths[0], "")
    ((_, apart),) = shares_explained(study)
    monkeypatch.setattr("epimodels.study.calculations.fit.run_over", pytest.fail)
    moved = study.with_scenario(study.scenario.with_numbers({"sigma": 0.123}))  # nobody was vaccinated in the past
    assert "where the fit explained" not in " ".join(finding(moved, quick=True).cautions)
    assert shares_explained(moved, simulate(moved.scenario))[0][1] == pytest.approx(apart, abs=1e-4)


def test_a_link_with_no_report_of_its_fit_gets_one_from_its_data(what_if):
    report, made = what_if[0].fit_report, report_of(what_if[0].updated(fit_report=None))
    assert made.estimated == report.estimated
    assert dict(made.explained) == pytest.approx(dict(report.explained), abs=1e-3)


def test_the_generation_time_is_called_assumed_only_if_no_estimate_sets_it(on_deaths):
    italian, (school, _) = on_deaths[0], fitted(worked_example())
    assert "such as 5.2 days" in words.estimated_and_assumed(italian, italian.fit_report)
    assert words.estimated_and_assumed(school, school.fit_report).endswith("All else was assumed.")
