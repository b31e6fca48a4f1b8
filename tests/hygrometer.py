"""A simulated budget for a hygrometer's error, at three points.

By hand: the reference gives 0.20/2 = 0.10 %RH, and the gradient is 2.0 %RH/K × 60 mK = 0.12 %RH
at each 10 %RH. So U = 2√(0.10² + 0.12²) = 0.31, then 2√(0.10² + 0.36²) = 0.75, and
2√(0.10² + 0.60²) = 1.2.
"""

from budgets.general.actions import create_budget
from budgets.general.file import from_json
from tests.cast import run_jobs

READINGS = {"10": "10.2", "30": "31.0", "50": "52.6"}


def budget_file(names="{} %RH", **more):
    inputs = {
        "h": {"value": "10", "unit": "%RH"},
        "h_ref": {"value": "10", "unit": "%RH", "U": "0.20", "k": "2", "description": "Mirror"},
        "c": {"value": "2", "unit": "%RH/K"},
        "dt": {"value": "0", "unit": "mK", "u": "60", "description": "Gradient"},
    }
    points = [
        {"name": names.format(x), "values": {"h": h, "h_ref": x, "c": str(int(x) // 5)}}
        for x, h in READINGS.items()
    ]
    file = {"title": "Secret hygrometer", "model": "E = h - h_ref + c * dt", "inputs": inputs}
    file |= {"units": {"E": "%RH"}, "points": points, "convert_units": True, "trials": 1000}
    return from_json(file | more)


def save_budget(person, file=None):
    budget = create_budget(person.user, person.organisation, file or budget_file())
    run_jobs()
    budget.refresh_from_db()
    return budget


def post(scene, person=None, follow=False, **cells):
    """Post Alpha's typing page. A cell such as `U_10` names its point by the nominal value."""
    data = {f"{c}_{id}": "" for c in ("value", "U") for id in scene.points.values()}
    data |= {f"k_{id}": "2" for id in scene.points.values()} | {"calibration_date": "2024-09-10"}
    for name, text in cells.items():
        column, _bar, point = name.rpartition("_")
        data[f"{column}_{scene.points[point]}" if point in scene.points else name] = text
    url = scene.url("type-results", scene.alpha.participation.id)
    return (person or scene.alpha).client.post(url, data, follow=follow)


def fill(scene, budget, meaning="error", **cells):
    work = f"budget:{budget.address}"
    rows = post(scene, step="open", saved_work=work).context["rows"]
    cells = {f"point_{row.id}": row.chosen for row in rows} | cells
    return post(scene, step="fill", saved_work=work, saved_meaning=meaning, **cells)


def cells_on(page):
    cells = {each.name: each.value() for each in page.context["form"] if each.value()}
    return cells | dict(page.context["origins"])


def confirm(scene, cells):
    preview = post(scene, follow=True, **cells)
    data = {"seen": preview.context["review"].fingerprint}
    return scene.alpha.client.post(preview.request["PATH_INFO"], data, follow=True)
