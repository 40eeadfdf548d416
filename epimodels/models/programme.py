"""A vaccination programme in a planner's terms: doses a day, a wait for protection, hospital beds and deaths."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import exprel

from epimodels.ages.rates import Rate, after, greatest, lag, least

from . import common, programme_start
from .declaration import NONE_ALLOWED, About, Integral, Model, Names, Parameter, Roles, Tally
from .programme_presets import PRESETS
from .programme_start import NOBODY

YEAR = 365.25
COMING_FORWARD = 7.0  # days over which the last willing people are vaccinated
LAST_DOSES = 1.0  # days over which a stock runs out, so that the doses given do not jump

TALLIES = (
    Tally("N"),  # the population
    Tally("G"),  # doses given, by time since the dose
    Tally("U"),  # people who have had a dose: the covered, and those who wait for it to take effect
    Tally("C", "covered", optional=True),  # people with a dose that is due, whether or not it took
    Tally("J"),  # infections weighted by severity, by time since infection
    Tally("H", "in_hospital", optional=True),
)


def hazards(p: Names) -> dict[str, Any]:
    return {"I": p.mu + p.gamma, "R": p.mu + after(p.tau2, p.m0), "G": 0.0, "J": 0.0}


def infectiousness(p: Names) -> Rate:
    free = after(p.tau1, p.beta_scale * p.beta)
    return free + after(p.symptoms + p.tau4, -p.isolation * free) if np.any(p.isolation) else free


def integrals(p: Names) -> dict[str, Integral]:
    return {
        "force": Integral("I", infectiousness(p)),
        "recovering": Integral("I", p.gamma),
        "waning": Integral("R", after(p.tau2, p.m0)),
        "due": Integral("G", lag(p.tau3)),
        "admitted": Integral("J", p.admission),
        "dying": Integral("J", p.death),
    }


def seasonal(p: Names, t: Any) -> Any:
    return 1 + p.season * np.cos(2 * np.pi / YEAR * (t - p.season_peak))


def doses_given(p: Names, x: Names) -> Any:
    willing = (p.uptake * x.N - x.U) / COMING_FORWARD
    if not np.count_nonzero(p.stock):
        return p.groups.doses(p.doses, willing)
    in_stock = np.where(p.stock > 0, (p.stock - NONE_ALLOWED - p.groups.everyone(x.G)) / LAST_DOSES, np.inf)
    return p.groups.doses(least(p.doses, in_stock), willing)


def crowding(p: Names, x: Names) -> Any:
    """The factor on deaths, from the share of patients who have no bed."""
    excess_risk, beds = (p.overflow - 1) * (p.beds > 0), p.beds + NOBODY
    if not np.count_nonzero(excess_risk):
        return 1.0
    return 1 + excess_risk * (1 - beds / greatest(p.groups.everyone(x.H), beds))


def flows(p: Names, x: Names) -> dict[str, Any]:
    infectivity = seasonal(p, x.t) * x.force if np.count_nonzero(p.season) else x.force
    force = p.groups.force_of_infection(infectivity, p.imports, x.N)
    from_s, from_v = force * x.S, force * p.sigma * x.V
    given, taking_effect = doses_given(p, x), np.exp(-p.mu * p.tau3) * x.due
    take, arriving_covered = 1 - p.failure, p.birth_cover * p.A
    took = take * x.C
    # Doses land on people whatever their history. When all have had one that took, S is 0 too.
    protected = take * (arriving_covered + taking_effect * x.S / greatest(x.N - took, 1e-9 * x.N))
    # Of those in E, I and R, took − V had a dose that took. So written, the term and its slopes are 0 with none there.
    infected = x.E + x.I + x.R
    still_protected = x.waning * (took - x.V) * (infected / (infected * infected + NOBODY))
    infections, admitted = from_s + from_v, p.groups.admission * x.admitted
    vaccinations = given + arriving_covered
    return {
        "S": p.A - p.mu * x.S - from_s - protected + p.w * x.V + x.waning - still_protected,
        "V": protected - (p.mu + p.w) * x.V - from_v + still_protected,
        "E": infections - (p.mu + p.omega) * x.E,
        "I": p.omega * x.E,
        "R": x.recovering,
        "N": p.A - p.mu * x.N,
        "G": given,
        "U": vaccinations - p.mu * x.U - p.w * x.C,
        "C": arriving_covered + taking_effect - (p.mu + p.w) * x.C,
        "J": from_s + p.sigma_severe * from_v,
        "H": admitted - x.H / p.stay,
        "infections": infections,
        "deaths": crowding(p, x) * p.groups.death * x.dying,
        "vaccinations": vaccinations,
        "births": p.A,
        "exits": p.mu * x.N,
        "admissions": admitted,
    }


def settled(p: Names, start: Names) -> dict[str, Any]:
    """The rollout's steady state. What nobody ever leaves builds on its starting value."""
    people = np.where(p.mu > 0, p.A / p.mu + NOBODY, start.N)
    covered_for = 1 / (p.mu + p.w + NOBODY)  # days for which a person stays covered
    for_ever = p.mu + p.w == 0
    without_doses = np.where(for_ever, start.C, np.minimum(p.birth_cover * p.A * covered_for, people))
    # For each dose a day, this many people wait for protection and this many have it.
    waiting, covered = p.tau3 * exprel(-p.mu * p.tau3), np.exp(-p.mu * p.tau3) * covered_for
    willing = np.maximum(p.uptake * people - without_doses, 0) / (COMING_FORWARD + waiting + covered)
    in_stock = np.where(p.stock > 0, for_ever * p.stock / covered_for, np.inf)
    given = np.minimum(p.doses, np.minimum(willing, in_stock))
    cover = without_doses + covered * given
    return {"N": people, "due": given, "U": cover + waiting * given, "C": cover}


