"""The page, with every curve's fit held back until the file that HELD_UNTIL names exists."""

import os
import time
from pathlib import Path

from smoothing.dashboard.curve.composer import Composer
from smoothing.dashboard.page import create_page


def held(composer, snapshot, prepare=Composer.prepare, gate=os.environ["HELD_UNTIL"]):
    while not Path(gate).exists():
        time.sleep(0.02)
    return prepare(composer, snapshot)


Composer.prepare = held
create_page().servable()
