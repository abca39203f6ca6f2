import numpy as np
import pytest
from matplotlib.textpath import text_to_path

from pcenter.report.printed import fonts


def outline(text):
    face = fonts.Face(text, 10)
    return np.array(text_to_path.get_text_path(face.font, face.text, ismath=False)[0])


def test_right_to_left_text_starts_on_the_right_and_arabic_joins():
    first = outline("ש")
    assert outline("של")[-len(first) :, 1] == pytest.approx(first[:, 1])
    face = fonts.Face("س", 10)
    assert face.width("سسس") < 2.7 * face.width("س")


def test_only_plain_left_to_right_text_is_simple():
    assert fonts.is_simple(fonts.tidy("Pen\u0303uelas Łódź Αθήνα Москва Đà Nẵng"))
    assert not any(map(fonts.is_simple, ["של", "شارع", "消防", "दमकल"]))


def test_installed_fonts_fill_in_and_the_rest_shows_as_boxes(monkeypatch):
    installed = {
        "Few": np.array([ord("消")]),
        "More": np.array([ord("消"), ord("防")]),
        "Other": np.array([65]),
    }
    monkeypatch.setattr(fonts, "_installed", lambda: installed)
    face = fonts.Face("é消防署", 10)
    assert (face.text, face.font.get_family()) == ("é消防□", ["DejaVu Sans", "More"])


@pytest.mark.parametrize("text", ["Avenida Gabriel González Videla con Cuatro Esquinas", "W" * 60])
def test_lines_fit_their_width_and_lose_nothing_unless_cut(text):
    face = fonts.Face(text, 10)
    lines, cut = face.lines(90), face.lines(90, most=2)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert max(map(face.width, lines + cut)) <= 90
    assert (len(cut), cut[1][-1]) == (2, "…")
