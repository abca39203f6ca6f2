import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcenter.report.export import file_name


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("Fire stations: 2030?", "Fire-stations-2030.pdf"),
        ("../..\\etc/passwd", "etc-passwd.pdf"),
        ("Pen\u0303uelas 消防 दमकल", "Peñuelas-消防-दमकल.pdf"),
        ("nul", "nul-plan.pdf"),
        ("COM1.", "COM1-plan.pdf"),
        ("a\u202egpj\r\n", "a-gpj.pdf"),
        (" . ", "plan.pdf"),
        ("é" * 500, "é" * 60 + ".pdf"),
    ],
)
def test_file_names(title, name):
    assert file_name(title, ".pdf") == name


@given(st.text(st.characters(), max_size=300))
def test_any_title_gives_a_name_that_every_system_takes(title):
    name = file_name(title, ".geojson")
    assert len(name.encode()) < 140
    assert re.fullmatch(r'(?!-)[^\x00-\x20<>:"/\\|?*.]+\.geojson', name)
