"""A picture, shrunk while libvips decodes it. In a process of its own, all memory goes back."""

import sys

from pumpcheck.intake.file_errors import FileError
from pumpcheck.system.processes import run_child

MOST_SECONDS = 60
WHITE = 255
_ENDINGS = {"JPEG": ".jpg[Q=82]", "PNG": ".png"}
_DAMAGED = 3


def shrunk(content: bytes, longest_side: int, kind: str) -> bytes:
    """Upright, on white, and with no metadata."""
    child = run_child(__name__, str(longest_side), kind, given=content, timeout_s=MOST_SECONDS)
    if child.returncode == _DAMAGED:
        raise FileError("not_a_picture")
    child.check_returncode()
    return child.stdout


def main() -> None:
    import pyvips

    pyvips.concurrency_set(1)  # each thread holds rows of its own
    longest_side, kind = int(sys.argv[1]), sys.argv[2]
    try:
        image = pyvips.Image.thumbnail_buffer(
            sys.stdin.buffer.read(), longest_side, size="down", option_string="fail_on=truncated"
        ).colourspace("srgb")
        if image.hasalpha():
            image = image.flatten(background=WHITE)
        sys.stdout.buffer.write(image.write_to_buffer(_ENDINGS[kind], keep="none"))
    except pyvips.Error:
        sys.exit(_DAMAGED)
