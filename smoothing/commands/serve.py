"""`smoothing serve`."""

from argparse import Namespace

from smoothing.dashboard.warming import compile_in_background


def run(options: Namespace) -> int:
    compile_in_background()  # first, so that it runs beside the imports
    from smoothing.dashboard.server import serve

    serve(
        options.file,
        address=options.address,
        port=options.port,
        show=options.show,
        allowed_origins=options.allow_origin,
        num_procs=options.num_procs,
    )
    return 0
