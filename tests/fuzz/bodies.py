"""Request bodies that the API accepts, for generated ones to be blended with."""

from datetime import date, timedelta
from uuid import UUID

from hypothesis import strategies as st

from tests.api.caller import schema
from tests.certificates import dcc
from tests.documents.samples import picture
from tests.fuzz import spoiling
from tests.fuzz.samples import TABLES

ID = str(UUID(int=0))  # `with_real_ids` fills these in
_PLAIN = {"date": "2021-09-20", "uuid": ID, "email": "new@example.org", "decimal": "2"}
_IDS = {
    "customers": "customer_id",
    "provider": "organisation_id",
    "after": "stop_id",
    "profile": "moisture_profile_id",
}
_DRAFT = {"model": "y = 2 * x", "inputs": {"x": {"value": "1", "u": "0.1"}}, "trials": 1000}
_RESULT = {"point": ID, "value": "1.5", "U": "0.5", "k": "2"}
_STUDIED = [{"name": str(n), "values": ["1.1", f"1.{n}"]} for n in range(3)]
_METHOD = {
    "resolution": "0.0001",
    "u_calibration": "0.0001",
    "criterion": "0.0005",
    "distribution": "rectangular",
    "portion": "5",
    "ranges": [{"upper": "1", "precision": "0.001", "acceptance": "0.003"}],
}
_RUNS = [{"kind": "tare", "water_ug": "10"}, {"kind": "sample", "name": "a", "mass_g": "0.1"}]
_WEIGHINGS = [{"sample": "a", "m_capsule": "40", "m_wet": "45", "m_dry": ["44"]}]
_POINTS = [{"x": str(x), "y": y} for x, y in enumerate(["2.1", "3.9", "6.2", "7.9"], 1)]


def _table(name):
    return spoiling.as_csv(spoiling.rows_of(TABLES.get(name, name)))


# What the required fields, each with a plain value, do not get right.
_SOUND = {
    "register_organisation": {"country": "SE"},
    "upload_logo": {"file": picture()},
    "add_annex": {"file": picture()},
    "add_document": {"file": b"protocol"},
    "add_document_version": {"file": b"protocol"},
    "send_attachments": {"files": b"budget"},
    "check_file": {"file": b"report"},
    "import_round": {"results": _table("past"), "quantity": "Pressure", "unit": "kPa"},
    "upload_form": {"file": _table("Nominal value;Error;Uncertainty|100;0.2;1.4")},
    "upload_certificate": {"file": dcc("100", "0.2", "1.4", r"\kilo\pascal")},
    "review_certificate": {"verdict": "queried", "text": "Why?"},
    "enter_calibration": {"kind": "intermediate", "is_right": True, "results": [_RESULT]},
    "register_artefact": {"points": [{"quantity": "Mass", "nominal": "1", "unit": "kg"}]},
    "enter_stock_calibration": {"results": [_RESULT]},
    "attach_stock_certificate": {"file": dcc("100", "0.2", "1.4", r"\kilo\pascal")},
    "request_bilateral": {"order": {"delivery_address": "Gate 4"}},
    "add_report_picture": {"picture": picture()},
    "add_standing_picture": {"picture": picture()},
    "arrange_report_section": {"key": "checking", "is_hidden": True},
    "add_stock_photo": {"photo": picture()},
    "change_method": {"method": "mean-rectangular"},
    "record_receipt": {"photo": picture()},
    "import_customers": {"file": _table("customers")},
    "offer_visit_days": {"first": "2098-06-02", "weekends": True},
    "record_case": {"complainant": "A customer"},
    "move_case_deadline": {"due": str(date.today() + timedelta(days=60))},
    "amend_for_appeal": {"reason": "An error."},
    "give_feedback": {"overall": 4},
    "enter_round": {"results": [{"name": "Lead", "kind": "z", "score": "1.5"}]},
    "correct_entered_round": {"results": [{"name": "Lead", "verdict": "satisfactory"}]},
    "upload_entered_round": {"file": _table("entered")},
    "attach_entered_reports": {"files": b"report"},
    "change_entered_note": {"cause": "Simulated."},
    "replace_participation_plan": {"areas": [{"name": "Metals", "months": 12}]},
    "keep_cmc": {"a": "0.5"},
    "replace_kept_cmc": {"a": "0.5"},
    "add_loop": {"name": "Another"},
    "change_loop": {"name": "Renamed"},
    "delay_stop": {"until": "2021-12-01"},
    "save_studies": {"kind": "stability", "studies": [{"measurand": ID, "items": _STUDIED}]},
    "change_rule": {"method": "median", "reason": "Simulated."},
    "create_budget": {"file": _DRAFT},
    "change_budget": {"file": _DRAFT},
    "create_moisture_profile": {"method": _METHOD},
    "replace_moisture_profile": {"method": _METHOD},
    "adopt_precision": {"precision": "0.1"},
    "create_moisture_batch": {"rows": _WEIGHINGS},
    "change_moisture_batch": {"rows": _WEIGHINGS},
    "upload_moisture_batch": {"file": _table("weighings")},
    "replace_ewv_settings": {"standards": [{"name": "a", "content": "1", "U": "0.03"}]},
    "create_ewv_day": {"rows": _RUNS},
    "upload_ewv_day": {"file": _table("sequence")},
    "upload_ewv_trace": {"file": _table("trace")},
    "create_curve": {"points": _POINTS, "equation": "linear"},
    "find_expected_readings": {"values": ["1.5"]},
    "upload_quick_comparison": {"file": _table("results")},
    "upload_curve": {"file": _table("curve")},
}
_SUBMISSIONS = {
    "point_id": {"calibration_date": "2021-09-20", "reported_as": "error", "results": [_RESULT]},
    "measurand_id": {"measured": [{"measurand": ID, "values": ["1.5"], "U": "0.5"}]},
}


