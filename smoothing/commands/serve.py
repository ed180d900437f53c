"""`smoothing serve`."""

import gc
from argparse import Namespace


def run(options: Namespace) -> int:
    gc.disable()  # the imports leave next to no garbage
    from smoothing.dashboard.memory import keep_imports
    from smoothing.dashboard.warming import give_head_start

    if options.num_procs == 1:
        give_head_start()
    from smoothing.dashboard.server import serve

    keep_imports()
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
