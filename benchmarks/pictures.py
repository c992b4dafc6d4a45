"""Three pictures at the pixel limit, sent at once. Run with `python -m benchmarks.pictures`."""

import contextlib
import re
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import psutil
import pyvips

from benchmarks.measuring import installed, report
from harness.server import Client

# The worker starts, and the first backup is made.
SECONDS_TO_SETTLE = 4
# Width, height, channels, bits, and how each is saved.
KINDS: dict[str, tuple[int, int, int, int, dict[str, Any]]] = {
    "plain.png": (10_000, 8_000, 4, 8, {}),
    "deep.png": (10_000, 8_000, 4, 16, {}),
    "wide.png": (20_000, 4_000, 4, 16, {}),
    "interlaced.png": (6_250, 4_000, 4, 16, {"interlace": True}),
    "plain.jpg": (10_000, 8_000, 3, 8, {}),
    "progressive.jpg": (6_250, 4_000, 3, 8, {"interlace": True, "subsample_mode": "off"}),
    "lossless.webp": (6_250, 4_000, 4, 8, {"lossless": True, "effort": 0}),
}


def write_picture(file: Path) -> Path:
    width, height, channels, bits, options = KINDS[file.name]
    kind, space = ("ushort", "rgb16") if bits == 16 else ("uchar", "srgb")
    grey = pyvips.Image.black(width, height, bands=channels) + 2 ** (bits - 1)
    grey.cast(kind).copy(interpretation=space).write_to_file(str(file), **options)
    return file


def megabytes(server: psutil.Process) -> float:
    """With its children."""
    total = 0
    for process in (server, *server.children(recursive=True)):
        with contextlib.suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 2**20


def added_megabytes(file: Path) -> float:
    with installed() as server, ThreadPoolExecutor(3) as browsers:
        client, process = Client(server.url, "engineer"), psutil.Process(server.process.pid)
        client.get("/pumps/1/")
        time.sleep(SECONDS_TO_SETTLE)
        samples, start = [megabytes(process)], time.perf_counter()
        address = "/pumps/1/data-sheets/"
        uploads = [browsers.submit(client.upload, address, {}, file) for _ in range(3)]
        while not all(upload.done() for upload in uploads):
            samples.append(megabytes(process))
            time.sleep(0.005)
        print(f"{file.name}: {time.perf_counter() - start:.1f} s for all three")
        assert len(set(re.findall(f'href="{address}[^"]+', client.get("/pumps/1/").decode()))) == 3
        return max(samples) - samples[0]


def main() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        added = {name: added_megabytes(write_picture(Path(folder, name))) for name in KINDS}
    met = [report(f"Three of {name}", round(each), 300, "MB") for name, each in added.items()]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
