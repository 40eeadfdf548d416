import pickle
import tracemalloc

import numpy as np
import pytest

from epimodels import InputError, Scenario
from epimodels.models import MODELS
from epimodels.scenario.system import RunSystem
from epimodels.solver import many
from epimodels.solver.many import can_batch, run_many, solve_batched
from epimodels.solver.many.batch import batches
from epimodels.solver.many.flows import BatchFlows
from epimodels.solver.many.members import BatchResult
from epimodels.solver.simulation import Result, run_scenario
from tests.random_scenarios import random_scenario

TOLERANCE = 1e-3
DEFAULT = Scenario.from_dict({"t_end": 90})
CAMPAIGN = Scenario.from_dict(
    {
        "model": "programme",
        "preset": "covid-19",
        "parameters": {"beds": 2e-4},
        "t_end": 100,
        "changes": [
            {"from": 20.3, "add": {"doses": 0.008}},
            {"from": 30.7, "until": 61.2, "scale": {"beta_scale": 0.5}},
        ],
    }
)


def difference(one, other):
    """The largest, over all columns, as a share of the column's peak."""
    assert one.columns == other.columns
    times = np.linspace(0, one.reached, 1501)
    pairs = [(one.at(times, column), other.at(times, column)) for column in one.columns]
    return max(np.abs(ours - theirs).max() / (np.abs(theirs).max() + 1e-200) for ours, theirs in pairs)


def checked(member):
    """Its true error, once its curves and totals are found to meet the tolerance."""
    truth = run_scenario(member.scenario, tolerance=1e-5)
    assert member.accurate and member.warning is None and member.reached == member.scenario.t_end
    error = difference(member, truth)
    assert error < TOLERANCE
    for name in ("peak", "infections", "deaths", "vaccinations"):
        assert getattr(member.outcome, name) == pytest.approx(getattr(truth.outcome, name), TOLERANCE, 1e-15)
    assert (member.hospital is None) == (truth.hospital is None)
    if truth.hospital:
        assert member.hospital.peak == pytest.approx(truth.hospital.peak, TOLERANCE)
        assert member.hospital.admissions == pytest.approx(truth.hospital.admissions, TOLERANCE)
        assert member.hospital.days_over == pytest.approx(truth.hospital.days_over, abs=0.05)
    return error


def with_random_changes(scenario, rng):
    """One of each kind, off the grid, on any parameters: hazards and delays too."""
    model = scenario.declaration
    names = [p.name for p in model.parameters if not p.constant_in_time and scenario.number(p.name) > 0]
    plain = [name for name in names if name not in model.profiles and model.by_name[name].maximum > 1]
    set_, scaled, added = str(rng.choice(names)), rng.choice(names, 3, replace=False).tolist(), str(rng.choice(plain))
    effects = {
        "set": {set_: scenario.at_number(set_, scenario.number(set_) * rng.uniform(0.4, 1))},
        "scale": {name: rng.uniform(0.4, 1) for name in scaled},
        "add": {added: scenario.number(added) * rng.uniform(0, 0.5)},
    }
    days = np.sort(rng.uniform(0, scenario.t_end, (3, 2))).tolist()
    changes = [{"from": a, "until": b, verb: effects[verb]} for (a, b), verb in zip(days, effects, strict=True)]
    return scenario.updated(changes=changes)


@pytest.mark.parametrize("model", MODELS)
def test_random_scenarios_agree_with_the_other_solver_and_the_estimate_is_honest(model):
    scenarios = []
    for seed in (1,) if model in ("yan-cao", "programme") else (1, 3):  # these two take far shorter steps
        rng, base = np.random.default_rng(seed), random_scenario(model, seed, spread=1.3)
        base = base.updated(t_end=min(base.t_end / 8, 15 if model == "yan-cao" else 30) + rng.random())
        delays = [p.name for p in base.declaration.parameters if p.name.startswith("tau")]
        for _ in range(2):
            varied = base.with_numbers({name: min(base.number(name), 20) * rng.uniform(0.5, 1.5) for name in delays})
            scenarios.append(with_random_changes(varied, rng))
    members = run_many(scenarios)
    assert [member.scenario for member in members] == scenarios
    batched = [member for member in members if isinstance(member, BatchResult)]
    assert bool(batched) == (model != "lin-cholera")  # whose response to bacteria always saturates
    for member in batched:
        assert checked(member) < 1.5 * member.error


