"""Smoothing Lab. Serve it with `panel serve app.py`."""

from smoothing.dashboard.memory import keep_imports
from smoothing.dashboard.page import create_page

keep_imports()
create_page().servable()
