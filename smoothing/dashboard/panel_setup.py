"""For `panel serve --setup`: readies each server process before its first request."""

import os
from importlib import import_module

from tornado.process import task_id

from smoothing.dashboard.parent_watch import end_with_parent

if task_id() is not None:
    end_with_parent()
elif hasattr(os, "register_at_fork"):  # with --num-procs 0, Panel runs this before it forks
    os.register_at_fork(after_in_child=end_with_parent)

import_module("smoothing.dashboard.page")  # or the first visitor to reach each process would wait for it
if task_id() is not None:
    print(f"Process {task_id()} is ready.", flush=True)