@pytest.mark.parametrize(
    "scenario", [Scenario.from_dict({}), *map(Scenario.of_preset, ["programme"] * 3, MODELS["programme"].presets)]
)
def test_the_default_and_the_programme_presets_pass_at_the_first_step(scenario):
    (member,) = run_many([scenario])
    assert member.step == many.FIRST_STEP
    checked(member)


def test_a_member_with_a_long_first_step_is_honest_and_alone_or_else_is_what_it_would_have_been():
    cells = [(0, 0.02), (6.2, 0.015), (21, 0.001), (45.75, 0.01)]
    covid = Scenario.of_preset("programme", "covid-19").updated(t_end=100)
    scenarios = [covid.with_numbers({"changes.0.from": day, "changes.0.add.doses": x}) for day, x in cells]
    *members, fast = run_many([*scenarios, covid.with_numbers({"omega": 2.2})], first_step=many.LONG_FIRST_STEP)
    for member in members:
        assert member.step == many.LONG_FIRST_STEP and checked(member) < member.error
        (alone,) = run_many([member.scenario], keep=(), first_step=many.LONG_FIRST_STEP)
        assert difference(member, alone) < 1e-10 and member.error == pytest.approx(alone.error, 1e-5)
    assert difference(fast, run_many([fast.scenario])[0]) < 1e-10


@pytest.mark.parametrize("scenario", [DEFAULT.with_numbers({"tau1": 1.3, "tau2": 31.7}), CAMPAIGN])
def test_the_order_is_four(scenario):
    times, truth = np.arange(1, scenario.t_end), run_scenario(scenario, tolerance=1e-6)
    steps = [1, 0.5, 0.25]
    runs = [run_many([scenario], step=step)[0] for step in steps]
    errors = [np.abs(run.at(times, "S") - truth.at(times, "S")).max() for run in runs]
    assert np.polyfit(np.log(steps), np.log(errors), 1)[0] > 3.5


def test_a_member_does_not_depend_on_the_batch(monkeypatch):
    others = [
        {"changes.0.from": 3.1, "tau3": 0},
        {"changes.0.from": 30.7, "tau1": 0.2, "tau2": 9.9, "season": 0.3},
        {"changes.1.from": 20.4, "gamma": 0.2, "initial.R": 0.2, "stock": 0.1},
        {"omega": 2.5},  # takes a shorter step
        {"omega": 500},  # is handed over
    ]
    short = CAMPAIGN.updated(t_end=45)
    scenarios = [short, *map(short.with_numbers, others), short.updated(t_end=33.3), DEFAULT.updated(t_end=20)]
    scenarios.append(short.updated(changes=[{"from": 11.1, "until": 20.35, "scale": {"gamma": 2, "tau2": 0.01}}]))
    with monkeypatch.context() as patch:
        patch.setattr("epimodels.solver.many.convolutions._FITS_IN_CACHE", 0)  # as in a batch of hundreds
        together = run_many(scenarios)
    assert together[4].step < together[0].step and isinstance(together[5], Result)
    for member, alone in zip(together, (run_many([scenario])[0] for scenario in scenarios), strict=True):
        assert difference(member, alone) < 1e-10
        assert member.outcome == pytest.approx(alone.outcome, 1e-9)
        assert member.hospital == (alone.hospital and pytest.approx(alone.hospital, 1e-9))
        assert member.error == pytest.approx(alone.error, 1e-5)
        checked(member)


@pytest.mark.parametrize(
    ("name", "centre"), [("changes.0.from", 20), ("changes.1.from", 31), ("tau3", 14), ("tau1", 0.5), ("tau1", 1)]
)
def test_differences_are_smooth_across_the_grid(name, centre):
    def slopes(gap):
        values = centre + gap * np.arange(-2, 3)
        members = run_many([CAMPAIGN.with_numbers({name: x}) for x in values], keep=(), step=0.5)
        return np.diff([member.outcome.deaths for member in members]) / gap

    ends = [run_scenario(CAMPAIGN.with_numbers({name: centre + x}), tolerance=1e-6).outcome for x in (-0.01, 0.01)]
    assert slopes(1e-6) == pytest.approx((ends[1].deaths - ends[0].deaths) / 0.02, 0.01)


