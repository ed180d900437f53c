"""The mathematics: arrays in, results out. docs/method.md sets out the notation."""

from smoothing.solver.common_advice import Advice
from smoothing.solver.curves import Criteria
from smoothing.solver.features import Feature
from smoothing.solver.models import AR1, Kernel, LSpline, Periodic, Step
from smoothing.solver.result import Fit
from smoothing.solver.rules import RULES
from smoothing.solver.smoother import Smoother
from smoothing.solver.surface import Raster, Surface
from smoothing.solver.surface_smoother import SurfaceSmoother

__all__ = [
    "AR1",
    "RULES",
    "Advice",
    "Criteria",
    "Feature",
    "Fit",
    "Kernel",
    "LSpline",
    "Periodic",
    "Raster",
    "Smoother",
    "Step",
    "Surface",
    "SurfaceSmoother",
]
