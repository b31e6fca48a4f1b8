import random
from io import BytesIO

import pytest
from PIL import Image

from documents.pictures import checked_format, prepared_picture
from documents.problems import Refused
from tests.documents.samples import picture


def test_a_photo_of_64_megapixels_is_made_small_without_being_opened_here(monkeypatch):
    data = picture((9248, 6936), 90, "L", format="JPEG")
    monkeypatch.setattr(Image, "open", None)
    assert prepared_picture(data)[1:] == ("jpeg", 1600, 1200, False)
    assert checked_format(data) == "jpeg"


def test_a_drawing_stays_a_png_and_a_photograph_becomes_a_jpeg():
    noise = BytesIO()
    Image.frombytes("RGB", (500, 500), random.Random(0).randbytes(750_000)).save(noise, "PNG")
    assert prepared_picture(picture()).data.startswith(b"\x89PNG")
    assert prepared_picture(noise.getvalue()).data.startswith(b"\xff\xd8")


def test_a_picture_past_a_limit_is_refused_with_that_limit():
    with pytest.raises(Refused, match="more than 25 million pixels"):
        prepared_picture(picture((5001, 5000), 0, "1"))
    with pytest.raises(Refused, match="limit of 20 MB"):
        prepared_picture(picture() + bytes(20 * 10**6))
