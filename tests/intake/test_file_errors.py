import ast
from string import Formatter

import pytest

from pumpcheck.intake.file_errors import TEXTS, FileError
from pumpcheck.intake.sheets import grids
from tests.support import CASES, ROOT


def test_each_refusal_gives_the_values_that_its_text_names():
    calls = [
        node
        for path in ROOT.glob("pumpcheck/**/*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") in ("FileError", "line_refusal")
        and isinstance(node.args[-1], ast.Constant)
    ]
    assert len(calls) > 80
    for call in calls:
        code = call.args[-1].value
        named = {name for _text, name, *_rest in Formatter().parse(str(TEXTS[code])) if name}
        assert named == {keyword.arg for keyword in call.keywords}, code


@pytest.mark.parametrize(
    ("reader", "file"), [("ods_markup", "plain.ods"), ("xlsx_markup", "hidden-error.xlsx")]
)
def test_a_fault_of_ours_is_logged_and_not_called_damage(monkeypatch, caplog, reader, file):
    monkeypatch.setattr(grids, reader, lambda archive: archive.no_such_method())
    with pytest.raises(FileError, match="an error in Pumpencheck"):
        grids.grids_in((CASES / "lists" / file).read_bytes())
    assert "no_such_method" in caplog.text
