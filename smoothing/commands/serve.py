"""`smoothing serve`."""

import gc
from argparse import Namespace


def run(options: Namespace) -> int:
    # What the imports build stays for good, so no collection need look through it, now or later.
    gc.disable()
    from smoothing.dashboard.server import serve

    gc.freeze()
    gc.enable()
    serve(
        options.file,
        address=options.address,
        port=options.port,
        show=options.show,
        allowed_origins=options.allow_origin,
        num_procs=options.num_procs,
    )
    return 0
