"""The mathematics: arrays in, results out. docs/method.md sets out the notation."""

from smoothing.solver.choice.advice import Advice
from smoothing.solver.choice.criteria import Criteria
from smoothing.solver.choice.rules import RULES
from smoothing.solver.curve.fit import Fit
from smoothing.solver.fitting.many import Fits, Rows, fit_series
from smoothing.solver.fitting.proposals import Proposal, Proposer
from smoothing.solver.fitting.smoother import Smoother
from smoothing.solver.measures.features import Feature
from smoothing.solver.measures.peak_table import Peak
from smoothing.solver.model.basis import Step
from smoothing.solver.model.noise import AR1
from smoothing.solver.model.penalties import Kernel, LSpline, Periodic
from smoothing.solver.surface.fit import Surface
from smoothing.solver.surface.smoother import Raster, SurfaceSmoother
