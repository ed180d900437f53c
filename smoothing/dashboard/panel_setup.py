"""For `panel serve --setup`: readies each server process before its first request."""

import os
from importlib import import_module

from tornado.process import task_id

from smoothing.dashboard.parent_watch import end_with_parent

if task_id() is not None:
    end_with_parent()
elif hasattr(os, "register_at_fork"):  # with --num-procs 0, Panel runs this before it forks
    os.register_at_fork(after_in_child=end_with_parent)

# A page's scripts may be asked of any process, and one that has not imported Material answers 404.
import_module("smoothing.dashboard.page")
if task_id() is not None:
    print(f"Process {task_id()} is ready.", flush=True)
