"""What version 0.2.0 stored, answered and printed; see tests/data/format-1/README.md."""

import gzip
import json
import math
from functools import cache
from io import BytesIO
from zipfile import ZipFile, is_zipfile

from tests import humidity

FOLDER = humidity.ROOT / "tests/data/format-1"


def recorded(name):
    return json.loads(gzip.decompress((FOLDER / f"{name}.json.gz").read_bytes()))


def parts_of(data):
    with ZipFile(BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@cache
def bundles():
    """Every bundle in the stored site, as "linear-F1" or "imported-F1 readers"."""
    found = {}
    for data in parts_of((FOLDER / "site.zip").read_bytes()).values():
        if is_zipfile(BytesIO(data)) and (manifest := parts_of(data).get("manifest.json")):
            manifest = json.loads(manifest)
            found[manifest["report"] + ("" if manifest["complete"] else " readers")] = data
    return found


def losses(then, now, place=""):
    """List what an earlier answer had and today's lacks. More keys are no loss."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            yield from losses(value, now.get(key, "(missing)"), f"{place}.{key}")
    elif place.endswith(".methods") and isinstance(now, list) and len(now) > len(then):
        known = [each["method"] for each in then]  # nor are more methods side by side
        yield from losses(then, [each for each in now if each["method"] in known], place)
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for n, pair in enumerate(zip(then, now, strict=True)):
            yield from losses(*pair, f"{place}[{n}]")
    elif isinstance(then, float) and isinstance(now, float):
        if not math.isclose(then, now, rel_tol=1e-9, abs_tol=1e-12):
            yield f"{place}: {then} is now {now}"
    elif then != now:
        yield f"{place}: {then!r} is now {now!r}"
