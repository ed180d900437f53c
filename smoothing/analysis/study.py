"""Craven and Wahba's Table 1, over many draws instead of one."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from smoothing.data.examples import EXAMPLES, draw
from smoothing.errors import InputError
from smoothing.solver import RULES
from smoothing.solver.inputs.arrays import Array, real_number, whole_number
from smoothing.solver.model.penalties import HIGHEST_ORDER
from smoothing.solver.theory.monte_carlo import MOST_POINTS, Outcome, Study

MOST_RUNS = 1_000_000
MOST_WORK = 8 * 10**9  # runs times n², for leave-one-out's matrix products: about a minute
BATCH = 250
BADLY = 2.0  # times the least error


@dataclass(frozen=True, eq=False)
class Tally:
    """The outcomes of the draws so far, by rule."""

    outcomes: dict[str, Outcome]

    @property
    def runs(self) -> int:
        return len(self.outcomes["gcv"].inefficiency)

    def quantile(self, share: float) -> dict[str, float]:
        return {rule: float(np.quantile(one.inefficiency, share)) for rule, one in self.outcomes.items()}

    @property
    def undersmoothed(self) -> dict[str, float]:
        """The share of draws with too many degrees of freedom, and over twice the least error."""
        return {
            rule: float(np.mean((one.inefficiency > BADLY) & (one.df_ratio > 1)))
            for rule, one in self.outcomes.items()
        }


def unit_noise(n: int, runs: int, seed: int) -> Iterator[Array]:
    """Batches of standard normal draws, one in each row.

    A draw's length is independent of its direction, and a batch takes one length from each equal slice
    of their distribution. That steadies S = σ² above all, whose luck is mostly the noise's length.
    """
    from scipy.special import chdtri

    random = np.random.default_rng(seed)
    for start in range(0, runs, BATCH):
        count = min(BATCH, runs - start)
        directions = random.standard_normal((count, n))
        squares = chdtri(n, (random.permutation(count) + 1 - random.random(count)) / count)
        yield directions * np.sqrt(squares / (directions**2).sum(axis=1))[:, None]


def run_study(
    example: str,
    sigma: float,
    runs: int,
    n: int = 50,
    m: int = 2,
    seed: int = 0,
    assumed: float | None = None,
) -> Iterator[Tally]:
    """Yield the tally after each batch. `assumed` is the σ that R̂ and S are told, by default the true one."""
    whole_number("n", n, whole_number("m", m, 1, HIGHEST_ORDER) + 3, MOST_POINTS)
    batches = unit_noise(n, whole_number("runs", runs, 1, MOST_RUNS), whole_number("seed", seed, 0))
    if runs > (most := MOST_WORK // n**2):
        raise InputError(f"{runs:,} runs of {n:,} points would take minutes: use at most {most:,} runs.")
    assumed = sigma if assumed is None else assumed
    for name, level in (("sigma", sigma), ("the assumed sigma", assumed)):
        real_number(name, level, "a positive, finite number", lambda value: 1e-100 < value < 1e100)
    x, _ = draw(example, n, 0.0, 0)
    study, results = Study(x, EXAMPLES[example](x), m), np.empty((len(RULES), 2, runs))
    stop = 0
    for noise in batches:
        start, stop = stop, stop + len(noise)
        results[:, :, start:stop] = list(study.run(sigma * noise, assumed).values())
        yield Tally({rule: Outcome(*row[:, :stop]) for rule, row in zip(RULES, results, strict=True)})
