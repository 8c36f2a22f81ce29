"""Survival and POPAN fits against R's marked: python -m benchmarks.survival

Each time runs from histories in memory to a table of estimates with their SDs.
"""

import shutil
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import plantcap_lite as pc

REPEATS = 5
IN_MARKED = """
suppressMessages(library(marked))
given <- commandArgs(TRUE)
animals <- read.csv(given[1], colClasses = c(ch = "character"))
formulas <- lapply(list(Phi = given[3], p = given[4]), function(x) list(formula = as.formula(x)))
if (given[2] == "JS") formulas$pent <- list(formula = ~time)
seconds <- numeric(as.integer(given[5]))
for (i in seq_along(seconds)) {
  spent <- system.time(capture.output(suppressMessages(
    fit <- crm(animals, model = given[2], model.parameters = formulas, hessian = TRUE)
  )))
  seconds[i] <- spent[["user.self"]] + spent[["sys.self"]]
}
cat(median(seconds), fit$results$reals$Phi$estimate[1], fit$results$neg2lnl)
"""


class Case(NamedTuple):
    model: str  # by marked's name for it
    size: int
    occasions: int
    survival: str
    capture: str


CASES = [
    Case("CJS", 350, 7, "~1", "~1"),
    Case("CJS", 350, 7, "~time", "~time"),
    Case("CJS", 2000, 10, "~1", "~1"),
    Case("CJS", 2000, 10, "~time", "~time"),
    Case("CJS", 2000, 10, "~weight", "~time"),
    Case("CJS", 20_000, 15, "~time", "~time"),
    Case("JS", 350, 7, "~1", "~1"),
    Case("JS", 2000, 10, "~time", "~1"),
]


def timed(work: Callable[[], pc.Fit]) -> tuple[float, pc.Fit]:
    """The median CPU time of a fit with its table, and the fit."""
    seconds = []
    for _ in range(REPEATS):
        start = time.process_time()
        fit = work()
        fit.table()
        seconds.append(time.process_time() - start)
    return float(np.median(seconds)), fit


def has_marked() -> bool:
    if not shutil.which("Rscript"):
        return False
    return subprocess.run(["Rscript", "-e", "library(marked)"], capture_output=True).returncode == 0


def in_marked(case: Case, histories: np.ndarray, traits: pd.DataFrame) -> list[float]:
    """Its median CPU time, its first survival and its -2 log-likelihood."""
    with tempfile.TemporaryDirectory() as folder:
        data, script = Path(folder, "animals.csv"), Path(folder, "fit.R")
        traits.assign(ch=["".join(map(str, row)) for row in histories]).to_csv(data, index=False)
        script.write_text(IN_MARKED)
        arguments = [str(data), case.model, case.survival, case.capture, str(REPEATS)]
        run = subprocess.run(
            ["Rscript", script, *arguments], capture_output=True, text=True, check=True
        )
    return [float(word) for word in run.stdout.split()[-3:]]


def side_by_side(case: Case, with_peer: bool) -> str:
    rng = np.random.default_rng(1)
    histories = pc.jolly_seber.simulate(case.size, case.occasions, 0.7, 0.6, rng=rng)
    traits = pd.DataFrame(index=range(len(histories)))
    if "weight" in case.survival:
        traits["weight"] = rng.normal(size=len(histories)).round(3)
    method = (
        pc.jolly_seber.survival
        if case.model == "CJS"
        else partial(pc.jolly_seber.fit, method="popan")
    )
    seconds, fit = timed(
        partial(method, histories, survival=case.survival, capture=case.capture, covariates=traits)
    )
    line = f"{fit.title}; {len(histories):,} animals, {case.occasions} occasions: {seconds:.4f} s"
    if not with_peer:
        return line
    theirs, their_survival, their_deviance = in_marked(case, histories, traits)
    line += f", marked {theirs:.2f} s, ratio {theirs / seconds:.0f}."
    if case.model == "CJS":
        assert fit.loglik is not None
        return f"{line} -2 log L {-2 * fit.loglik:.3f}, and in marked {their_deviance:.3f}"
    first = next(name for name in fit if name.startswith("survival"))
    return f"{line} {first} {fit[first].estimate:.4f}, and in marked {their_survival:.4f}"


def by_number_of_animals() -> None:
    """Only checking and counting the histories should grow."""
    for size in (1000, 10_000, 100_000, 1_000_000):
        histories = pc.jolly_seber.simulate(size, 10, 0.7, 0.6, rng=1)
        m_array = pc.jolly_seber.m_array(histories)
        whole, _ = timed(partial(pc.jolly_seber.survival, histories, "~time", "~time"))
        counted, _ = timed(partial(pc.jolly_seber.survival, m_array, "~time", "~time"))
        print(f"{len(histories):,} animals: {whole:.3f} s, or {counted:.3f} s from their m-array")


def main() -> None:
    warnings.simplefilter("ignore", pc.FitWarning)
    with_peer = has_marked()
    if not with_peer:
        print("R's marked is not installed, so the library is timed alone.")
    for case in CASES:
        print(side_by_side(case, with_peer), flush=True)
    by_number_of_animals()


if __name__ == "__main__":
    main()