def _resolved(described):
    if "$ref" in described:
        return schema()["components"]["schemas"][described["$ref"].rpartition("/")[2]]
    choices = described.get("allOf") or described.get("oneOf")
    return _resolved(choices[0]) if choices else described


def _body_of(described):
    [content] = described["requestBody"]["content"].values()
    return content["schema"]


def _plain(described):
    described = _resolved(described)
    if "enum" in described:
        return described["enum"][0]
    kind = described.get("type")
    if kind == "object":
        return {key: _plain(described["properties"][key]) for key in described.get("required", [])}
    if kind == "array":
        return [_plain(described["items"])]
    return {"integer": 1, "boolean": True}.get(kind) or _PLAIN.get(described.get("format"), "A")


def sound_body(described, ids):
    """None for an operation that takes no body."""
    if "requestBody" not in described:
        return None
    name = described["operationId"]
    body = _plain(_body_of(described)) | _SOUND.get(name, {})
    if name == "submit_results":
        body |= _SUBMISSIONS["point_id" if "point_id" in ids else "measurand_id"]
    if name == "confirm_upload" and "fingerprint" in ids:
        body |= {"fingerprint": ids["fingerprint"], "calibration_date": _PLAIN["date"]}
    return body


def _longest(described, sound):
    described = _resolved(described)
    if isinstance(sound, dict):
        for key, inner in described.get("properties", {}).items():
            yield from (sound | {key: each} for each in _longest(inner, sound.get(key)))
    elif isinstance(sound, list):
        yield from ([each, *sound[1:]] for each in _longest(described["items"], sound[0]))
    elif described.get("type") == "string" and not {"format", "enum"} & set(described):
        yield "ß" * min(described.get("maxLength", 300), 300)
    elif described.get("type") == "integer":
        yield described.get("maximum", 2**63)


def bodies_at_limits(described, sound):
    """Each text and whole number in turn is as large as the schema allows, or its column."""
    return _longest(_body_of(described), sound)


def _is_id(value):
    return isinstance(value, str) and len(value) == 36 and value.count("-") == 4


def with_real_ids(value, ids, key=""):
    if isinstance(value, dict):
        return {name: with_real_ids(each, ids, name) for name, each in value.items()}
    if isinstance(value, list):
        return [with_real_ids(each, ids, key) for each in value]
    return str(ids.get(_IDS.get(key, f"{key}_id"), value)) if _is_id(value) else value


def blended(sound, generated, random):
    """Take a field or two from a generated body. Whole, it would seldom pass the first check."""
    if isinstance(sound, dict) and isinstance(generated, dict):
        keys = random.sample(sorted(generated), min(len(generated), random.choice([1, 1, 2])))
        return sound | {key: blended(sound.get(key), generated[key], random) for key in keys}
    if sound and generated and isinstance(sound, list) and isinstance(generated, list):
        return [blended(sound[0], random.choice(generated), random), *sound[1:]]
    return generated


# What the schema's formats cannot say: these are the values that get past the fields.
FORMATS = {
    "decimal": spoiling.extremes | st.decimals(-1000, 1000, places=2).map(str),
    "date": st.sampled_from(["2021-09-20", "1950-01-01", "2100-12-31", "2009-08-04", "2030-02-28"])
    | st.dates().map(str),
}
