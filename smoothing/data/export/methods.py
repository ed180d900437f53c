"""A paragraph for a paper's methods section."""

from smoothing.data.export.analysis import Analysis
from smoothing.data.wording import number, software

SPLINE_NAMES = {1: "linear", 2: "cubic", 3: "quintic"}
HOW_CHOSEN = {
    None: "set by hand",
    "gcv": "chosen by generalized cross-validation (GCV; Craven and Wahba 1979)",
    "risk": "chosen by minimising the unbiased risk estimate R̂ (Craven and Wahba 1979) with σ = {sigma}",
    "discrepancy": "chosen so that the mean squared residual equals σ², with σ = {sigma}",
    "loocv": "chosen by leave-one-out cross-validation",
    "reml": "chosen by restricted maximum likelihood (REML)",
}


def methods_paragraph(analysis: Analysis) -> str:
    dataset, fit = analysis.dataset, analysis.fit
    kind = (
        f"{SPLINE_NAMES[fit.m]} smoothing spline"
        if fit.m in SPLINE_NAMES
        else f"smoothing spline of degree {2 * fit.m - 1}"
    )
    sigma = analysis.smoother.noise_estimate if analysis.sigma is None else analysis.sigma
    sentences = [
        f"{dataset.y_label} was smoothed against {dataset.x_label} (n = {fit.n:,})",
        f"with a {kind} (order m = {fit.m}).",
        "The fit minimises (1/n) Σ wᵢ (yᵢ − f(tᵢ))² + λ ∫ (f⁽ᵐ⁾)² dt,",
        "where t is x scaled to the interval from 0 to 1,",
        "and all weights are 1."
        if dataset.weights is None
        else "and the weights are inverse variances, scaled to mean 1.",
        f"The smoothing parameter λ = {number(fit.lam, 4)}",
        f"was {HOW_CHOSEN[fit.rule].format(sigma=number(sigma, 4))},",
        f"which gives df = {fit.df:.2f} effective degrees of freedom",
        f"and a residual standard deviation of {number(fit.sigma, 4)}.",
        "Bands are pointwise 95% Bayesian intervals (Wahba 1978).",
        f"Derivatives are per {dataset.time.unit}." if dataset.time else "",
        f"The computation used {software()}.",
    ]
    return " ".join(filter(None, sentences))
