"""Serves the scripts and fonts that come inside Python packages, and nothing else of them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.contrib.staticfiles.finders import BaseFinder
from django.core.files.storage import FileSystemStorage

from pumpcheck.system.paths import package_folder

PREFIX = "vendor"
FONT_FAMILY = "Source Sans Pro"
FONTS = {
    weight: package_folder("font_source_sans_pro") / "files" / f"SourceSansPro-{name}.ttf"
    for weight, name in ((400, "Regular"), (600, "Semibold"))
}
# Only pages with a connection need these.
LARGE_FILES = [
    package_folder("plotly") / "package_data" / "plotly.min.js",
    *(
        package_folder("ninja") / "static" / "ninja" / f"swagger-ui{ending}"
        for ending in ("-bundle.js", ".css", ".css.map")
    ),
]
FILES: list[Path] = [
    package_folder("django_htmx") / "static" / "django_htmx" / "htmx-2.min.js",
    *FONTS.values(),
    *LARGE_FILES,
]


class VendorFinder(BaseFinder):
    def find(self, path: str, find_all: bool = False, **kwargs: Any) -> Any:
        found = [str(file) for file in FILES if Path(path) == Path(PREFIX, file.name)]
        return found[0] if found and not find_all else found

    def list(self, ignore_patterns: Any) -> Iterator[tuple[str, FileSystemStorage]]:
        for file in FILES:
            storage = FileSystemStorage(location=file.parent)
            storage.prefix = PREFIX  # type: ignore[attr-defined]
            yield file.name, storage
