"""The Gibbs sampler of Chapter 19. It draws the lives given the probabilities, and the reverse.

It draws counts of animals, so their number does not affect its cost. Every array has a row for
each chain, and all the chains advance together.
"""

import numpy as np
from scipy.special import expit, logit

from ..core.progress import Progress
from .entry import DRAW_ENTRY
from .histories import Totals
from .lives import draw_lives
from .metropolis import Gaps, Survival, update_survival

# Each chain starts from its own draws, spread evenly over these ranges.
START_PROBABILITY = (0.3, 0.9)
START_TAU = (0.2, 1.5)


class Chains:
    """The state of the chains, for a table of the animals seen and ``augment`` rows of zeros."""

    def __init__(
        self, totals: Totals, augment: int, prior: str, chains: int, rng: np.random.Generator
    ) -> None:
        self.totals = totals
        self.seen = int(totals.first.sum())
        self.captures = int(totals.caught.sum())
        self.T = len(totals.caught)
        self.augment = augment
        self.prior = prior
        self.rng = rng

        self.p = rng.uniform(*START_PROBABILITY, size=(chains, 1))
        mu = logit(rng.uniform(*START_PROBABILITY, size=(chains, 1)))
        tau = rng.uniform(*START_TAU, size=(chains, 1))
        logit_phi = rng.normal(mu, tau, size=(chains, self.T - 1))
        self.survival = Survival(logit_phi, mu, tau)
        # At first, no animal was ever missed before its first capture.
        self.recruits = np.tile(totals.first, (chains, 1))

    @property
    def rows(self) -> int:
        """The rows of the augmented table, which are the ceiling on the size."""
        return self.seen + self.augment

    def step(self) -> np.ndarray:
        """Draw every unknown once. Returns the number of animals present on each occasion."""
        waiting = self.rows - self.recruits.cumsum(axis=1)
        enters = DRAW_ENTRY[self.prior](self.recruits, waiting, self.rng)

        self.recruits, exits = draw_lives(
            self.totals, self.augment, enters, self.p, self.survival.logit_phi, self.rng
        )
        survivors = (self.recruits - exits).cumsum(axis=1)
        present = survivors + exits

        misses = present.sum(axis=1, keepdims=True) - self.captures
        self.p = self.rng.beta(1 + self.captures, 1 + misses)

        gaps = Gaps(present[:, :-1], survivors[:, :-1])
        self.survival = update_survival(self.survival, gaps, self.rng)
        return present

    def run(self, draws: int, task: str) -> dict[str, np.ndarray]:
        """Take many steps, and return each parameter's draws. ``task`` labels the progress bar."""
        chains = len(self.p)
        mu, p, tau = np.empty((3, chains, draws))
        present, recruits = np.empty((2, self.T, chains, draws))
        logit_phi = np.empty((self.T - 1, chains, draws))
        with Progress(task, draws) as bar:
            for i in range(draws):
                present[..., i] = self.step().T
                recruits[..., i] = self.recruits.T
                logit_phi[..., i] = self.survival.logit_phi.T
                mu[:, i] = self.survival.mu[:, 0]
                tau[:, i] = self.survival.tau[:, 0]
                p[:, i] = self.p[:, 0]
                bar.advance()
        phi = expit(logit_phi, out=logit_phi)  # in place, to save memory
        return {
            "size": recruits.sum(axis=0),
            "survival": expit(mu),
            "capture": p,
            "survival_sd": tau,
            **_by_occasion("size", present),
            **_by_occasion("recruits", recruits),
            **_by_occasion("survival", phi),
        }


def _by_occasion(name: str, draws: np.ndarray) -> dict[str, np.ndarray]:
    return {f"{name}[{t}]": own for t, own in enumerate(draws, start=1)}
