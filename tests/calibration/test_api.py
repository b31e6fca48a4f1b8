from django.core.files.uploadedfile import SimpleUploadedFile
from pytest import approx

from tests.api.caller import Caller

PROBE = {"title": "Probe", "resolution": "0.10", "U_ref": "0.04", "k_ref": 2}
ABOUT = {"title": "First", "date": "2025-03-01"}


def test_an_instrument_is_calibrated_and_its_readings_corrected(lab):
    api = Caller(lab.user)
    assert list(api.refused("POST", "instruments/", PROBE | {"nonlinearity": 1})) == [
        "nonlinearity_is"
    ]
    probe = f"instruments/{api.post('instruments/', PROBE)['id']}/"
    rows = [{"x": x, "y": y} for x, y in (("1.0", "2.10"), (2, "3.9"), (3, "6.1"), (4, "7.9"))]
    made = api.post(f"{probe}curves/", ABOUT | {"points": rows})
    assert made["points"][0]["y"] == "2.10" and made["corrections"] == []
    assert made["fits"][0]["coefficients"] == approx([0.1, 1.96])
    curve, asked = f"curves/{made['id']}/", {"readings": [{"reading": 5, "p": 2}, {"reading": -1}]}
    api.post(f"{curve}readings/", asked, expect=400)
    assert api.patch(curve, {"equation": "power"})["corrections"]
    good, bad = api.post(f"{curve}readings/", asked)["readings"]
    assert good["x"] == approx(2.5, abs=0.02) and "above zero" in bad["problem"]
    file = SimpleUploadedFile("a.csv", b"x,y\n1,2\n2,4.1\n3,6\n")
    api.upload(f"{probe}curves/upload/", **ABOUT, equation="linear", file=file)
    assert len(api.get(f"{probe}drift/")["calibrations"]) == len(api.all(f"{probe}curves/")) == 2
    assert api.send("PUT", probe, PROBE | {"resolution": "1.0"})["resolution"] == "1.0"
    assert api.get(curve)["figures"]["resolution"] == "0.10"
    api.delete(probe)
    api.get(curve, expect=404)


def test_settings_that_contradict_the_points_are_refused(lab, saved):
    api, curve = Caller(lab.user), f"curves/{saved.id}/"
    matrix = [[int(i == j) for i in range(4)] for j in range(4)]
    for change, field in [
        ({"Uy": matrix, "simplified": True}, "simplified"),
        ({"includes_reference": True}, "includes_reference"),
        ({"equation": "origin"}, "through_origin"),
        ({"Ux": [[1]]}, "points"),
        ({"points": []}, "points"),
    ]:
        assert list(api.refused("PATCH", curve, change)) == [field]
    assert api.patch(curve, {"Uy": matrix})["fits"][0]["chi2"] == approx(0.08 / 3)
