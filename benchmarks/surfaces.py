"""Time surfaces beside R's fields and mgcv: python benchmarks/surfaces.py."""

import numpy as np
from peers import in_new_process, in_r, timed
from processor import print_processor

import smoothing
from smoothing.data.sites import Sites, draw_sites, hills

SIGMA, REPEATS = 0.1, 3
TPS = "fitted(fields::Tps(cbind(a, b), z, scale.type='unscaled'))", "suppressMessages(library(fields))"
BAM = "fitted(bam(z ~ s(a, b, k=200), discrete=TRUE))", "suppressMessages(library(mgcv))"


def _error(sites: Sites, fitted: np.ndarray) -> float:
    return float(np.mean((fitted - hills(sites.points)) ** 2))


def ours(n: int, method: str, repeats: int = REPEATS) -> np.ndarray:
    """The median seconds and error, on new data each time."""

    def job(sites: Sites) -> np.ndarray:
        return smoothing.fit_surface(sites.points, sites.z, method=method).fitted

    job(draw_sites(100, SIGMA, 0))  # loads the compiled loops
    results = []
    for seed in range(repeats):
        seconds, fitted = timed(job, sites := draw_sites(n, SIGMA, seed))
        results.append((seconds, _error(sites, fitted)))
    return np.median(results, axis=0)


def theirs(n: int, call: str, setup: str) -> np.ndarray:
    results = []
    for seed in range(REPEATS):
        sites = draw_sites(n, SIGMA, seed)
        seconds, fitted = in_r(call, setup, a=sites.points[:, 0], b=sites.points[:, 1], z=sites.z)
        results.append((seconds, _error(sites, fitted)))
    return np.median(results, axis=0)


def row(job: str, peer_name: str, own: np.ndarray, peer: np.ndarray) -> None:
    times = f"{own[0]:.2f} | {peer[0]:.2f} | {peer[0] / own[0]:.1f}"
    print(f"| {job} | {peer_name} | {times} | {own[1] / peer[1]:.2f} |", flush=True)


if __name__ == "__main__":
    print_processor()
    print(
        "| job | peer | ours, s | peer, s | times as fast | our error over the peer's |\n"
        + "| --- " * 6
        + "|"
    )
    exact = ours(2000, "exact")
    row("2,000 sites, exact", "`fields::Tps`", exact, theirs(2000, *TPS))
    row("2,000 sites, grid", "our exact spline", ours(2000, "grid"), exact)
    row("100,000 sites, grid", "`mgcv::bam`, k = 200", ours(100_000, "grid"), theirs(100_000, *BAM))
    (small, _), (large, peak) = (in_new_process(ours, n, "grid", 5) for n in (10**5, 10**6))
    print(
        f"\n1,000,000 sites take {large[0] / small[0]:.1f} times as long as 100,000, "
        f"and the process peaks at {peak / 1e9:.2f} GB."
    )
