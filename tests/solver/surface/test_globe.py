"""Fits by true distance, against the haversine formula and fields whose slopes are known."""

import numpy as np
import pandas as pd
import pytest
from astropy import units
from hypothesis import given, settings, strategies as st

import smoothing
from smoothing.solver.surface.globe import Projection, great_circle

KM = 6371.0088
PLACES = {"equator": (20, 0), "date line": (180, -20), "Svalbard": (15, 79), "pole": (0, -90)}


def haversine(one, other):
    (lon, lat), (other_lon, other_lat) = np.radians(one).T, np.radians(other).T
    across = np.cos(lat) * np.cos(other_lat) * np.sin((lon - other_lon) / 2) ** 2
    return 2 * KM * np.arcsin(np.sqrt(np.sin((lat - other_lat) / 2) ** 2 + across))


def scattered(centre, degrees, n):
    """The same pattern of sites within a cap, wherever its centre is."""
    random = np.random.default_rng(0)
    arc, bearing = np.radians(degrees) * random.random(n) ** 0.5, 2 * np.pi * random.random(n)
    lon, lat = np.radians(centre)
    up, north = np.cos(arc), np.sin(arc) * np.cos(bearing)
    lons = lon + np.arctan2(np.sin(arc) * np.sin(bearing), up * np.cos(lat) - north * np.sin(lat))
    lats = np.arcsin(up * np.sin(lat) + north * np.cos(lat))
    return np.column_stack([(np.degrees(lons) + 180) % 360 - 180, np.degrees(lats)])


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.floats(-180, 180), st.floats(-90, 90), st.floats(0.1, 55))
def test_every_distance_is_within_the_stated_distortion_which_is_near_the_least(lon, lat, degrees):
    points = scattered((lon, lat), degrees, 60)
    projection, (one, other) = Projection.about(points), np.triu_indices(60, 1)
    flat = projection(points)
    ratios = np.linalg.norm(flat[one] - flat[other], axis=1) / haversine(points[one], points[other])
    assert np.abs(ratios - 1).max() <= projection.distortion + 1e-8
    assert projection.distortion <= 1 / np.cos(np.radians(1.01 * degrees) / 2) - 1


@pytest.mark.parametrize(("place", "method"), [*((place, "exact") for place in PLACES), ("pole", "grid")])
def test_a_cone_rises_by_one_for_each_km_away_from_its_tip(place, method):
    points, tip = scattered(PLACES[place], 20, 400), np.add(PLACES[place], (70, 0))
    tip[1] = 30 if tip[1] > 0 else -35
    fit = smoothing.fit_surface(points, haversine(points, tip), lam=1e-9, geographic=True, method=method)
    at = scattered(PLACES[place], 15, 30)
    (lon, lat), (tip_lon, tip_lat) = np.radians(at).T, np.radians(tip)
    east = np.sin(tip_lon - lon) * np.cos(tip_lat)
    north = np.cos(lat) * np.sin(tip_lat) - np.sin(lat) * np.cos(tip_lat) * np.cos(tip_lon - lon)
    away = -np.column_stack([east, north]) / np.hypot(east, north)[:, None]
    np.testing.assert_allclose(fit.gradient(at), away, atol=2e-3)  # the map's own scale is out by 1.5e-2


def test_a_fit_is_the_same_wherever_on_the_globe_its_sites_lie():
    home = scattered((0, 0), 10, 80)
    z = np.sin(home[:, 0] / 3) + np.random.default_rng(1).normal(0, 0.1, 80)
    usual = smoothing.fit_surface(home, z, geographic=True)
    for place in PLACES.values():
        points = scattered(place, 10, 80)
        fit = smoothing.fit_surface(points, z, geographic=True)
        np.testing.assert_allclose(fit.fitted, usual.fitted, atol=1e-4)
        np.testing.assert_allclose(fit.stderr(points + np.array([360, 0])), usual.stderr(home), rtol=1e-3)


def test_a_great_circle_crosses_the_date_line_in_even_steps():
    ends = np.array([[139.8, 35.6], [-122.4, 37.6]])
    way, distance = great_circle(ends, 9)
    np.testing.assert_allclose(way[[0, -1]], ends)
    np.testing.assert_allclose(haversine(way, ends[0]), distance, atol=1e-6)
    np.testing.assert_allclose(haversine(way, ends[1]), distance[::-1], atol=1e-6)


def test_a_wide_span_is_warned_of_and_a_gap_stays_a_gap():
    points = scattered((0, 40), 50, 100)
    points[0, 0] = np.nan
    fit = smoothing.fit_surface(points, points[:, 1], geographic=True)
    assert any("distances are out by up to" in warning for warning in fit.warnings)
    assert np.isnan(fit.gradient(points)).any(axis=1).tolist() == [True] + [False] * 99
    assert smoothing.fit_surface(points, points[:, 1]).distortion is None


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (scattered((0, 0), 80, 30), "too much of the globe"),
        (scattered((0, 0), 179, 30), "too much of the globe"),
        (scattered((120, 0), 5, 30)[:, ::-1], "Latitude must be in degrees"),
        (pd.DataFrame(scattered((0, 0), 5, 30), columns=["lat", "lon"]), "longitude first"),
        (scattered((0, 0), 1, 30) * units.rad, "must be in degrees"),
        (np.column_stack([np.full(30, 7.0), np.arange(30.0)]), "one line"),
        (np.full((30, 2), 7.0), "one line"),
    ],
)
def test_what_cannot_be_fitted_by_true_distance_is_refused(points, cause):
    with pytest.raises(ValueError, match=cause):
        smoothing.fit_surface(points, np.arange(30.0), geographic=True)
