"""The reasons to doubt a fit, other than its convergence."""

import math
from copy import copy

import numpy as np
import pandas as pd

from ..core.labels import counted, listed
from ..core.likelihood import Maximum
from ..core.occasions import Calendar
from ..core.verdict import p_text
from .entry import uniform_pull
from .estimation import Estimation
from .gibbs import Chains
from .likelihoods import Popan, Recaptures
from .misfit import STRICT, TO_SIZES, TO_SURVIVAL, arrival_p_value, history_doubts, time_p_value
from .models import build
from .quantities import PRODUCT
from .releases import Releases
from .spacing import Spacing
from .study import Study

USUAL_CATCH = 10  # if the median catch is this large, an empty occasion is hardly bad luck
HIGH_QUANTILE = 0.995  # of the size, which should leave some added rows unused
NEARLY_ALL = 0.9  # of the added rows
MAX_PULL = 0.45  # a shift of this many SDs takes a 95% interval's coverage down to 92.7%
UNEVEN = 1.25  # the longest step over the shortest. Months differ by less, and so do yearly visits
NEUTRAL_WARM_UP = 150  # steps, from where the chains stand under the uniform prior
NEUTRAL_DRAWS = 450
FEW_RECAPTURES = 10
MOST_NAMED = 8  # in one warning
MOST_GROUPS = 12  # a trait with more values is not tested for its pattern of arrival
NO_CHANCE = -10  # a logit of capture so low that the model knows there was no survey


def step_doubts(calendar: Calendar, method: str) -> list[str]:
    """If the histories know when their occasions were, the steps between those should be equal."""
    labels, times = calendar.labels, calendar.times
    steps = np.diff(times)
    if not len(steps) or steps.max() <= UNEVEN * steps.min():
        return []
    longest, shortest = steps.argmax(), steps.argmin()
    cause = (
        f"The occasions are unequally spaced: the gap from {labels[longest]} to "
        f"{labels[longest + 1]} is longer than that from {labels[shortest]} to "
        f"{labels[shortest + 1]} ({steps[longest]:g} against {steps[shortest]:g})."
    )
    if method == "classical":
        return [f"{cause} Read each survival and each number of recruits as that of its own gap."]
    return [
        f"{cause} This model takes the steps as equal, so its typical survival belongs to no one "
        "length of time. Read each survival[t] as that of its own gap, or use method='popan'."
    ]


def posterior_doubts(sampler: Chains, draws: dict[str, np.ndarray]) -> list[str]:
    """A sentence for each doubt, with its remedy."""
    return _data_doubts(sampler) + _prior_doubts(sampler, draws)


def _data_doubts(sampler: Chains) -> list[str]:
    doubts = []
    if sampler.captures == sampler.seen:
        doubts.append(
            "No animal was caught twice, so the estimates come from the priors. Catch more."
        )
    caught = sampler.totals.caught
    if caught.min() == 0 and np.median(caught) >= USUAL_CATCH:
        doubts.append(
            f"No animal was caught on occasion {caught.argmin() + 1}, yet the model gives every "
            "occasion the same capture probability. If there was no survey then, leave that "
            "column out, and read that gap's survival as covering two."
        )
    return doubts


def _neutral_size(sampler: Chains, N: np.ndarray) -> float:
    """The median size under the neutral prior, from a short run of a copy of the chains.

    Its seed comes from the draws, so that the caller's generator is left as it was.
    """
    neutral = copy(sampler)
    neutral.prior, neutral.rng = "neutral", np.random.default_rng(int(N.sum()))
    draws = neutral.run(NEUTRAL_WARM_UP + NEUTRAL_DRAWS, "Trying the neutral prior")["size"]
    return float(np.median(draws[:, NEUTRAL_WARM_UP:]))


