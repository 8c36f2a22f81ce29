"""Run a model in JAGS, through R's rjags, and report the CPU time that JAGS itself used."""

import shutil
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import ArrayLike

ABSENT = "JAGS is not installed, so there is no ratio. On Debian: apt install jags r-cran-rjags"

SCRIPT = """
suppressMessages(library(rjags))
inits <- lapply(1:{chains}, function(i)
  c({inits}, .RNG.name = "base::Mersenne-Twister", .RNG.seed = {seed} + i))
time <- system.time({{
  model <- jags.model("model.bug", {data}, inits, {chains}, n.adapt = {adapt}, quiet = TRUE)
  if ({burn} > 0) update(model, {burn}, progress.bar = "none")
  draws <- coda.samples(model, c({monitor}), {draws}, progress.bar = "none")
}})
writeBin(as.vector(as.matrix(draws)), "draws.bin")
cat(time[["user.self"]] + time[["sys.self"]], varnames(draws))
"""


@dataclass
class Run:
    seconds: float  # compiling, burning in and sampling; starting R is left out
    draws: dict[str, np.ndarray]  # (chain, draw)


def installed() -> bool:
    command = ["Rscript", "-e", "library(rjags)"]
    return bool(shutil.which("Rscript")) and not (
        subprocess.run(command, capture_output=True).returncode
    )


def _r_list(values: Mapping[str, ArrayLike]) -> str:
    def array(value: ArrayLike) -> str:
        x = np.asarray(value, dtype=float)
        cells = ",".join("NA" if np.isnan(v) else repr(v) for v in x.ravel(order="F").tolist())
        return f"array(c({cells}), c({','.join(map(str, x.shape or [1]))}))"

    return f"list({', '.join(f'{name} = {array(value)}' for name, value in values.items())})"


def run(
    model: str,
    data: Mapping[str, ArrayLike],
    monitor: Sequence[str],
    *,
    inits: Mapping[str, ArrayLike] | None = None,
    chains: int = 3,
    warmup: int = 15_000,
    draws: int = 15_000,
    seed: int = 0,
) -> Run:
    """NaN in ``data`` or ``inits`` is R's NA."""
    adapt = min(warmup, 1000)
    script = SCRIPT.format(
        data=_r_list(data),
        inits=_r_list(inits or {}),
        monitor=", ".join(f'"{name}"' for name in monitor),
        chains=chains,
        adapt=adapt,
        burn=warmup - adapt,
        draws=draws,
        seed=seed,
    )
    with TemporaryDirectory() as folder:
        Path(folder, "model.bug").write_text(model)
        Path(folder, "run.R").write_text(script)
        done = subprocess.run(["Rscript", "run.R"], cwd=folder, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"JAGS failed: {done.stderr}")
        seconds, *names = done.stdout.splitlines()[-1].split()
        values = np.fromfile(Path(folder, "draws.bin")).reshape(len(names), chains, draws)
    return Run(float(seconds), dict(zip(names, values)))
