"""What every fit returns: a table of estimates that can print and plot itself."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import astuple
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .background import Background, unrecorded
from .batches import as_chains, quantile_error
from .errors import InputError, warn
from .estimate import COLUMNS, Estimate
from .evidence import Evidence
from .labels import counted, listed
from .plots import axes, plot_intervals
from .progress import Progress
from .report import Report, save

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Fit:
    """The result of fitting a model. ``fit["size"]`` is an :class:`Estimate`.

    Iterating gives the names of the parameters. Some are computed only when first asked for.

    Attributes
    ----------
    title : str
        The model and the method.
    data_summary : str
        One line that says what data the fit saw. Check it against your own records.
    level : float
        The level of the intervals.
    warnings : tuple of str
        Each reason to doubt the result, with what to do. Each was also issued as a FitWarning.
    loglik, aic : float or None
        The maximised log-likelihood and Akaike's criterion, for likelihood fits.
    c_hat : float
        The overdispersion that the intervals allow for. It is 1 unless the fit was given another.
    draws : dict of arrays
        For sampled posteriors, each parameter's draws, shaped (chain, draw). Otherwise empty.
    convergence : DataFrame or None
        For Markov chains, the R-hat and effective sample size of each parameter.

    Examples
    --------
    >>> import plantcap_lite as pc
    >>> fit = pc.petersen.fit(marked=346, caught=184, recaptured=49)
    >>> fit["size"].lower
    1049.0
    >>> list(fit.table().columns)
    ['estimate', 'sd', 'lower', 'upper']
    """

    # Fits pickled with version 0.1 record none of these.
    data_summary = ""
    c_hat = 1.0
    _fitted_to: Evidence | None = None
    _describe: Callable[[], Background] | None = None

    def __init__(
        self,
        title: str,
        estimates: Mapping[str, Estimate | Callable[[], Estimate]],
        *,
        level: float,
        warnings: Iterable[str] = (),
        loglik: float | None = None,
        parameters: int = 0,
        draws: Mapping[str, np.ndarray] | None = None,
        convergence: pd.DataFrame | None = None,
        picture: Callable[[Axes, Fit], None] = plot_intervals,
        evidence: Evidence | None = None,
        data_summary: str = "",
        background: Callable[[], Background] | None = None,
    ) -> None:
        self.title = title
        self.data_summary = data_summary
        self.level = level
        self.warnings = tuple(warnings)
        self.loglik = None if loglik is None else float(loglik)
        self.aic = None if loglik is None else 2 * parameters - 2 * float(loglik)
        self.draws = dict(draws or {})
        self.convergence = convergence
        self._estimates = dict(estimates)
        self._picture = picture
        self._fitted_to = evidence
        self._describe = background
        for message in self.warnings:
            warn(message)

    def __getitem__(self, name: str) -> Estimate:
        if name not in self._estimates:
            raise KeyError(f"This fit has no {name!r}. It has: {listed(list(self))}.")
        value = self._estimates[name]
        if not isinstance(value, Estimate):
            value = self._estimates[name] = value()
        return value

    def __iter__(self) -> Iterator[str]:
        return iter(self._estimates)

    @property
    def _label(self) -> str:
        """What tells this fit from others of the same data."""
        return self.title

    def _evidence(self) -> Evidence | None:
        """The data behind the likelihood."""
        return self._fitted_to

    def _background(self) -> Background:
        """The assumptions and the data, for a report."""
        return (self._describe or unrecorded)()

    def _shown(self) -> list[str]:
        """The parameters that are printed."""
        return list(self)

    def _all(self, names: list[str]) -> list[Estimate]:
        """These estimates. Those computed on demand may be many, and slow."""
        estimates = []
        with Progress("Estimating", len(names)) as progress:
            for name in names:
                estimates.append(self[name])
                progress.advance()
        return estimates

    def table(self) -> pd.DataFrame:
        """A row for each parameter, with the columns estimate, sd, lower and upper."""
        rows = [astuple(estimate) for estimate in self._all(list(self))]
        return pd.DataFrame(rows, pd.Index(list(self), name="parameter"), COLUMNS)

    def monte_carlo_error(self) -> pd.DataFrame:
        """The SD of each interval's ``lower`` and ``upper`` end over reruns of the sampler.

        It comes from batch means, and has a row for each parameter in ``draws``.

        >>> draws = {"size": np.random.default_rng(1).normal(500, 40, (4, 1000))}
        >>> Fit("Example", {}, level=0.95, draws=draws).monte_carlo_error().round().to_numpy()
        array([[1., 2.]])
        """
        if not self.draws:
            raise InputError(
                f"This fit ({self.title}) has no draws, and so no Monte Carlo error; "
                "expected a fit by a method that samples."
            )
        ends = (1 - self.level) / 2, (1 + self.level) / 2
        chains = (as_chains(f"draws[{name!r}]", x) for name, x in self.draws.items())
        errors = [[quantile_error(x, end) for end in ends] for x in chains]
        return pd.DataFrame(errors, pd.Index(list(self.draws), name="parameter"), COLUMNS[2:])

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the picture that suits the method, on ``ax`` or a new figure. Returns the axes."""
        ax = axes(ax)
        self._picture(ax, self)
        return ax

    def report(
        self, path: str | PathLike[str], *, title: str | None = None, data: bool = True
    ) -> Path:
        """Write one HTML page to send on or to print. It needs no other file, and no network.

        It has the answer in words, every warning, the picture, the estimates, the assumptions,
        the data and the library's version. Returns the path.

        Parameters
        ----------
        path
            A file name that ends in .html or .htm. An earlier page of that name is replaced.
        title
            The page's heading, such as the place and the date.
        data
            False leaves out the table of data, which may say where people sleep or rare birds
            nest. Warnings may still name sites. Past 200 rows the rest is folded away, and is not
            printed, and past 10,000 it is left out.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import plantcap_lite as pc
        >>> fit = pc.petersen.fit(marked=346, caught=184, recaptured=49)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     page = fit.report(pathlib.Path(folder, "trout.html")).read_text("utf-8")
        >>> "is about 1,280" in page
        True
        """
        background = self._background()
        report = Report(
            heading=background.heading if title is None else str(title),
            method=self.title,
            level=self.level,
            estimates=dict(zip(self._shown(), self._all(self._shown()))),
            warnings=self.warnings,
            plot=self.plot,
            data_summary=self.data_summary,
            background=background if data else background._replace(data=None),
        )
        return save(report, path)

    def _printed(self) -> pd.DataFrame:
        names = self._shown()
        return pd.DataFrame([estimate._texts() for estimate in self._all(names)], names, COLUMNS)

    def _caption(self) -> str:
        caption = f"{self.title}; {100 * self.level:g}% intervals"
        if self.warnings:
            caption += f" ({counted(len(self.warnings), 'warning')}: see .warnings)"
        return caption

    def __repr__(self) -> str:
        text = f"{self._caption()}\n{self._printed().to_string()}"
        return f"{text}\nData: {self.data_summary}." if self.data_summary else text

    def _repr_html_(self) -> str:
        opening, rest = self._printed().to_html(border=0, classes="mathjax_ignore").split("\n", 1)
        lines = escape(self._caption())
        if self.data_summary:
            lines += f"<br>Data: {escape(self.data_summary)}."
        caption = f'<caption style="caption-side: top">{lines}</caption>'
        return f"<div>{opening}\n{caption}\n{rest}</div>"
