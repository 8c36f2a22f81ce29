"""The count sampler against JAGS, which keeps a latent state for each animal and year."""

import time
import warnings

import numpy as np

import plantcap_lite as pc
from plantcap_lite.core.sampling import convergence
from plantcap_lite.datasets.files import find

from . import jags

AUGMENT = 300
MODEL = """
model {
  survival ~ dunif(0, 1)
  survival_sd ~ dunif(0, 5)
  capture ~ dunif(0, 1)
  for (t in 1:(T - 1)) {
    effect[t] ~ dnorm(0, 1 / survival_sd^2)
    phi[t] <- ilogit(logit(survival) + effect[t])
  }
  for (t in 1:T) { gamma[t] ~ dunif(0, 1) }
  for (i in 1:rows) {
    z[i, 1] ~ dbern(gamma[1])
    waiting[i, 1] <- 1 - z[i, 1]
    for (t in 2:T) {
      z[i, t] ~ dbern(z[i, t - 1] * phi[t - 1] + waiting[i, t - 1] * gamma[t])
      waiting[i, t] <- waiting[i, t - 1] * (1 - z[i, t])
    }
    for (t in 1:T) { y[i, t] ~ dbern(z[i, t] * capture) }
  }
  size <- rows - sum(waiting[, T])
}
"""


def timed(histories: np.ndarray, augment: int | None = None) -> tuple[float, pc.Fit]:
    """The median CPU time of three whole fits, with their tables."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        with warnings.catch_warnings(action="ignore", category=pc.FitWarning):
            fit = pc.jolly_seber.fit(histories, augment, rng=1)
        fit.table()
        seconds.append(time.process_time() - start)
    return float(np.median(seconds)), fit


def in_jags(histories: np.ndarray) -> jags.Run:
    y = np.vstack([histories, np.zeros((AUGMENT, histories.shape[1]))])
    known_alive = (y.cumsum(axis=1) > 0) & (y[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    data = {"y": y, "rows": len(y), "T": y.shape[1]}
    inits: dict = {"z": known_alive, "survival": 0.7, "capture": 0.7, "survival_sd": 0.5}
    monitor = ["size", "survival"]
    return jags.run(MODEL, data, monitor, inits=inits, chains=2, warmup=500, draws=2500)


def report(name: str, seconds: float, draws: dict[str, np.ndarray]) -> float:
    effective = convergence({key: draws[key] for key in ("size", "survival")})["effective_size"]
    size, rate = draws["size"], effective["size"] / seconds
    print(
        f"{name}: {seconds:.2f} s, {size.size:,} draws worth {effective['size']:,.0f} (size) and "
        f"{effective['survival']:,.0f} (survival), {rate:,.1f} a second for the size, "
        f"whose mean is {size.mean():.1f} and SD {size.std():.1f}"
    )
    return rate


def main() -> None:
    simulated = {
        N: pc.jolly_seber.simulate(N, 19, 0.74, 0.72, survival_sd=0.6, rng=1)
        for N in (200, 2000, 20_000, 200_000)
    }
    for N, histories in simulated.items():
        print(f"Default fit, {N:,} simulated animals: {timed(histories)[0]:.2f} s")
    sparse = pc.jolly_seber.simulate(200, 19, 0.74, 0.1, rng=1)
    print(f"Default fit, 200 simulated animals, capture 0.1: {timed(sparse)[0]:.2f} s")

    if find("leisleri.txt"):
        histories = pc.datasets.leisler_bats()
        print("Leisler's bats (Schorcht, Bontadina and Schaub 2009)")
    else:
        histories = simulated[200]
        print("The bats' file is absent (make data), so 200 simulated animals stand in")
    print(f"Default fit: {timed(histories)[0]:.2f} s")
    seconds, fit = timed(histories, AUGMENT)
    ours = report("plantcap_lite", seconds, fit.draws)
    if not jags.installed():
        print(jags.ABSENT)
        return
    run = in_jags(histories)
    print(
        f"Ratio of effective draws a second: {ours / report('JAGS', run.seconds, run.draws):,.0f}"
    )


if __name__ == "__main__":
    main()
