"""Names the processor, since the kernels' speed against a peer depends on its vector width."""

import os

from llvmlite.binding import get_host_cpu_features, get_host_cpu_name

WIDTHS = {"avx512f": 512, "avx": 256, "sse2": 128, "neon": 128}  # in bits, the widest first


def print_processor() -> None:
    features = get_host_cpu_features()
    widths = (f"{bits}-bit vectors ({name})" for name, bits in WIDTHS.items() if features.get(name))
    width = next(widths, "vector width unknown")
    print(f"Processor: {get_host_cpu_name()}, {os.cpu_count()} cores, {width}\n", flush=True)


if __name__ == "__main__":
    print_processor()
