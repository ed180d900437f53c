# The public interface. Type checkers read it, and `__init__.py` imports each name on first use.

from smoothing.api import (
    ManyFits as ManyFits,
    auto as auto,
    baseline as baseline,
    criteria as criteria,
    fit as fit,
    fit_many as fit_many,
    fit_surface as fit_surface,
    suggest as suggest,
)
from smoothing.data.reading import Table as Table, read_table as read_table
from smoothing.errors import InputError as InputError
from smoothing.notebook import Dashboard as Dashboard, explore as explore
from smoothing.solver.choice.advice import Advice as Advice
from smoothing.solver.choice.criteria import Criteria as Criteria
from smoothing.solver.curve.baseline import Baseline as Baseline
from smoothing.solver.curve.components import FittedSeason as FittedSeason, Trend as Trend
from smoothing.solver.curve.fit import Fit as Fit
from smoothing.solver.measures.features import Feature as Feature, Rate as Rate
from smoothing.solver.measures.measurable import Derived as Derived
from smoothing.solver.measures.peak_table import Peak as Peak
from smoothing.solver.model.basis import Step as Step
from smoothing.solver.model.noise import AR1 as AR1
from smoothing.solver.model.penalties import Kernel as Kernel, LSpline as LSpline, Periodic as Periodic
from smoothing.solver.posterior.curve import Measurement as Measurement
from smoothing.solver.surface.fit import Surface as Surface
from smoothing.solver.theory.nested_grid.fit import NestedGridFit as NestedGridFit, nested_grid as nested_grid
