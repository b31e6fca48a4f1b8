from io import BytesIO

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageCms
from pypdf import PdfReader

from accounts.logo import prepared_logo, set_logo
from documents.problems import Refused
from ilc.issuing.actions import save_texts
from ilc.issuing.assemble import assemble
from ilc.models import Round
from ilc.rounds.access import access_in
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.documents.samples import picture


def opened(data):
    return Image.open(BytesIO(prepared_logo(data)))


def test_a_logo_is_made_small_and_upright_and_keeps_nothing_but_its_pixels():
    exif = Image.Exif()
    exif[0x0112], exif[0x013B] = 6, "secret"  # turned a quarter; the artist
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    data = picture((400, 1800), format="JPEG", exif=exif, icc_profile=profile) + b"secret"
    logo = opened(data)
    assert (logo.format, logo.size, logo.info) == ("PNG", (900, 200), {})
    assert b"secret" not in prepared_logo(data)


@pytest.mark.parametrize(
    ("data", "colour"),
    [
        (picture(colour=(0, 0, 0, 51), mode="RGBA"), (204, 204, 204)),
        (picture(colour=100 * 257, mode="I;16"), (100, 100, 100)),
        (picture(colour=(255, 0, 0, 0), mode="CMYK", format="JPEG"), (0, 255, 255)),
        (picture(colour="red", mode="P"), (255, 0, 0)),
        (picture(colour="red", icc_profile=b"no profile"), (255, 0, 0)),
    ],
    ids=["transparent", "16-bit", "CMYK", "palette", "bad profile"],
)
def test_a_logo_looks_as_it_would_on_white_paper(data, colour):
    assert opened(data).getpixel((5, 5)) == colour


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"<svg/>", "neither a PNG nor a JPEG"),
        (picture(format="GIF"), "neither a PNG nor a JPEG"),
        (picture((300, 300))[:-200], "damaged"),
        (picture((4001, 4000), 0, "1"), "more than 16 million pixels"),
        (picture(colour=(255, 255, 255, 128), mode="RGBA"), "white paper"),
    ],
    ids=["SVG", "GIF", "cut short", "huge", "white"],
)
def test_what_cannot_be_a_logo_is_refused_with_its_cause(data, message):
    with pytest.raises(Refused, match=message):
        prepared_logo(data)


@settings(derandomize=True, max_examples=12, deadline=None)
@given(st.sampled_from(["PNG", "JPEG"]), st.integers(0, 700), st.integers(0, 255))
def test_a_picture_with_a_wrong_byte_is_refused_or_made_sound(format, place, byte):
    data = bytearray(picture(format=format))
    data[place % len(data)] = byte
    try:
        logo = opened(bytes(data))
    except Refused as refusal:
        assert str(refusal)
    else:
        assert logo.mode == "RGB" and logo.width <= 900 and logo.height <= 300


def test_a_report_keeps_the_logo_and_address_that_it_was_issued_with(scene):
    organiser = scene.organiser
    api, path = Caller(organiser.user), f"/organisations/{organiser.organisation.id}/"
    assert api.upload(path + "logo/", file=SimpleUploadedFile("a.png", picture()))["has_logo"]
    assert api.patch(path, {"address": "Box 17"})["name"] == "First Provider"
    logo, draft = api.get(path + "logo/"), scene.circulate().draft()
    api.delete(path + "logo/")
    api.patch(path, {"address": "Box 18"})
    api.get(path + "logo/", expect=404)
    run_jobs()
    draft.refresh_from_db()
    page = PdfReader(BytesIO(draft.pdf.read())).pages[0]
    assert draft.snapshot().logo == logo and "Box 17" in page.extract_text()
    assert [each.image.getpixel((0, 0)) for each in page.images] == [(0, 128, 128)]


def test_a_refused_logo_is_explained_and_leaves_the_details_alone(scene):
    url = reverse("accounts:organisation", args=[scene.organiser.organisation.id])
    sent = {"logo": "1", "file": SimpleUploadedFile("a.png", b"text")}
    answer = scene.organiser.client.post(url, sent)
    assert "neither a PNG" in answer.text and not answer.context["form"].errors


def test_a_laboratory_has_no_logo(scene):
    with pytest.raises(PermissionDenied, match="Only a provider"):
        set_logo(scene.alpha.user, scene.alpha.organisation, picture())


def test_the_accreditation_is_printed_only_for_a_round_within_its_scope(scene):
    scene.circulate()
    provider = scene.organiser.organisation
    provider.accreditation_body = "Body"
    provider.save()
    mark = SimpleUploadedFile("mark.png", picture())
    page = reverse("accounts:organisation", args=[provider.id])
    scene.organiser.client.post(page, {"accreditation": "1", "number": "P-7", "mark": mark})
    assert assemble(Round.objects.get(id=scene.round.id), "preview").accreditation is None
    save_texts(
        access_in(Round.objects.get(id=scene.round.id), scene.organiser.user), is_accredited=True
    )
    held = assemble(Round.objects.get(id=scene.round.id), "preview").accreditation
    assert (held.body, held.number, held.mark[:4]) == ("Body", "P-7", b"\x89PNG")
