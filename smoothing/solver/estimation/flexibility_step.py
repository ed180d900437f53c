"""One step of the search for a varying λ, as a kernel. `adaptive.py` says what g and its shares are."""

from smoothing.solver.runtime.tracing import Index, Memory, Recorder

JUMP = 3.0  # a step of g above this, for each df, costs in proportion and not by its square
MOMENTUM, LONGEST_STEP = 0.6, 3.0


def step(
    code: Recorder,
    _: None,
    gaps: Index,
    constants: Memory,
    roughness: Memory,
    df: Memory,
    local_df: Memory,
    g: Memory,
    velocity: Memory,
    coupling: Memory,
    scratch: Memory,
    sums: Memory,
) -> None:
    """Solves (diag(curvature) + Δᵀ·coupling·Δ)·target = curvature·g + (roughness − df)/2, and moves g there.

    `constants` are 1/σ², the stiffness and g's two bounds. `coupling` has a zero at each end.
    `sums` receives the df-weighted sum of the squared distances to the target, and the sum of those weights.
    """
    precision, stiffness, low, high = constants.read(0, 4)
    with code.loop(gaps - 1) as i:
        between, change = (local_df[i] + local_df[i + 1]) * 0.5 + 1e-9, (g[i + 1] - g[i]) * (1 / JUMP)
        coupling[i + 1] = stiffness / (between * between + change * change).sqrt()

    # Elimination downwards. Each pivot is kept less the coupling below it, so that nothing cancels.
    sums.write(0, [0, 0])
    with code.rows(gaps, sums, 2, 1) as (i, carried):
        (from_above, right_from_above), share = carried, roughness[i] * precision
        curvature = (share + df[i]) * 0.25 + 1e-12
        own, right = curvature + from_above, curvature * g[i] + (share - df[i]) * 0.5 + right_from_above
        inverse = 1 / (own + coupling[i + 1])
        ratio = coupling[i + 1] * inverse
        scratch.write(i, [right * inverse, ratio])
        carried[:] = own * ratio, right * ratio

    sums.write(0, [0, 0, 0])
    with code.rows(gaps, sums, 3, 1, backward=True) as (i, carried):
        (squares, total, below), (alone, ratio), weight = carried, scratch.read(i, 2), df[i] + 1e-300
        target = alone + ratio * below
        wanted = target.clip(low, high) - g[i]
        velocity[i] = (wanted + MOMENTUM * velocity[i]).clip(-LONGEST_STEP, LONGEST_STEP)
        g[i] = (g[i] + velocity[i]).clip(low, high)
        carried[:] = squares + weight * wanted * wanted, total + weight, target
