"""Three pictures at the pixel limit, sent at once. Run with `python -m benchmarks.pictures`."""

import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pyvips

from benchmarks.measuring import installed, report
from harness.server import Client, seconds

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


def megabytes(pid: int, name: str) -> float:
    """From Linux's record of the process."""
    return int(re.findall(rf"{name}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1024


def added_megabytes(file: Path) -> float:
    with installed() as server, ThreadPoolExecutor(3) as browsers:
        client, pid = Client(server.url, "engineer"), server.process.pid
        client.get("/pumps/1/")
        before = megabytes(pid, "VmRSS")

        def send(_number: int) -> bytes:
            return client.upload("/pumps/1/data-sheets/", {}, file)

        taken = seconds(lambda: list(browsers.map(send, range(3))))
        assert (
            len(set(re.findall(rb'href="(/pumps/1/data-sheets/[^"]+)', client.get("/pumps/1/"))))
            == 3
        )
        print(f"{file.name}: {taken:.1f} s for all three")
        return megabytes(pid, "VmHWM") - before


def main() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        added = {name: added_megabytes(write_picture(Path(folder, name))) for name in KINDS}
    met = [report(f"Three of {name}", round(each), 300, "MB") for name, each in added.items()]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