def _prior_doubts(sampler: Chains, draws: dict[str, np.ndarray]) -> list[str]:
    """The troubles of Chapter 19's "The ceiling" and "A prior that is not innocent"."""
    N = draws["size"]
    if np.quantile(N, HIGH_QUANTILE) >= sampler.seen + NEARLY_ALL * sampler.augment:
        return [
            f"The posterior of the size presses on its ceiling of {sampler.rows:,} "
            f"({sampler.seen:,} seen and augment={sampler.augment}). Raise augment. If the size "
            "just follows it up, there are too few recaptures for this prior: try "
            "entry_prior='neutral'."
        ]
    if sampler.prior == "uniform":
        pull = uniform_pull(draws, sampler.rows, sampler.T)
        if pull > MAX_PULL * N.std():
            return [
                f"The uniform prior on entry raises the size by about {pull / N.std():.1f} of its "
                "SD, so the interval may lie too high. A short run with entry_prior='neutral' "
                f"gives about {_neutral_size(sampler, N):,.0f}, against {np.median(N):,.0f} here."
            ]
    return []


def _time_test(study: Study, survival: str) -> float:
    """The p-value for time effects, beyond those of this survival with a constant capture."""
    model, _, _ = build(Recaptures, study, survival, "~1", np.ones(study.T - 1))
    return time_p_value(model, Maximum(model, [model.start()]).theta)


def _sampler_time_doubts(study: Study) -> list[str]:
    """The sampler lets survival vary, so what matters most is whether capture does too."""
    if (for_either := _time_test(study, "~1")) >= STRICT:
        return []
    if (for_capture := _time_test(study, "~ time")) < STRICT:
        return [
            f"The data show time effects in capture ({p_text(for_capture)}), but this model gives "
            "every occasion the same chance. So size[t] is too high where capture was good, and "
            "too low where it was poor. Use method='popan' with survival='~ time' and "
            "capture='~ time'."
        ]
    return [
        f"The data show time effects ({p_text(for_either)}), which a varying survival can explain. "
        "The model allows for that, but its 'survival' is only a typical value: read each "
        "survival[t]. To weigh other explanations, compare fits with method='popan'."
    ]


def sampler_misfit(y: np.ndarray) -> list[str]:
    """The checks of fit, for the sampler's model."""
    study = Study(y)
    releases, _ = study.releases()
    return _sampler_time_doubts(study) + history_doubts(releases, TO_SIZES)


def _identity_doubts(found: Estimation) -> list[str]:
    recaptures = int(found.model.tallies.recaught.sum())
    if not recaptures:
        return ["No animal was caught twice, so nothing can be estimated. Catch more."]
    doubts = []
    if recaptures < FEW_RECAPTURES:
        doubts.append(
            f"With only {counted(recaptures, 'recapture')}, the estimates and their intervals are "
            "rough. Catch more, or add occasions."
        )
    if found.confounded:
        has_product = any(name.startswith(PRODUCT) for name in found.estimates)
        product = (
            f" The last survival times the last capture is {PRODUCT!r}." if has_product else ""
        )
        doubts.append(
            f"This model cannot identify {listed(found.confounded, MOST_NAMED)}: other values "
            "would fit equally well, however many animals were marked. They are NaN, and the AIC "
            f"counts only the {found.parameters} parameters that can be told apart.{product} To "
            "separate them, use a simpler formula, such as a constant capture or one that follows "
            "the effort."
        )
    if found.unsettled:
        doubts.append(
            f"These data do not fix {listed(found.unsettled, MOST_NAMED)}: too few animals bear on "
            "them, and other values fit equally well. They are NaN, and are not counted in the "
            "AIC. Use a simpler formula, or catch more."
        )
    return doubts


