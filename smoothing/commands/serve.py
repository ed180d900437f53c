"""`smoothing serve`."""

from argparse import Namespace

from smoothing.dashboard.server import serve


def run(options: Namespace) -> int:
    serve(
        options.file,
        address=options.address,
        port=options.port,
        show=options.show,
        allowed_origins=options.allow_origin,
        num_procs=options.num_procs,
    )
    return 0
