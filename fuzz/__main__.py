"""`python -m fuzz TARGET [libFuzzer's options]`. A crash or slow input is saved and named."""

import os
import sys
import tempfile
from pathlib import Path

import atheris
import django

# A reader that is quadratic in the input's length takes seconds for this much.
OPTIONS = ["-max_total_time=60", "-timeout=2", "-max_len=65536", "-len_control=20"]


def main() -> None:
    folder = Path(tempfile.mkdtemp(prefix="pumpcheck-fuzz-"))
    os.environ["PUMPCHECK_HOME"] = str(folder / "home")
    os.environ["DJANGO_SETTINGS_MODULE"] = "pumpcheck.settings"
    with atheris.instrument_imports(include=["pumpcheck.intake"], enable_loader_override=False):
        django.setup()
        from fuzz.targets import TARGETS

    program, name, *options = sys.argv if sys.argv[1:] else [*sys.argv, ""]
    if name not in TARGETS:
        sys.exit(f"Name one of: {', '.join(TARGETS)}")
    corpus = folder / "corpus"
    corpus.mkdir()
    for number, seed in enumerate(TARGETS[name].seeds):
        (corpus / str(number)).write_bytes(seed)
    arguments = [program, *OPTIONS, f"-artifact_prefix={folder}/", *options, str(corpus)]
    atheris.Setup(arguments, TARGETS[name].run)
    atheris.Fuzz()


main()
