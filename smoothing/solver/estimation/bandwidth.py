"""λ as a filter. Away from the ends, on even x, the gain at ω is 1 / (1 + λ·|L(iω)|²·noise spectrum).

The cutoff is the highest frequency with a gain of ½ (Craven and Wahba §3), and the width is 1/ω there.
"""

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.inputs.arrays import Array

LOG_FREQUENCIES = np.linspace(-30, 60, 1801)


def has_bandwidth(plan: Plan) -> bool:
    return plan.nodes is not None and plan.noise.spectrum(np.ones(1), plan.nodes) is not None


def _stiffness(plan: Plan, omega: Array) -> Array:
    """The factor of λ in the gain, for ω in radians per unit of t."""
    with np.errstate(over="ignore"):
        stiffness = np.abs(np.polyval([1, *plan.process.coefficients[::-1]], 1j * omega)) ** 2
    spectrum = plan.noise.spectrum(omega, plan.line)
    assert spectrum is not None
    return stiffness * spectrum


def lam_for_width(plan: Plan, width: float) -> float:
    if not has_bandwidth(plan):
        raise InputError("width and cutoff are not supported with a Kernel or a noise covariance matrix")
    lam = float(lams_for_widths(plan, np.array([width]))[0])
    if not plan.process.is_polynomial and width_for_lam(plan, lam) < width * (1 - 1e-6):
        raise InputError(f"No λ gives this penalty a width of {width:.4g}: choose a smaller width.")
    return lam


def width_for_lam(plan: Plan, lam: float) -> float:
    span, process = plan.line.span, plan.process
    if lam == 0 or (process.is_polynomial and (not plan.noise.decay(plan.line) or lam == np.inf)):
        return float(span * lam ** (1 / (2 * plan.m)))
    from scipy.optimize import brentq

    # The gain may pass ½ only in a narrow band about one of L's own frequencies.
    own = np.abs(np.roots([1, *process.coefficients[::-1]]).imag)
    grid = np.union1d(LOG_FREQUENCIES, np.log(own[own > 0]))

    def excess(log_omega: Array) -> Array:
        held = min(lam, 1e15 / process.rate ** (2 * plan.m))
        return np.minimum(_stiffness(plan, np.exp(log_omega)) * held, 1e9) - 1

    passed = np.flatnonzero(excess(grid) <= 0)
    if not passed.size or passed[-1] == len(grid) - 1:
        return 0.0 if passed.size else np.inf
    return float(span * np.exp(-brentq(excess, *grid[passed[-1] : passed[-1] + 2], xtol=1e-14)))


def widths_for_lams(plan: Plan, lams: Array) -> Array:
    """`width_for_lam` for many. With correlated noise they are interpolated, to about six digits."""
    if plan.process.is_polynomial and not plan.noise.decay(plan.line):
        return plan.line.span * lams ** (1 / (2 * plan.m))
    if not len(lams) or lams.min() == lams.max():
        return np.full(len(lams), width_for_lam(plan, float(lams.max(initial=0))))
    log_omega = np.linspace(LOG_FREQUENCIES[0], LOG_FREQUENCIES[-1], 50_000)
    return plan.line.span * np.exp(
        -np.interp(-np.log(lams), np.log(_stiffness(plan, np.exp(log_omega))), log_omega)
    )


def lams_for_widths(plan: Plan, widths: Array) -> Array:
    """`lam_for_width` for many, without its checks."""
    with np.errstate(divide="ignore"):
        return 1 / _stiffness(plan, plan.line.span / widths)
