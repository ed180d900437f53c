"""The nested-grid iteration, update by update, and the paper's four tables."""

from functools import lru_cache
from itertools import groupby

import numpy as np

from smoothing.analysis import palette
from smoothing.dashboard.lessons.parts import (
    TRACE,
    Layer,
    Lesson,
    Menu,
    Picture,
    Plot,
    Slider,
    criterion_layer,
    data_layer,
    example_settings,
    seed_slider,
)
from smoothing.data.examples import draw
from smoothing.data.formats import number
from smoothing.solver import Fit, Smoother
from smoothing.solver.theory.nested_grid.fit import NestedGridFit, nested_grid

N, SIGMA, SEED, TRUTH = 101, 0.5, 0, "waves"
X, Y = draw(TRUTH, N, SIGMA, SEED)
GRID = np.linspace(X[0], X[-1], 600)
LAMS = np.geomspace(1e-9, 1e-4, 120)
D_TOLERANCE = 0.005  # strict, so that the iteration reaches the fine grids where the paper's stalled
VARIANTS = {
    "corrected": "Fit moves with each step in λ",
    "plain": "Fit waits for the next sweeps",
    "differences": "Fit moves, V″ by differences",
}


@lru_cache(maxsize=len(VARIANTS))  # stepping through a run does not repeat it
def _run(variant: str, seed: int) -> NestedGridFit:
    curvature = "differences" if variant == "differences" else "exact"
    return nested_grid(X, Y, seed, correction=variant != "plain", curvature=curvature, tolerance=D_TOLERANCE)


def _costs(fit: NestedGridFit) -> dict[float, str]:
    """The updates and flops on each grid, by its spacing."""
    costs, spent = {}, 0
    for spacing, group in groupby(fit.history, lambda update: update.spacing):
        updates = list(group)
        costs[spacing] = f"{len(updates)} ({(updates[-1].work - spent) / 1e3:,.0f}k)"
        spent = updates[-1].work
    return costs


def _statistics(gcv: float, rss: float, df: float) -> list[str]:
    return [f"{gcv:.3f}", f"{rss:.2f}", f"{df:.1f}"]


def _table(seed: int, exact: Fit) -> list[list[str]]:
    runs = {label: _run(name, seed) for name, label in VARIANTS.items()}
    spacings = sorted({update.spacing for run in runs.values() for update in run.history}, reverse=True)
    table = [["Updates (work) at cell width", *(f"{h:.1f}" for h in spacings), "V", "RSS", "tr A"]]
    for label, run in runs.items():
        costs, last = _costs(run), run.history[-1]
        name = label if run.converged else f"{label}, not converged"
        table.append(
            [name, *(costs.get(h, "") for h in spacings), *_statistics(last.gcv, last.rss, N - last.trace)]
        )
    figures = _statistics(exact.gcv, float(np.sum(exact.residuals**2)), exact.df)
    return [*table, ["Exact spline", *[""] * len(spacings), *figures]]


def picture(done: float, variant: str, seed: int) -> Picture:
    smoother, run = Smoother(X, Y), _run(variant, seed)
    exact, history = smoother.fit(), run.history[: 1 + round(done * (len(run.history) - 1))]
    now, scores = history[-1], smoother.criteria(LAMS).gcv
    gap = float(np.sqrt(np.mean((now(X) - exact.fitted) ** 2)))
    estimate = [
        Layer("paths", "B-splines", palette.DRAW, GRID, now.basis(GRID).toarray().T - 3.2),
        data_layer(X, Y),
        Layer("line", "Exact", palette.ORDERS[5], GRID, exact(GRID)),
        Layer("line", "Estimate", palette.FIT, GRID, now(GRID)),
    ]
    lams, values = [update.lam for update in history], [update.gcv for update in history]
    path = [
        criterion_layer("gcv", "Exact V", LAMS, scores),
        Layer("line", "Path, with V estimated", palette.FIT, lams, values),
        Layer("points", "", palette.FIT, lams, values),
        Layer("marks", "", palette.FIT, lams[-1:], values[-1:]),
    ]
    low = min(scores.min(), *(update.gcv for update in run.history))
    high = max(scores.max(), *(update.gcv for update in run.history))
    estimated, df = N - now.trace, smoother.df_at(now.lam)  # an update holds tr (I − A)
    return Picture(
        [
            Plot("The fit and its grid", "x", "y", estimate, y_range=(-3.3, 2.6)),
            Plot("The search for λ", "λ", "V", path, True, y_range=(0.95 * low, 1.05 * high)),
        ],
        f"Update {len(history)} of {len(run.history)}, on {now.grid} cells: "
        f"{number(gap)} from the exact spline, typically. "
        f"The signs estimate tr\N{NO-BREAK SPACE}A as {estimated:.1f}, "
        f"where the exact spline at this λ has {df:.1f}.",
        example_settings(TRUTH, N, SIGMA, SEED),
        {"gap": gap, "trace_error": estimated - df, "updates": len(run.history)},
        _table(seed, exact),
    )


LESSON = Lesson(
    source="The GCV spline by iteration",
    question="Can the GCV spline be found without ever solving for it?",
    text="GCV takes the smoothing λ with the lowest score V. Build the curve from bumps (B-splines) on a "
    "coarse grid. In each update, make a few cheap sweeps towards the fit, and take one Newton "
    "step in λ towards V's minimum. When λ settles, halve the cells. V needs the fit's degrees of "
    "freedom, tr A, which are estimated by smoothing one vector u of random signs. The exact solver "
    "is quicker on a line, but this idea carries over to large surfaces.",
    symbols=TRACE
    | {
        "V′, V″": "V's derivatives in θ, the logarithm of λ",
        "k": "1,000 operations",
        "RSS": "the residual sum of squares",
    },
    formula=r"\operatorname{tr} A \approx u^{\mathsf T} A u, \quad u_i = \pm 1 \qquad"
    r" \theta \leftarrow \theta - \frac{V'(\theta)}{V''(\theta)}, \quad \theta = \log \lambda",
    exercise="Play it through, and then try other seeds for u. How far does the end of the path move from "
    "the minimum of V?",
    controls=[
        Slider("done", "Progress", "How far through the iteration.", 0.0, 1.0, 0.1, plays=True),
        Menu(
            "variant", "Method", "Whether a step in λ also corrects the fit, and how V″ is found.", VARIANTS
        ),
        seed_slider("Seed of the signs u", "Each seed gives another vector of signs.", 30),
    ],
    picture=picture,
)
