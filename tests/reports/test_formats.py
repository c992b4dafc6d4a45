import pytest

from pumpcheck.reports.charts import Axis, Chart, Point, Series
from pumpcheck.reports.charts_plotly import plotly_figure
from pumpcheck.reports.charts_svg import svg_image
from pumpcheck.reports.numbers import apart_from, exact, fixed, rough, significant
from pumpcheck.reports.tags import formula


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (rough(20393.4), "20’400"),
        (rough(42.4), "42"),
        (rough(-1234), "−1’230"),
        (significant(0.09996), "0.100"),
        (significant(999.6), "1’000"),
        (significant(0), "0"),
        (fixed(1250.5, 1), "1’250.5"),
        (fixed(-0.001, 1), "0.0"),
        (fixed(None), "–"),
        (exact(1e-7), "0.0000001"),
        (exact(1e8), "100’000’000"),
        (apart_from(10.04, 10, 0), "10.04"),
        (apart_from(23.7, 10, 0), "24"),
    ],
)
def test_numbers_are_written_the_swiss_way(written, expected):
    assert written == expected


def test_formulas_get_indices_and_stay_text():
    assert formula("P_el,n < H^0.75") == "P<sub>el,n</sub> &lt; H<sup>0.75</sup>"


def test_names_stay_text_in_charts():
    name = "<b>A</b> & $\\frac{$"
    chart = Chart(title="", x=Axis(), series=[Series(name, [1], [1])], points=[Point(name, 1, 1)])
    assert plotly_figure(chart)["data"][0]["name"].startswith("&lt;b&gt;A&lt;/b&gt; &amp;")
    assert b"<svg" in svg_image(chart)