def _boundary_doubts(found: Estimation, arrivals_differ: bool) -> list[str]:
    """An occasion with no recruits is common and harmless, and so goes unremarked."""
    ends = {
        name: value
        for name, value in found.at_an_end.items()
        if not (name.startswith("recruits") and value == 0)
    }
    endless = [name for name, value in ends.items() if math.isinf(value)]
    bounded = [name for name, value in ends.items() if math.isfinite(value)]
    doubts = []
    if bounded:
        why, remedy = "often luck in a small sample", "Quote those, or use a simpler formula."
        if arrivals_differ:
            why, remedy = "perhaps due to the shared pattern of arrival", "Fit the groups apart."
        doubts.append(
            f"The likelihood is highest at an end of the range of {listed(bounded, MOST_NAMED)}, "
            f"which is {why}. There is no SD, and the limits come from the profile likelihood. "
            f"{remedy}"
        )
    if endless:
        doubts.append(
            f"There is no finite estimate of {listed(endless, MOST_NAMED)}, because some chance is "
            "fitted as 0 or 1. Use a simpler formula, or catch more."
        )
    return doubts


def _empty_occasions(found: Estimation) -> list[int]:
    """The occasions with no catch, after the first with one, on which the model expects some."""
    tallies, capture = found.model.tallies, found.model.capture
    caught = (tallies.recaught + tallies.released + tallies.new).any(axis=1)
    logits = capture.logits(found.maximum.theta[found.model.parts["capture"]]).max(axis=1)
    return [
        t
        for t, logit in zip(capture.occasions, np.broadcast_to(logits, len(capture.occasions)))
        if not caught[t] and caught[:t].any() and logit > NO_CHANCE
    ]


def design_doubts(found: Estimation, study: Study, spacing: Spacing) -> list[str]:
    """The doubts about when the surveys were."""
    doubts = [spacing.doubt] if spacing.doubt else []
    labels = study.calendar.labels
    empty = [
        f"{t + 1} ({labels[t]})" if study.calendar.unit else str(t + 1)
        for t in _empty_occasions(found)
    ]
    if empty and found.model.tallies.recaught.any():
        doubts.append(
            f"No animal was caught on occasion {listed(empty, MOST_NAMED)}, yet the model takes it "
            "as surveyed. If there was no survey, the estimates are biased: leave that occasion "
            "out and give the longer gap in intervals=, or use capture='~ time'."
        )
    return doubts


def _arrival_doubts(model: Recaptures, kinds: pd.DataFrame) -> list[str]:
    """POPAN gives every kind of animal one pattern of arrival."""
    if not isinstance(model, Popan):
        return []
    doubts = []
    for name, values in kinds.items():
        if values.nunique() > MOST_GROUPS:
            continue
        new = pd.DataFrame(model.tallies.new.T).groupby(values, observed=True).sum().to_numpy()
        if (p_value := arrival_p_value(new, model.c_hat)) < STRICT:
            doubts.append(
                f"The times of first capture differ with {name!r} ({p_text(p_value)}), but this "
                "model gives all the animals one shared pattern of arrival. Unequal survival or "
                "capture can explain some of that. But if the groups arrived at different times, "
                "their survivals and sizes are biased. Fit each group apart, and compare."
            )
    return doubts


def likelihood_doubts(found: Estimation, releases: Releases, kinds: pd.DataFrame) -> list[str]:
    """A sentence for each doubt about a fit by maximum likelihood, with its remedy."""
    model = found.model
    doubts = list(dict.fromkeys(model.survival.design.doubts + model.capture.design.doubts))
    if not found.maximum.converged:
        doubts.append("The search did not settle on a peak. Use a simpler formula.")
    arrivals = _arrival_doubts(model, kinds)
    doubts += arrivals + _identity_doubts(found) + _boundary_doubts(found, bool(arrivals))
    if (p_value := time_p_value(model, found.maximum.theta)) < STRICT:
        doubts.append(
            f"The data show time effects that this model leaves out ({p_text(p_value)}): survival "
            "or capture varies between occasions. Add time to one formula or to both, as in "
            "capture='~ time', and compare the fits."
        )
    harms = TO_SIZES if isinstance(model, Popan) else TO_SURVIVAL
    return doubts + history_doubts(releases, harms, model.c_hat)
