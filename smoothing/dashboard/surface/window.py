"""The part of a map that is in view. A box has two rows: its lower left corner, and its upper right."""

import numpy as np

from smoothing.data.sites import Sites
from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array

Frame = tuple[int, int]  # a map's width and height in pixels

USUAL_FRAME = 512, 512  # until the browser has said
FRAME_STEP, LARGEST_FRAME = 64, 1536  # so a frame that changes a little is not drawn again
CLOSEST = 1e-4  # of the whole map's sides
MARGIN = 1.2  # times what is in view is drawn, for a frame that was rounded and a drag that has begun


def frame_of(width: float, height: float) -> Frame:
    across, up = (
        int(np.clip(FRAME_STEP * np.ceil(side / FRAME_STEP), FRAME_STEP, LARGEST_FRAME))
        for side in (width, height)
    )
    return across, up


def is_to_scale(sites: Sites) -> bool:
    """A long, thin map fills its frame instead."""
    width, height = np.ptp(sites.bounds, axis=0)
    return bool(0.1 < height / width < 10)


def box_of(sites: Sites, window: tuple[float, ...] | list[float]) -> Array:
    if not window:
        return np.array(sites.bounds)
    if len(window) != 4 or window[0] >= window[2] or window[1] >= window[3]:
        raise InputError("The zoom needs four numbers: left, bottom, right and top. Press Whole map.")
    return np.reshape(window, (2, 2))


def held(sites: Sites, box: Array) -> list[float]:
    """The window for `box`, with its middle kept on the map. None is left once it is larger than the map."""
    low, high = sites.bounds
    with np.errstate(over="ignore", invalid="ignore"):
        shares = (box[1] - box[0]) / (high - low)
    if not 0 < shares.min() < 1.001 or not np.isfinite(shares).all():
        return []
    middle, half = (
        np.clip(box.mean(axis=0), low, high),
        (box[1] - box[0]) / 2 * max(1, CLOSEST / shares.min()),
    )
    box = np.array([middle - half, middle + half])
    if np.allclose(box, np.array(sites.bounds), rtol=0, atol=1e-3 * half):
        return []
    return [round(value, 4 - int(np.log10(half.min()) // 1)) for value in box.ravel().tolist()]


def drawn_box(sites: Sites, window: tuple[float, ...], frame: Frame) -> tuple[Array, Frame]:
    """The part of the sites' box that a frame shows of this window, and the pixels that it takes."""
    box, (low, high) = box_of(sites, window), sites.bounds
    with np.errstate(over="ignore", invalid="ignore"):
        pixel = (box[1] - box[0]) / frame
        if is_to_scale(sites):
            pixel = (pixel * (1, sites.aspect)).max() / np.array((1, sites.aspect))
        half = MARGIN * pixel * frame / 2
        drawn = np.clip([box.mean(axis=0) - half, box.mean(axis=0) + half], low, high)
    if not (drawn[1] - drawn[0] > 1e-3 * CLOSEST * (high - low)).all():
        raise InputError("The zoom is off the map, or too close. Press Whole map.")
    across, up = np.maximum(np.ceil((drawn[1] - drawn[0]) / pixel), FRAME_STEP).astype(int).tolist()
    return drawn, (across, up)
