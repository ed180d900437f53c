"""A scikit-learn estimator. It needs the optional extra `sklearn`."""

import inspect
from typing import Any, Self

import numpy as np
import pandas as pd

from smoothing import api
from smoothing.errors import InputError

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.utils.validation import check_array, check_is_fitted, column_or_1d, validate_data
except ImportError as error:
    raise ImportError(
        "smoothing.sklearn needs scikit-learn 1.6 or later, the extra `sklearn`: pip install -U scikit-learn"
    ) from error


class SplineRegressor(RegressorMixin, BaseEstimator):
    """A smoothing spline in the first column of X, plus a linear term for each further column.

    Parameters
    ----------
    auto : bool
        Whether `smoothing.auto` chooses the model. It takes one column and no other parameter.
    **keywords
        Those of `smoothing.fit`, such as `m`, `lam`, `df` or `robust`, except `weights`.

    Attributes
    ----------
    spline_ : Fit
        The fitted curve, with its derivatives, bands and warnings.

    Examples
    --------
    >>> from smoothing.sklearn import SplineRegressor
    >>> X = np.linspace(0, 6, 200)[:, None]
    >>> y = np.sin(X[:, 0]) + np.random.default_rng(0).normal(0, 0.05, 200)
    >>> SplineRegressor(df=8).fit(X, y).predict([[np.pi / 2]]).round(1)
    array([1.])
    """

    def __init__(self, *, auto: bool = False, **keywords: Any) -> None:
        arguments = inspect.signature(SplineRegressor).bind(auto=auto, **keywords)
        arguments.apply_defaults()
        self.__dict__.update(arguments.arguments)

    api.takes_keywords_of_fit(__init__, but=("x", "y", "weights"))

    def _split(self, X: Any, **checks: Any) -> tuple[Any, dict[str, np.ndarray]]:
        """The first column, and the others by name."""
        times = None
        if isinstance(X, pd.DataFrame) and X.size and X.dtypes.iloc[0].kind in "mM":
            times, X = X.iloc[:, 0], X.copy()
            X.isetitem(0, np.zeros(len(X)))  # scikit-learn validates only numbers
        x, *others = validate_data(self, X, **checks).T
        names = getattr(self, "feature_names_in_", [f"x{i}" for i in range(self.n_features_in_)])
        return x if times is None else times, dict(zip(names[1:], others, strict=True))

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit the spline. `sample_weight` holds inverse variances, not counts of repeated rows."""
        x, columns = self._split(X, ensure_min_samples=2)
        y = check_array(column_or_1d(y, warn=True), ensure_2d=False, input_name="y")
        keywords = self.get_params()
        # Compared as text, since a value may be an array.
        changed = repr(keywords | {"auto": False}) != repr(SplineRegressor().get_params())
        if self.auto and (columns or changed):
            raise InputError("auto=True chooses the whole model: give one column and no other parameter.")
        del keywords["auto"]
        if columns:
            basis = keywords["basis"] or {}
            named = basis if isinstance(basis, dict) else {f"basis {i}": f for i, f in enumerate(basis)}
            keywords["basis"] = named | columns
        self.spline_ = (
            api.auto(x, y, sample_weight) if self.auto else api.fit(x, y, weights=sample_weight, **keywords)
        )
        return self

    def predict(self, X: Any, return_std: bool = False) -> Any:
        """The fitted values. With `return_std`, also their standard errors, without a new row's noise."""
        check_is_fitted(self)
        x, columns = self._split(X, reset=False)
        values = self.spline_(x, columns=columns)
        return (values, self.spline_.stderr(x, columns=columns)) if return_std else values
