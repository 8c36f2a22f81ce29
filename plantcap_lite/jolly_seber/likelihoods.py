"""The Cormack-Jolly-Seber likelihood (Chapter 26), and POPAN's, which adds the first captures.

Both are surfaces for the engine, with exact gradients. They work on tallies, so their cost follows
the number of kinds of animal, and not the number of animals. Every array has a row for each
occasion or gap, and a column for each kind.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betaln, digamma, expit, gammaln, log_expit, logit

from ..core.likelihood.search import PlainPoint
from .predictors import Predictor
from .releases import Tallies

TINY = 1e-300  # stands for a chance of 0, whose logarithm the search could not use


def carried(added: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """A running total that keeps only a share: x[t + 1] = kept[t] x[t] + added[t + 1]."""
    totals = np.empty((len(added), kept.shape[1]))
    total = totals[0] = added[0]
    for t in range(1, len(added)):
        total = totals[t] = kept[t - 1] * total + added[t]
    return totals


def carried_back(added: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """The same, from the last occasion to the first."""
    return carried(added[::-1], kept[::-1])[::-1]


class Chances(NamedTuple):
    """Survival over each whole gap, and capture on each occasion, at one theta."""

    log_phi: np.ndarray
    phi: np.ndarray
    log_phi_slope: np.ndarray  # in the logit of survival for one unit of time
    p: np.ndarray
    q: np.ndarray  # 1 - p, without the rounding
    chi: np.ndarray  # of never being caught after this occasion, if alive on it


class Slopes(NamedTuple):
    """Some terms of the log-likelihood, with their slopes in each log phi and each logit p."""

    loglik: float
    by_log_phi: np.ndarray
    by_logit_p: np.ndarray


class Binomials(NamedTuple):
    tries: np.ndarray
    successes: np.ndarray
    chance: np.ndarray


class Recaptures:
    """The chance of what became of each animal after its first capture.

    It is divided by ``c_hat``, which widens every interval that the engine makes.
    """

    title = "Cormack-Jolly-Seber"
    kind = "recaptures in an open population"

    def __init__(
        self,
        tallies: Tallies,
        gaps: np.ndarray,
        survival: Predictor,
        capture: Predictor,
        c_hat: float,
    ) -> None:
        self.tallies = tallies
        self.gaps = gaps[:, None]
        self.survival, self.capture = survival, capture
        self.c_hat = c_hat
        self.parts = {
            "survival": slice(0, survival.size),
            "capture": slice(survival.size, survival.size + capture.size),
        }
        self.known_alive = tallies.known_alive
        self.missed = np.zeros_like(tallies.recaught)
        self.missed[1:] = self.known_alive - tallies.recaught[1:]
        self.vanished = tallies.released - tallies.returned

    def start(self) -> np.ndarray:
        """Rough values of a constant survival and capture, from the animals known to be alive."""
        recaught, returned = self.tallies.recaught.sum(), self.tallies.returned.sum()
        p = (recaught + 1) / (self.known_alive.sum() + 2)
        returns = (returned + 1) / (self.tallies.released[:-1].sum() + 2)
        phi = returns / (p + returns * (1 - p))  # as if the study went on for ever
        log_phi = np.log(phi) / self.gaps.mean()
        logit_phi = log_phi - np.log(-np.expm1(log_phi))
        return np.append(self.survival.start(logit_phi), self.capture.start(logit(p)))

    def chances(self, theta: np.ndarray) -> Chances:
        logit_phi = self.survival.logits(theta[self.parts["survival"]])
        logit_p = np.zeros(self.missed.shape)  # the first occasion's may play no part
        logit_p[self.capture.occasions.start :] = self.capture.logits(theta[self.parts["capture"]])
        log_phi = self.gaps * log_expit(logit_phi)
        phi, p, q = np.exp(log_phi), expit(logit_p), expit(-logit_p)
        ends = np.ones_like(q)  # the chance that the record ends with this occasion
        ends[:-1] = -np.expm1(log_phi)
        chi = carried_back(ends, phi * q[1:])
        return Chances(log_phi, phi, self.gaps * expit(-logit_phi), p + TINY, q + TINY, chi + TINY)

    def _after_release(self, now: Chances) -> Slopes:
        """Each gap survived, capture and miss gives a factor, and each last release a chi."""
        recaught = self.tallies.recaught
        loglik = (self.known_alive * now.log_phi).sum()
        loglik += np.vdot(recaught, np.log(now.p)) + np.vdot(self.missed, np.log(now.q))
        loglik += np.vdot(self.vanished, np.log(now.chi))

        by_chi = carried(self.vanished / now.chi, now.phi * now.q[1:])
        survives = by_chi[:-1] * now.phi
        unseen_later = now.q[1:] * now.chi[1:]
        by_log_phi = self.known_alive - survives * (1 - unseen_later)
        by_logit_p = recaught * now.q - self.missed * now.p
        by_logit_p[1:] -= survives * unseen_later * now.p[1:]
        return Slopes(loglik, by_log_phi, by_logit_p)

    def _point(
        self, theta: np.ndarray, now: Chances, terms: Slopes, *rest: np.ndarray
    ) -> PlainPoint:
        by_survival = self.survival.by_theta(terms.by_log_phi * now.log_phi_slope)
        by_capture = self.capture.by_theta(terms.by_logit_p[self.capture.occasions.start :])
        slopes = np.concatenate([by_survival, by_capture, *rest])
        return PlainPoint(theta, terms.loglik / self.c_hat, slopes[None] / self.c_hat)

    def __call__(self, theta: np.ndarray, floor: float = -np.inf) -> PlainPoint:
        now = self.chances(theta)
        return self._point(theta, now, self._after_release(now))

    def binomials(self, theta: np.ndarray) -> Binomials:
        """The same likelihood, as two binomials for each occasion.

        Of those released, how many are caught again? Of those known to be alive, how many are
        caught now? The rows hold all of the first, and then all of the second.
        """
        now, tallies = self.chances(theta), self.tallies
        caught_if_ever = now.p / (now.p + now.q * (1 - now.chi))
        return Binomials(
            tries=np.vstack([tallies.released[:-1], self.known_alive[:-1]]),
            successes=np.vstack([tallies.returned[:-1], tallies.recaught[1:-1]]),
            chance=np.vstack([1 - now.chi[:-1], caught_if_ever[1:-1]]),
        )

    def visible(self, theta: np.ndarray, ideal: bool) -> np.ndarray:
        """All the chances that the data bear on, each times the root of its number of tries.

        In an ``ideal`` study, every survey after a kind's first release has some tries.
        """
        tries, _, chance = self.binomials(theta)
        if ideal:
            marked = self.tallies.released.cumsum(axis=0)[:-1] > 0
            surveyed = self.tallies.released[:-1].any(axis=1, keepdims=True)
            tries = tries + np.vstack([marked & surveyed, marked[:-1]])
        return np.sqrt(tries) * chance


class Arrivals(NamedTuple):
    """The animals that were ever present, at one theta."""

    unseen: float
    entry: np.ndarray  # the share that is first present on each occasion
    unmarked: np.ndarray  # the chance of being present on each, and not caught before it
    ever: np.ndarray  # for each kind, the chance of being caught at some time
    stands_for: np.ndarray  # for each kind, the unseen that its animals stand for


class Popan(Recaptures):
    """Schwarz and Arnason's model. Theta ends with the logs of the entry shares and the unseen.

    With one kind of animal this is the full multinomial likelihood. With several, nothing says of
    which kind the unseen were. So each history's chance is conditional on being seen, and each
    animal stands for as many unseen as in Horvitz and Thompson's total. Models with and without
    traits then explain the same data, and can be compared.
    """

    title = "Jolly-Seber (POPAN)"
    kind = "whole histories in an open population"

    @property
    def seen(self) -> np.ndarray:
        return self.tallies.new.sum(axis=0)

    def start(self) -> np.ndarray:
        shared = super().start()
        p = self.chances(shared).p.mean()
        new = self.tallies.new.sum(axis=1) + 1
        return np.concatenate(
            [shared, np.log(new[1:] / new[0]), [np.log(new.sum() * (1 - p) / p / 2)]]
        )

    def entry(self, theta: np.ndarray) -> np.ndarray:
        logs = np.append(0, theta[self.parts["capture"].stop : -1])
        weights = np.exp(logs - logs.max()) + TINY
        return weights / weights.sum()

    def arrivals(self, theta: np.ndarray, now: Chances) -> Arrivals:
        entry = self.entry(theta)
        unmarked = carried(entry, now.q[:-1] * now.phi)
        ever = (unmarked * now.p).sum(axis=0) + TINY
        never = entry @ (now.q * now.chi) + TINY
        return Arrivals(np.exp(theta[-1]), entry, unmarked, ever, self.seen * never / ever)

    def __call__(self, theta: np.ndarray, floor: float = -np.inf) -> PlainPoint:
        now = self.chances(theta)
        later = self._after_release(now)
        unseen, entry, unmarked, ever, stands_for = self.arrivals(theta, now)
        new, seen = self.tallies.new, self.seen
        n, expected = seen.sum(), stands_for.sum()

        # When each animal was first caught, given that it was. Then the chance of seeing n.
        first = np.vdot(new, np.log(unmarked) + np.log(now.p) - np.log(ever))
        log_never, log_ever = -np.log1p(n / expected), -np.log1p(expected / n)
        binomial = gammaln(n) - betaln(unseen + 1, n) + unseen * log_never + n * log_ever

        by_expected = unseen / expected - (n + unseen) / (n + expected)
        by_ever = -seen / ever * (1 + by_expected / ever)
        by_unmarked = carried_back(new / unmarked + by_ever * now.p, now.q[:-1] * now.phi)
        passed_on = by_unmarked[1:] * unmarked[:-1] * now.q[:-1] * now.phi
        by_logit_p = (new + by_ever * unmarked * now.p) * now.q
        by_logit_p[:-1] -= passed_on * now.p[:-1]
        by_entry = by_unmarked.sum(axis=1)
        by_log_entry = entry * (by_entry - entry @ by_entry)
        by_log_unseen = unseen * (digamma(n + unseen + 1) - digamma(unseen + 1) + log_never)

        terms = Slopes(
            later.loglik + first + binomial,
            later.by_log_phi + passed_on,
            later.by_logit_p + by_logit_p,
        )
        return self._point(theta, now, terms, by_log_entry[1:], np.array([by_log_unseen]))

    def visible(self, theta: np.ndarray, ideal: bool) -> np.ndarray:
        """Also when the first captures fall, and how many are expected."""
        now = self.chances(theta)
        arrivals = self.arrivals(theta, now)
        n = self.seen.sum()
        when = arrivals.unmarked * now.p / arrivals.ever
        how_many = np.log((n + arrivals.unseen) / (n + arrivals.stands_for.sum()))
        weights = np.sqrt(self.seen)
        return np.vstack([super().visible(theta, ideal), weights * when, weights * how_many])
