"""Effective draws of the run size per CPU second, beside JAGS: python -m benchmarks.genetic"""

import time
import tracemalloc

import numpy as np
import pandas as pd

import plantcap_lite as pc
from plantcap_lite.core.sampling import convergence

from . import jags

LAKES, COUNT = ["lake_a", "lake_b"], 34351

MODEL = """model {{
  for (t in 1:T) {{
    {likelihood}
    counted[t] <- weight[t] * inprod(share[t, ], lake)
  }}
  {prior}
  size <- count / sum(counted)
}}"""
LIKELIHOODS = {
    "mmd": "report[t, 1:K] ~ ddirch(precision[t] * share[t, 1:K])",
    # JAGS has no sampler for a latent multinomial. Poisson counts with a fixed sum have the same
    # law, and give two to four times the effective draws a second of a chain of binomials.
    "ardm": """for (k in 1:K) { X[t, k] ~ dpois(n[t] * share[t, k]) }
    total[t] ~ dsum(X[t, 1], X[t, 2], X[t, 3], X[t, 4])
    report[t, 1:K] ~ ddirch(precision[t] * X[t, 1:K] / n[t])""",
}
PRIORS = {
    "dirichlet": "for (t in 1:T) { share[t, 1:K] ~ ddirch(rep(1, K)) }",
    "ar1": """phi ~ dunif(-1, 1)
  for (k in 1:K) {
    Z[1, k] ~ dnorm(0, 1 / 4)
    for (t in 2:T) { Z[t, k] ~ dnorm(phi * Z[t - 1, k], 1 / (4 * (1 - phi^2))) }
    for (t in 1:T) {
      E[t, k] <- exp(Z[t, k])
      share[t, k] <- E[t, k] / sum(E[t, ])
    }
  }""",
}


def run_jags(table: pd.DataFrame, method: str, prior: str) -> jags.Run:
    shares = table.pivot(index="week", columns="group", values="proportion")
    report = shares.to_numpy() / shares.to_numpy().sum(axis=1, keepdims=True)
    weeks, line = table.groupby("week").first(), pc.genetic.inflation(table)
    n = weeks["sample_size"].to_numpy()
    data = {
        "T": len(report),
        "K": report.shape[1],
        "report": report,
        "weight": weeks["weight"] / weeks["weight"].sum(),
        "lake": shares.columns.isin(LAKES),
        "count": COUNT,
        "precision": line["lambda"] if method == "ardm" else 1 / line["beta_tilde"] - 1,
    }
    inits = {}
    if method == "ardm":
        X = np.maximum(np.round(n[:, None] * report), 1)
        X[np.arange(len(X)), X.argmax(axis=1)] += n - X.sum(axis=1)
        data["n"], data["total"], inits["X"] = n, n, X
    model = MODEL.format(likelihood=LIKELIHOODS[method], prior=PRIORS[prior])
    return jags.run(model, data, ["size"], inits=inits, warmup=1000, draws=6000)


def effective(draws: dict[str, np.ndarray]) -> float:
    return convergence({"size": draws["size"]})["effective_size"].item()


def main() -> None:
    table, peer, rows = pc.datasets.taku_like(), jags.installed(), {}
    for method in LIKELIHOODS:
        for prior in PRIORS:
            tracemalloc.start()  # this fit also pays for the imports
            pc.genetic.fit(table, LAKES, COUNT, method, prior=prior, rng=0)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            start = time.process_time()
            fit = pc.genetic.fit(table, LAKES, COUNT, method, prior=prior, rng=1)
            seconds = time.process_time() - start
            rate = effective(fit.draws) / seconds
            row = {"seconds": f"{seconds:.2f}", "peak MB": f"{peak / 1e6:.0f}"}
            row |= {"mean": f"{fit['size'].estimate:,.0f}", "draws/s": f"{rate:,.0f}"}
            if peer:
                run = run_jags(table, method, prior)
                theirs = effective(run.draws) / run.seconds
                row |= {"JAGS mean": f"{run.draws['size'].mean():,.0f}"}
                row |= {"JAGS draws/s": f"{theirs:,.0f}", "ratio": f"{rate / theirs:.1f}"}
            rows[f"{method}, {prior}"] = row
    print(pd.DataFrame(rows).T.to_string())
    if not peer:
        print(jags.ABSENT)


if __name__ == "__main__":
    main()
