import ast
import re
import tomllib

import pytest
from babel.messages.pofile import read_po
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT


def pins(file):
    lines = (ROOT / file).read_text().splitlines()
    return dict(line.split("==") for line in lines)


def test_the_pins_agree_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    runtime, development = pins("requirements.txt"), pins("requirements-dev.txt")
    assert runtime.items() <= development.items()
    for wanted, pinned in (
        (project["dependencies"], runtime),
        (project["optional-dependencies"]["dev"], development),
    ):
        for requirement in map(Requirement, wanted):
            assert pinned[canonicalize_name(requirement.name)] in requirement.specifier


@pytest.fixture(scope="module")
def catalogue():
    with (ROOT / "pumpcheck/locale/de/LC_MESSAGES/django.po").open("rb") as file:
        return [message for message in read_po(file) if message.id]


def test_every_text_is_in_swiss_german_with_the_same_placeholders(catalogue):
    def placeholders(text):
        return sorted(re.findall(r"\{\w+\}|%\(\w+\)s", text))

    for message in catalogue:
        assert message.string, message.id
        assert not message.fuzzy, message.id
        assert "ß" not in message.string
        assert placeholders(message.string) == placeholders(message.id)


def test_no_text_hides_from_the_catalogue(catalogue):
    """xgettext does not look inside f-strings."""
    known = {message.id for message in catalogue}
    for file in (*ROOT.glob("pumpcheck/**/*.py"), *ROOT.glob("sizing/**/*.py")):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "_":
                assert node.args[0].value in known, file
