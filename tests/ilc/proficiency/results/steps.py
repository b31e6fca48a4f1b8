from django.core.files.uploadedfile import SimpleUploadedFile


def post_grid(scene, by=None, a=None, b=None, **more):
    """`a` and `b` hold the cells of Alpha's two rows, by column."""
    for measurand, cells in ((scene.a, a), (scene.b, b)):
        row = {"value": "", "value2": "", "U": "", "k": "2", "method": ""} | (cells or {})
        more |= {f"{column}_{measurand.id}": text for column, text in row.items()}
    url = scene.url("type-results", scene.alpha.participation.id)
    return (by or scene.alpha).client.post(url, more, follow=True)


def upload(scene, data, name="results.xlsx", by=None):
    url = scene.url("laboratory", scene.alpha.participation.id)
    file = SimpleUploadedFile(name, data)
    return (by or scene.alpha).client.post(url, {"file": file}, follow=True)


def confirm(preview, **more):
    data = {"seen": preview.context["review"].fingerprint, **more}
    return preview.client.post(preview.request["PATH_INFO"], data, follow=True)


def in_words(measured):
    """Each result as "<values> ±U k method", with every digit."""
    return [
        " ".join(
            [m.censored + " ".join(map(str, m.values))]
            + [f"±{m.U} k{m.k}"] * bool(m.U)
            + [m.method] * bool(m.method)
        )
        for m in measured
    ]


def latest(scene):
    return in_words(scene.alpha.participation.submissions.last().entry().results)
