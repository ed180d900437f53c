"""The nested-grid iteration, update by update, and the paper's four tables."""

from functools import lru_cache
from itertools import groupby

import numpy as np

from smoothing.analysis import palette
from smoothing.dashboard.lessons.parts import (
    Choice,
    Layer,
    Lesson,
    Picture,
    Plot,
    Slider,
    criterion_layer,
    data_layer,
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
    "corrected": "With the correction (Table 2)",
    "plain": "Correction off (Table 1)",
    "differences": "Curvature by differences (Table 4)",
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


def _statistics(gcv: float, rss: float, trace: float) -> list[str]:
    return [f"{gcv:.3f}", f"{rss:.2f}", f"{trace:.1f}"]


def _table(seed: int, exact: Fit) -> list[list[str]]:
    runs = {label: _run(name, seed) for name, label in VARIANTS.items()}
    spacings = sorted({update.spacing for run in runs.values() for update in run.history}, reverse=True)
    table = [["Updates (flops) on each grid", *(f"h = {h:.1f}" for h in spacings), "gcv", "R", "Tr"]]
    for label, run in runs.items():
        costs, last = _costs(run), run.history[-1]
        name = label if run.converged else f"{label}, not converged"
        table.append(
            [name, *(costs.get(h, "") for h in spacings), *_statistics(last.gcv, last.rss, last.trace)]
        )
    figures = _statistics(exact.gcv, float(np.sum(exact.residuals**2)), N - exact.df)
    return [*table, ["Exact spline (Table 3)", *[""] * len(spacings), *figures]]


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
        Layer("line", "Path, with the random trace", palette.FIT, lams, values),
        Layer("points", "", palette.FIT, lams, values),
        Layer("marks", "", palette.FIT, lams[-1:], values[-1:]),
    ]
    low = min(scores.min(), *(update.gcv for update in run.history))
    high = max(scores.max(), *(update.gcv for update in run.history))
    true_trace = N - smoother.df_at(now.lam)
    return Picture(
        [
            Plot("The fit and its grid", "x", "y", estimate, y_range=(-3.3, 2.6)),
            Plot("The search for λ", "λ", "gcv", path, True, y_range=(0.95 * low, 1.05 * high)),
        ],
        f"Update {len(history)} of {len(run.history)}, on {now.grid} cells: "
        f"{number(gap)} from the exact spline. "
        f"The random vector gives Tr\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{now.trace:.1f}, "
        f"where the exact spline at this λ has {true_trace:.1f}.",
        {"source": TRUTH, "n": N, "noise": SIGMA, "seed": SEED},
        {"gap": gap, "trace_error": now.trace - true_trace, "updates": len(run.history)},
        _table(seed, exact),
    )


LESSON = Lesson(
    source="The GCV spline by iteration",
    question="Can the GCV spline be found without ever solving for it?",
    text="Start on a coarse grid of B-splines. Make a few cheap sweeps towards the fit, "
    "take one Newton step in log λ, "
    "and repeat. When λ settles, halve the cells. "
    "The trace in V comes from smoothing one vector of random signs. "
    "The exact solver is quicker on a line, but this idea carries over to large surfaces.",
    formula=r"\operatorname{tr} A \approx u^{\mathsf T} A u, \quad u_i = \pm 1 \qquad"
    r" \theta \leftarrow \theta - \frac{V'(\theta)}{V''(\theta)}, \quad \theta = \log \lambda",
    exercise="Play it through, and then draw new random vectors. "
    "How far does the end of the path move from the minimum of V?",
    controls=[
        Slider("done", "Progress", "How far through the iteration.", 0.0, 1.0, 0.1, plays=True),
        Choice("variant", "Method", "The correction moves the solution along with each step in λ.", VARIANTS),
        Slider("seed", "Random vector", "Another vector of signs for the trace.", 0, 30, 0),
    ],
    picture=picture,
)