def disease_free(p: Names) -> dict[str, Any]:
    rollout = settled(p, Names(N=0.0, C=0.0))
    protected = (1 - p.failure) * rollout["C"]
    return {"S": rollout["N"] - protected, "V": protected}


def reproduction(p: Names, x: Names, k: Names) -> Any:
    return p.omega / (p.mu + p.omega) * seasonal(p, x.t) * k.force * (x.S + p.sigma * x.V) / x.N


def _share(name: str, symbol: str, label: str, help: str, top: float = 1) -> Parameter:
    return Parameter(name, symbol, label, "share", help, (0, top), maximum=top)


def _outcome(name: str, label: str, what: str) -> Parameter:
    help = f"How long after infection people {what}. The area is the share of unvaccinated cases who do."
    return Parameter(name, "", label, "per day", help, (1e-5, 0.3), "weight", maximum=1)


def _people(name: str, label: str, unit: str, help: str, slider: tuple[float, float]) -> Parameter:
    return Parameter(name, "", label, f"population {unit}".strip(), help, slider)


def _optional(parameter: Parameter) -> Parameter:
    """Isolation is set in its measure, and superspreading moves no smooth curve."""
    return replace(parameter, default=0.0, hidden=True)


_FOLDS = {
    "Stock and routine doses": (
        _people("doses", "Doses a day", "per day", "The most people who can be vaccinated in a day.", (0, 0.02)),
        _share("uptake", "", "Uptake", "The share of people who are willing to be vaccinated.", 0.99),
        replace(
            _people(
                "stock",
                "Stock of doses",
                "",
                "All the doses delivered so far. 0 means no limit, unless a timed change alters the stock.",
                (0, 1),
            ),
            limit=True,
        ),
        _share("birth_cover", "", "Newborns vaccinated", "The share of newborns and arrivals who come vaccinated."),
    ),
    "The vaccine": (
        common.leak("sigma", "σ"),
        replace(
            _share("failure", "", "Doses that fail", "The share of doses that do not take.", 0.99),
            constant_in_time=True,
            default=0.0,
        ),
        replace(
            common.delay("tau3", "τ₃", "Wait for protection", "Days from a dose until it protects.", 60),
            constant_in_time=True,
        ),
        _share(
            "sigma_severe",
            "",
            "Severity if vaccinated",
            "A vaccinated case's risk of admission or death, as a share of an unvaccinated case's.",
        ),
        common.rate("w", "w", "Vaccine fading rate", "How fast vaccinated people lose their protection.", top=0.1),
    ),
    "Hospitals and deaths": (
        _people("beds", "Hospital beds", "", "The beds there are for this disease; 0 to show no limit.", (1e-6, 0.01)),
        _outcome("admission", "Risk of admission", "go into hospital"),
        replace(common.delay("stay", "", "Stay in hospital", "The average days in a bed.", 30), positive=True),
        _outcome("death", "Risk of death", "die"),
        Parameter(
            "overflow",
            "",
            "Risk of death with no bed",
            "× normal",
            "How many times as likely a patient with no bed is to die.",
            (0, 5),
            default=1.0,
        ),
    ),
    "Isolation": (
        _optional(_share("isolation", "", "Isolation", "The share of transmission that isolating cases stops.")),
        _optional(common.delay("symptoms", "", "Time to symptoms", "The infection age at which symptoms begin.", 14)),
        _optional(common.delay("tau4", "τ₄", "Wait for isolation", "Days from symptoms until a case isolates.", 14)),
    ),
    "The infection": (
        Parameter("beta_scale", "c", "Contact level", "× normal", "Scales all transmission.", (0, 3)),
        common.infectiousness("beta", "β(a)"),
        replace(common.progression("omega", "ω"), slider=(0.01, 100), positive=True),
        common.latent_delay(10),
        common.recovery("gamma", "γ(a)", "hazard"),
        common.immunity_delay(400),
        common.waning("m0", "m₀"),
        _optional(
            Parameter(
                "superspreading",
                "",
                "Superspreading",
                "",
                "How unevenly cases infect others: 1/k for a dispersion k. It acts only in whole people.",
                (0, 10),
            )
        ),
    ),
    "Travel and seasons": (
        replace(
            _people(
                "imports",
                "Imported infections",
                "per day",
                "Infections a day that travel would bring if nobody were immune.",
                (1e-8, 1e-3),
            ),
            zero_in_long_run=True,
        ),
        replace(
            _share("season", "", "Seasonal swing", "How far transmission rises above its yearly average, and falls."),
            zero_in_long_run=True,
        ),
        common.delay("season_peak", "", "Peak of the season", "The day on which transmission is highest.", 365),
    ),
    "The population": (
        replace(common.recruitment("A", "A", 0.01), label="Births and arrivals", help="People who join each day."),
        common.natural_death("mu", "μ"),
    ),
}

