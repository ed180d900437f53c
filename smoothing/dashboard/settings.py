"""What the visitor has chosen, as plain parameters, and an immutable snapshot of it."""

from dataclasses import dataclass

import param

from smoothing.dashboard.datasets import ExampleSource, FileSource, Upload
from smoothing.data.examples import EXAMPLES, SPACINGS
from smoothing.solver import RULES

FILE = "file"
MANUAL = "manual"


@dataclass(frozen=True)
class Snapshot:
    """Everything that a scene depends on. The fields mean what they do in `Settings`."""

    source: ExampleSource | FileSource
    m: int
    rule: str
    lam: float
    lam_order: int
    sigma: float | None
    derivative: int
    slope_error: bool
    window: tuple[float, float] | None


class Settings(param.Parameterized):
    """The visitor's choices. No result is ever stored here. A parameter's doc is its control's help."""

    source: param.Selector[str] = param.Selector(
        default="II", objects=[*EXAMPLES, FILE], doc="A test function with a known truth, or your own file."
    )
    n = param.Integer(50, bounds=(10, 1_000_000), doc="How many points to draw from the test function.")
    noise = param.Number(
        0.1, bounds=(0, None), doc="The standard deviation of the noise, which scales one fixed draw."
    )
    spacing: param.Selector[str] = param.Selector(
        objects=list(SPACINGS), doc="Whether x is evenly spaced or drawn at random."
    )
    # The page opens on a typical draw: GCV's inefficiency on it is the median for Example II, 1.06.
    seed = param.Integer(2, bounds=(0, 2**32 - 1), doc="The same seed always gives the same draw.")

    x_column = param.String(None, allow_None=True, doc="The column along the horizontal axis.")
    y_column = param.String("", doc="The column to smooth.")
    assumed_noise = param.Number(
        None,
        bounds=(0, None),
        doc="The noise level that R̂ and S = σ² assume, at first estimated from the data without any λ.",
    )

    m = param.Integer(2, bounds=(1, 6), doc="The derivative whose size is penalised: 2 gives a cubic spline.")
    rule: param.Selector[str] = param.Selector(
        objects=[*RULES, MANUAL], doc="How λ is chosen: R̂ and S = σ² need the noise level, the others do not."
    )
    lam = param.Number(
        1e-6, bounds=(0, None), doc="A larger λ gives a smoother curve, with fewer degrees of freedom (df)."
    )
    lam_order = param.Integer(2, bounds=(1, 6), doc="The m at which `lam` was set; another m keeps its df.")

    derivative = param.Integer(1, bounds=(1, 5), doc="Which derivative of the fit to draw.")
    slope_error = param.Boolean(False, doc="Also draw the true mean squared error of the first derivative.")
    window = param.Range(None, doc="The range of x that is zoomed to, or None for all of it.")

    def set_lam(self, lam: float) -> None:
        """Take λ out of the rule's hands."""
        self.param.update(rule=MANUAL, lam=lam, lam_order=self.m)

    def snapshot(self, upload: Upload | None) -> Snapshot:
        source: ExampleSource | FileSource
        sigma: float | None
        if self.source != FILE:
            source, sigma = (
                ExampleSource(self.source, self.n, self.noise, self.seed, self.spacing),
                self.noise,
            )
        elif upload is None:
            raise ValueError("There is no file yet: upload one first.")
        else:
            source, sigma = FileSource(upload, self.x_column, self.y_column), self.assumed_noise
        return Snapshot(
            source=source,
            m=self.m,
            rule=self.rule,
            lam=self.lam,
            lam_order=self.lam_order,
            sigma=sigma,
            derivative=self.derivative,
            slope_error=self.slope_error,
            window=self.window,
        )
