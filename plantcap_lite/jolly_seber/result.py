"""From the user's arguments to a Fit, by maximum likelihood."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit

from ..core import checks
from ..core.background import Background
from ..core.errors import InputError
from ..core.estimate import COLUMNS
from ..core.evidence import Evidence, fingerprint
from ..core.links import LOGIT, z_value
from ..core.progress import one_wait
from ..core.result import Fit
from ..core.tables import check_table
from .background import likelihood_background
from .doubts import design_doubts, likelihood_doubts
from .estimation import Estimation
from .likelihoods import Popan, Recaptures
from .models import build
from .pictures import plot_sizes, plot_survival
from .spacing import spacing_of
from .study import Study


class OpenFit(Fit):
    """A fit of an open population by maximum likelihood, which can also predict."""

    def __init__(
        self,
        likelihood: type[Recaptures],
        study: Study,
        survival: str,
        capture: str,
        intervals: ArrayLike | None,
        c_hat: float,
        level: float,
    ) -> None:
        self.c_hat = checks.overdispersion(c_hat)
        level = checks.level(level)
        self._spacing = spacing = spacing_of(study.calendar, intervals)
        gaps = spacing.gaps
        model, releases, kinds = build(likelihood, study, survival, capture, gaps, self.c_hat)
        with one_wait():
            self._found = found = Estimation(model, kinds, level)
        self._m_array = releases.table(study.labels)

        counts = [self._m_array.to_numpy()]
        if likelihood is Popan:
            counts.append(model.tallies.new.sum(axis=1))
        releases_in_all = int(model.tallies.released[:-1].sum())
        title = f"{model.title}, survival {survival.strip()}, capture {capture.strip()}"
        super().__init__(
            title if self.c_hat == 1 else f"{title}, c-hat {self.c_hat:.3g}",
            found.estimates,
            level=level,
            warnings=design_doubts(found, study, spacing)
            + likelihood_doubts(found, releases, kinds),
            loglik=found.loglik,
            parameters=found.parameters,
            picture=plot_sizes if likelihood is Popan else plot_survival,
            evidence=Evidence(model.kind, fingerprint(*counts), releases_in_all),
            data_summary=study.summary(releases, spacing),
        )

    def _background(self) -> Background:
        return likelihood_background(self, self._found.model, self._m_array, self._spacing)

    def predict(self, parameter: str, data: pd.DataFrame | None = None) -> pd.DataFrame:
        """Survival or capture at some covariates: those, then estimate, sd, lower and upper.

        A chance on a boundary has no limits here, and one that the data do not fix is NaN.

        Parameters
        ----------
        parameter
            ``"survival"``, which is for one unit of time, or ``"capture"``.
        data
            The covariates at which to predict. By default, each set of them that was fitted.

        Examples
        --------
        >>> import plantcap_lite as pc
        >>> flood = {"flood": [0, 1, 1, 0, 0, 0]}
        >>> fit = pc.jolly_seber.survival(pc.datasets.dippers(), "~ flood", covariates=flood)
        >>> fit.predict("survival").round(3)
           flood  estimate     sd  lower  upper
        0      0     0.607  0.031  0.545  0.666
        1      1     0.469  0.043  0.386  0.554
        """
        checks.choice("parameter", parameter, ["survival", "capture"])
        model, maximum = self._found.model, self._found.maximum
        predictor, part = getattr(model, parameter), model.parts[parameter]
        if data is not None:
            check_table(data, "the covariates at which to predict")
            data = _with_categories_of(predictor.design.at(None)[0], data)
        rows, matrix, offset = predictor.design.at(data)

        curvature = maximum.curvature.of(part)
        logits = curvature.settle(matrix @ maximum.theta[part] + offset, matrix)
        logits[self._found.known.hides(lambda theta: matrix @ theta[part])] = np.nan
        sds = np.where(np.isfinite(logits), curvature.sd(matrix), np.nan)
        chances, reach = expit(logits), z_value(self.level) * sds
        columns = (
            chances,
            sds * LOGIT.stretch(chances),
            expit(logits - reach),
            expit(logits + reach),
        )
        return pd.concat([rows, pd.DataFrame(dict(zip(COLUMNS, columns)), rows.index)], axis=1)


def _with_categories_of(fitted: pd.DataFrame, data: pd.DataFrame) -> pd.DataFrame:
    """Times and groups may come as plain numbers, which a formula would take for measurements."""
    types = fitted.select_dtypes("category").dtypes.filter(data.columns)
    for name, dtype in types.items():
        unknown = data[name][~data[name].isin(dtype.categories)]
        if len(unknown):
            raise InputError(
                f"{name} is {checks.shown(unknown.iloc[0])}; expected one of "
                f"{checks.shown(list(dtype.categories))}."
            )
    return data.astype(types.to_dict())
