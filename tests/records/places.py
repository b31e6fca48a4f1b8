"""A data folder, perhaps with a database or bucket, and the commands run on it."""

import hashlib
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from packaging.version import Version

from tests.records.make_site import SITES

ROOT = Path(__file__).parents[2]
# Each release's, oldest first. Version 0.1.0 made no backups, so it left its data folder.
BACKUPS = sorted(
    (path for path in SITES.glob("*.zip") if "folder" not in path.name),
    key=lambda path: Version(path.stem),
)
NEWEST, OLD_FOLDER = BACKUPS[-1], SITES / "0.1.0-folder.zip"


class Place:
    def __init__(self, folder, **variables):
        self.folder, self.data, self.variables = folder, folder / "data", variables
        self.variables["RINGTRIAL_RATE_LIMITS"] = "off"
        self.data.mkdir(parents=True, exist_ok=True)

    def python(self, *words, status=0, **variables):
        environment = {**os.environ, "RINGTRIAL_DATA_DIR": str(self.data), **self.variables}
        environment |= {"DJANGO_SETTINGS_MODULE": "ringtrial.settings", **variables}
        command = [sys.executable, *map(str, words)]
        done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, timeout=900)
        said = (done.stdout + done.stderr).decode()
        assert done.returncode == status, said
        assert "Traceback" not in said, said
        return said

    def run(self, *words, **more):
        return self.python("-m", "ringtrial", *words, **more)

    def inside(self, function, *words, **more):
        """Call a function of inside.py in the site's own settings, and give what it returns."""
        said = self.python("-m", "tests.records.inside", function, *words, **more)
        return json.loads(said.partition("RESULT ")[2].splitlines()[0])

    def backup(self, name="backup.zip"):
        self.run("backup", self.folder / name)
        return self.folder / name

    def sql(self, query, *values):
        with closing(sqlite3.connect(self.data / "ringtrial.sqlite3")) as database, database:
            return database.execute(query, values).fetchall()

    def rows(self):
        """Every SQLite table as it is stored, but for the order of JSON keys."""
        found = {}
        for table, made in self.sql("SELECT name, sql FROM sqlite_master WHERE type = 'table'"):
            columns = [row[1] for row in self.sql(f'PRAGMA table_info("{table}")')]
            rows = [
                {
                    column: json.dumps(json.loads(value), sort_keys=True)
                    if value is not None and f'JSON_VALID("{column}")' in made
                    else value
                    for column, value in zip(columns, row, strict=True)
                }
                for row in self.sql(f'SELECT * FROM "{table}"')
            ]
            found[table] = sorted(rows, key=lambda row: repr(sorted(row.items())))
        found.pop("django_migrations", None)
        found["sqlite_sequence"] = {
            row["name"]: row["seq"]
            for row in found.get("sqlite_sequence", [])
            if row["name"] in found and row["seq"]
        }
        return found

    def files(self):
        paths = [*self.data.glob("files/*/*"), *self.data.glob("secret-key")]
        return {str(path.relative_to(self.data)): path.read_bytes() for path in paths}


def old_site(folder):
    place = Place(folder)
    with ZipFile(OLD_FOLDER) as zip:
        zip.extractall(place.data)
    with closing(sqlite3.connect(place.data / "ringtrial.sqlite3")) as database:
        database.executescript((place.data / "dump.sql").read_text(encoding="utf-8"))
    return place


def changed(path, parts=None, manifest=None, mend=True, method=ZIP_DEFLATED):
    """Write the newest stored site with other parts (None removes one), and an edited manifest."""
    with ZipFile(NEWEST) as zip:
        content = {name: zip.read(name) for name in zip.namelist()}
    listed = json.loads(content.pop("manifest.json"))
    for name, data in (parts or {}).items():
        content[name] = data = data(content[name]) if callable(data) else data
        if mend and data is None:
            del listed["parts"][name]
        elif mend:
            listed["parts"][name] = {"size": len(data), "sha256": hashlib.sha256(data).hexdigest()}
    if manifest:
        manifest(listed)
    with ZipFile(path, "w", method, compresslevel=1) as zip:
        for name, data in ({"manifest.json": json.dumps(listed)} | content).items():
            if data is not None:
                zip.writestr(name, data)
    return path