MODEL = Model(
    key="programme",
    title="Vaccination programme",
    about=About(
        "What a health department controls and counts: doses a day, a ceiling on uptake, a wait for protection, "
        "hospital beds and deaths. Its results are the same in shares or in people. C have had a dose that is now due, "
        "whether or not it took. U also counts those who wait for one to be due, G is the doses given and H is in "
        "hospital.",
        (
            "λ = (c s(t) ∫ β̃(a) i da + imports) / N,   s(t) = 1 + season · cos(2π (t − peak) / 365.25)",
            "β̃(a) = β(a) 1[a ≥ τ₁] (1 − isolation · 1[a ≥ symptoms + τ₄]),   k = 1 − failure",
            "G′ = F = min(doses, (uptake · N − U)⁺ / 7, (stock − G)⁺ / 1),   P = exp(−μ τ₃) F(t − τ₃)",
            "U′ = b A + F − μ U − w C,   C′ = b A + P − (μ + w) C,   N′ = A − μ N,   b = newborns vaccinated",
            "T = k P S / (N − k C),   B = M (k C − V) / (E + I + R)",
            "S′ = (1 − k b) A − (μ + λ) S − T + w V + M − B",
            "V′ = k b A + T − (μ + w + σ λ) V + B",
            "E′ = λ (S + σ V) − (μ + ω) E",
            "∂i/∂t + ∂i/∂a = −(μ + γ(a)) i,   i(0,t) = ω E",
            "∂r/∂t + ∂r/∂a = −(μ + m(a)) r,   r(0,t) = ∫ γ(a) i da,   m(a) = m₀ 1[a ≥ τ₂],   M = ∫ m r da",
            "J = λ (S + σ · severity · V),   H′ = ∫ admission(a) J(t − a) da − H / stay",
            "deaths = (1 + (overflow − 1) (H − beds)⁺ / H) ∫ death(a) J(t − a) da,   with a factor of 1 if beds = 0",
            "Before day 0, J = q (1 + μ/ω) I / ∫ψᵢ,   q = (S + σ · severity · V) / (S + σ V)",
            "On day 0, J has a point mass q (E − I / (ω ∫ψᵢ))⁺,   and C = N V / (k (S + V)) unless it is given",
            "ℜ₀ = ω/(μ + ω) · c ∫ β̃ ψᵢ · (S⁰ + σ V⁰) / N,   V⁰ = k C",
        ),
        (
            ("S", "V", "a dose takes effect"),
            ("S", "E", "infection"),
            ("V", "E", "leak"),
            ("E", "I", "onset"),
            ("I", "R", "recovery"),
            ("V", "S", "protection fades"),
            ("R", "S", "immunity fades"),
        ),
        (
            "Without groups, everyone mixes evenly. With them, people mix by the groups' contacts, and nobody moves "
            "from one group to another, which is fair for a few years. There are no households.",
            "Doses go to willing people whatever their history, so some land on people who are already immune.",
            "When the willing run short, the rest come forward over about 7 days. "
            "People come back for another dose once their protection fades, and not because one failed.",
            "A dose that fails wholly gives no protection, even against severe illness.",
            "The dead are counted but not taken out of the population, which is fair up to a fatality of a few per "
            "cent.",
            "A reinfection is as severe as a first infection. Full hospitals raise deaths only by the risk that is set "
            "for a patient with no bed, and all groups share the beds.",
            "Isolation acts on all cases alike, at one time after they become infectious.",
            "The smooth curve has no chance or superspreading in it. The runs in whole people do.",
            "Those infected on day 0 go to hospital and die like anyone else. Any who are infectious then are taken to "
            "come from a level past, which overstates the first weeks of a fast-growing outbreak.",
            "The long run leaves out travel and seasons. With a limited stock it has no doses.",
        ),
        "This project's own model. Its infection is that of the model with vaccination and delays.",
    ),
    parameters=tuple(replace(parameter, fold=title) for title, fold in _FOLDS.items() for parameter in fold),
    compartments=(
        common.SUSCEPTIBLE,
        common.VACCINATED,
        common.EXPOSED,
        common.INFECTIOUS_BY_AGE,
        common.RECOVERED_BY_AGE,
    ),
    presets=PRESETS,
    roles=Roles(
        "A",
        "mu",
        ("beta_scale",),
        vaccination="doses",
        leak="sigma",
        latent_delay="tau1",
        infectiousness="beta",
        doses="doses",
        uptake="uptake",
        wait="tau3",
        imports="imports",
        beds="beds",
        overflow="overflow",
        stock="stock",
        failure="failure",
        birth_cover="birth_cover",
        isolation="isolation",
        admission="admission",
        death="death",
    ),
    headline=("beta_scale", "doses", "uptake", "sigma", "tau3"),
    map_axes=("doses", "sigma"),
    regime_axes=("beta_scale", "tau2"),
    tallies=TALLIES,
    hazards=hazards,
    integrals=integrals,
    flows=flows,
    start=programme_start.tallies,
    past=programme_start.past,
    start_limits=programme_start.cover_limits,
    restart=programme_start.restart,
    settled=settled,
    disease_free=disease_free,
    reproduction=reproduction,
    timed=True,
    takes_groups=True,
    latent_exit=("omega", "mu"),
)