def test_the_peak_found_on_the_way_is_that_of_the_whole_curve():
    """A later wave is the highest in some members, and only just in a few."""
    surge = {"changes": [{"from": 150, "scale": {"beta_scale": 1}}], "t_end": 500, "parameters": {"beta_scale": 0.6}}
    factors = np.linspace(1, 3, 30).tolist()
    members = run_many([Scenario.from_dict(surge).with_numbers({"changes.0.scale.beta_scale": x}) for x in factors])
    days, peaks = np.transpose([member.extreme("I") for member in members])
    assert days.min() < 150 < days.max()
    assert [member.outcome.peak for member in members] == pytest.approx(peaks, rel=1e-8)


def test_a_fading_outbreak_whose_peak_is_its_start_is_not_handed_back():
    fading = Scenario.of_preset("programme", "influenza").with_numbers({"beta_scale": 0.3}).updated(t_end=60)
    (member,) = run_many([fading])
    assert member.step >= many.FIRST_STEP / 2 and checked(member) < member.error


def test_the_estimate_sees_a_sharp_start_that_both_step_sizes_miss():
    infinite_at_age_0 = {"kind": "weibull", "mean": 8, "sd": 11, "area": 6}
    scenario = Scenario.from_dict({"model": "li-wang", "parameters": {"beta": infinite_at_age_0}, "t_end": 10})
    (member,) = run_many([scenario], step=1 / 16)
    assert 1e-4 < difference(member, run_scenario(scenario, tolerance=1e-5)) < member.error


def test_a_wave_after_a_deep_trough_is_on_time():
    closed = Scenario.of_preset("combined", "closed-outbreak")
    (member,) = run_many([closed.updated(t_end=700, changes=[{"from": 5.2, "until": 305.6, "set": {"beta_scale": 0}}])])
    assert isinstance(member, BatchResult) and member.extreme("I", lowest=True)[1] < 1e-19
    assert member.outcome.peak_day == pytest.approx(run_scenario(member.scenario).outcome.peak_day, abs=0.02)
    checked(member)


def test_a_trough_too_deep_to_follow_has_a_warning():
    changes = [{"from": 0, "until": 500, "set": {"beta_scale": 0}}]
    numbers = {"gamma": 1, "omega": 1, "beta_scale": 10, "initial.I": 1e-60}
    (member,) = run_many([DEFAULT.with_numbers(numbers).updated(t_end=520, changes=changes)])
    assert "too rare" in member.warning and not member.accurate


@pytest.mark.parametrize(
    "scenario",
    [
        DEFAULT.with_numbers({"omega": 1e4}),
        DEFAULT.with_numbers({"gamma": 1e5, "beta": 1e5, "tau1": 0}).updated(t_end=5),
        DEFAULT.with_numbers({"alpha_i": 20}),
        DEFAULT.with_numbers({"alpha_s": 0.5}),
        DEFAULT.with_incidence(f=np.tanh),
        DEFAULT.with_numbers({"initial.I": 0}),
        DEFAULT.with_numbers({"A": 0, "mu": 0, "m0": 0, "initial.R": 0.2}),
        DEFAULT.with_numbers({"A": 0, "mu": 0, "m0": 0, "tau2": 20, "initial.R": 0.2}).updated(
            changes=[{"from": 10.3, "set": {"m0": 0.02}}]
        ),
        DEFAULT.updated(changes=[{"from": 20.2, "set": {"beta": {"kind": "gamma", "mean": 5, "sd": 2, "area": 3}}}]),
        DEFAULT.updated(parameters={"beta": {"kind": "point", "age": 3.3, "area": 4}}, t_end=25),
        DEFAULT.updated(t_end=1e-3),
        CAMPAIGN.with_numbers({"tau3": 0.01}),
        CAMPAIGN.with_numbers({"tau3": 0.7, "stock": 0.2}).updated(t_end=60),
        CAMPAIGN.with_numbers({"changes.0.from": 84.1}),
        CAMPAIGN.updated(parameters={"admission": {"kind": "point", "age": 7.4, "area": 0.03}}),
        CAMPAIGN.updated(changes=[{"from": 50.1, "until": 70, "scale": {"beds": 100}}]),
    ],
)
def test_awkward_members_are_right_whichever_way_they_go(scenario):
    checked(run_many([scenario])[0])


