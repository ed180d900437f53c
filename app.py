"""Smoothing Lab. Serve it with `panel serve app.py`."""

from smoothing.dashboard.page import create_page

create_page().servable()