def test_a_fixed_step_that_misses_the_tolerance_has_a_warning():
    (member,) = run_many([CAMPAIGN.with_numbers({"omega": 2.2})], step=0.5, tolerance=1e-5)
    assert member.step == 0.5 and not member.accurate and "may be off" in member.warning


def test_a_finer_tolerance_is_met():
    (member,) = run_many([DEFAULT], tolerance=1e-6)
    assert member.step < many.FIRST_STEP and difference(member, run_scenario(DEFAULT, tolerance=1e-6)) < 2e-6


def test_the_work_limit_holds():
    (member,) = run_many([Scenario.from_dict({})], work_limit=5)
    assert member.reached < member.scenario.t_end and "work limit" in member.warning


def test_members_read_like_results():
    (kept,), (unkept,), truth = run_many([CAMPAIGN]), run_many([CAMPAIGN], keep=()), run_scenario(CAMPAIGN)
    (solved_again,) = run_many([CAMPAIGN], keep=("births", "other_exits"))
    assert difference(pickle.loads(pickle.dumps(solved_again)), kept) == 0
    unkept, days = pickle.loads(pickle.dumps(unkept)), np.linspace(0, CAMPAIGN.t_end, 301)
    for column in kept.columns:
        source = truth if column in ("births", "other_exits") else kept
        assert unkept.at(days, column) == pytest.approx(source.at(days, column), rel=1e-12, abs=0)
    assert kept.at(0, "I") == CAMPAIGN.initial["I"] and kept.at([[1, 2, 3]], "R_effective").shape == (1, 3)
    assert kept.hospital.peak_day == pytest.approx(truth.hospital.peak_day, abs=0.02)
    for column, start, lowest in [("I", 0, False), ("new_infections", 25.1, True), ("R_effective", 40, False)]:
        found, true = (run.extreme(column, start, lowest=lowest) for run in (kept, truth))
        assert found == pytest.approx(true, 2e-3)
    assert kept.extreme("S", 100) == (100, kept.at(100, "S"))
    for times, column in [(101, "I"), (-1, "I"), (np.nan, "I"), (1, "nothing")]:
        with pytest.raises(InputError):
            kept.at(times, column)


def test_callers_can_tell_which_members_are_batched():
    scenarios = [DEFAULT, DEFAULT.with_numbers({"alpha_i": 1}), DEFAULT.with_numbers({"gamma": 1e3})]
    scenarios.append(DEFAULT.with_incidence(f=np.tanh))
    assert list(map(can_batch, scenarios)) == list(map(bool, solve_batched(scenarios))) == [True, False, False, False]


def test_bad_options_are_refused():
    assert run_many([]) == []
    for options in ({"step": 0}, {"step": 5}, {"tolerance": 0}):
        with pytest.raises(InputError, match=next(iter(options))):
            run_many([DEFAULT], **options)


def test_memory_is_bounded_by_the_block(monkeypatch):
    monkeypatch.setattr(many, "_BLOCK_BYTES", 4 * 2**20)
    base = DEFAULT.updated(t_end=10)
    scenarios = [base.with_numbers({"tau1": x, "gamma": 0.1 + x / 20}) for x in np.linspace(0, 2, 600)]
    tracemalloc.start()
    run_many(scenarios, keep=(), step=0.5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * many._BLOCK_BYTES


@pytest.mark.parametrize("model", MODELS)
def test_the_flows_of_a_batch_are_the_models_own(model):
    base, rng = random_scenario(model, 2), np.random.default_rng(0)
    scenarios = [base.with_numbers({n: base.number(n) * rng.random() for n in base.parameters}) for _ in range(3)]
    ((_, batch),) = batches(scenarios)
    systems = [RunSystem(scenario) for scenario in scenarios]
    outputs = [*systems[0].names, *batch.ledger]
    flows, found = BatchFlows(batch, [*systems[0].inputs, "t"], outputs), np.empty((len(outputs), 3))
    flows.inputs[:] = rng.random(flows.inputs.shape)
    flows(found)
    for system, inputs, values in zip(systems, flows.inputs.T, found.T, strict=True):
        own = system.flows(inputs[:-1], inputs[-1])
        assert values == pytest.approx([own[name] for name in outputs], 1e-11)
