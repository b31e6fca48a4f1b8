import doctest
import io
import json
import os
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ringtrial.cli import main
from ringtrial.frames import ComparisonWarning, evaluate

ROOT = Path(__file__).parents[2]
HUMIDITY = ROOT / "ringtrial/demo/humidity-2024"
MANUAL = (ROOT / "docs/python.md").read_text("utf-8")
pytestmark = pytest.mark.filterwarnings("ignore::ringtrial.frames.ComparisonWarning")


def test_frames_give_what_the_command_gives(capsys):
    paths = [HUMIDITY / "results.csv", HUMIDITY / "reference.csv"]
    main(["evaluate", str(paths[0]), "--reference", str(paths[1]), "--strict", "--json"])
    printed = json.loads(capsys.readouterr().out)
    results, reference = (pd.read_csv(each) for each in paths)
    reference["date"] = pd.to_datetime(reference["date"])
    outcome = evaluate(results, reference=reference, strict=True)
    assert list(outcome.points) == list(printed["points"][0])
    assert list(outcome.scores) == list(printed["scores"][0]) and len(outcome.scores) == 56
    for key in ("lab", "point", "En", "verdict", "date"):
        assert outcome.scores[key].tolist() == [each[key] for each in printed["scores"]]
    assert outcome.scores.z.dtype == float and outcome.pairs is None


def test_an_index_gaps_and_any_number_type_are_read():
    values = np.array([1.234, np.nan, 1.236, 1.2e-7], dtype=np.float32)
    frame = pd.DataFrame({"mean": values, "include": [True, True, True, False]})
    frame.index = pd.Index([1.0, 2.0, 3.0, 4.0], name="lab")
    with pytest.warns(ComparisonWarning, match="no result"):
        outcome = evaluate(frame, columns={"value": "mean"}, method="mean", sigma_pt=0.001)
    assert outcome.scores.lab.tolist() == ["1", "3", "4"]
    assert outcome.scores.value.tolist() == [1.234, 1.236, 1.2e-7]
    assert outcome.scores.z[:2].tolist() == pytest.approx([-1, 1])


@pytest.mark.parametrize(
    ("values", "options", "told"),
    [
        ([1, "abc", 3], {}, "results: Row b, column “value”"),
        ([1, np.inf, 3], {}, "results: Row b, column “value”"),
        ([1, 2, 3], {"method": "weighted-mean"}, 'which method="weighted-mean" needs'),
        ([1, 2, 3], {"sigma": 1}, "There is no option sigma"),
        ([1, 2, 3], {"sigma_pt": 0}, "sigma_pt: it must be above zero"),
        ([1, 2, 3], {"columns": {"U": "absent"}}, "There is no column 'absent'"),
    ],
)
def test_bad_input_is_named_in_pythons_words(values, options, told):
    frame = pd.DataFrame({"lab": [*"ABC"], "value": values}, index=[*"abc"])
    with pytest.raises(ValueError, match=told):
        evaluate(frame, **options)


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = "\n".join(re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL))
    test, out = (
        doctest.DocTestParser().get_doctest(examples, {}, "python.md", None, 0),
        io.StringIO(),
    )
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    failed, tried = runner.run(test, out=out.write)
    assert tried > 20 and not failed, out.getvalue()
    assert (tmp_path / "lead.pdf").read_bytes().startswith(b"%PDF")


def test_each_promised_import_exists():
    rows = re.findall(
        r"^\| `([\w.]+)` \| (.*) \|$", MANUAL.partition("## Promised")[2], re.MULTILINE
    )
    assert len(rows) >= 5
    for module, names in rows:
        for name in re.findall(r"`(\w+)`", names):
            assert hasattr(import_module(module), name), (module, name)


@pytest.mark.parametrize(
    "program",
    [
        "import pandas, ringtrial.frames as f; from django.conf import settings;"
        "f.evaluate(pandas.DataFrame({'lab': [*'ABC'], 'value': [1, 2, 4]}));"
        "assert not settings.configured",
        "import django, os, sys; os.environ['DJANGO_SETTINGS_MODULE'] = 'tests.settings';"
        "django.setup(); import ringtrial.urls; assert 'pandas' not in sys.modules",
    ],
    ids=["frames need no settings", "the site needs no pandas"],
)
def test_frames_and_the_site_stand_apart(program):
    variables = {key: x for key, x in os.environ.items() if key != "DJANGO_SETTINGS_MODULE"}
    subprocess.run(
        [sys.executable, "-W", "ignore", "-c", program], env=variables, cwd=ROOT, check=True
    )


def test_warnings_and_faults_speak_of_the_frame_and_not_of_cells():
    frame = pd.DataFrame({"value": [1.0, np.nan, 1.2, 1.1], "U": 0.2}, index=[*"ABCD"])
    with pytest.raises(ValueError, match=r"^results: This row of headers.*\n.*rename_axis"):
        evaluate(frame)
    told = evaluate(frame.rename_axis("lab"), method="weighted-mean").warnings
    assert told[0].startswith("results: Row B, column “value”: There is an uncertainty but no")
    with pytest.raises(ValueError, match=r"Row D, column “lab”.* in row C, column “value”\."):
        evaluate(frame.assign(lab=[*"abcc"]))


def test_a_pivot_is_read_once_it_is_stacked_as_the_refusal_says():
    long = pd.DataFrame({"lab": [*"ABAB"], "point": [1, 1, 2, 2], "value": [1, 2, 3, 5], "U": 1})
    pivot = long.pivot(index="lab", columns="point", values=["value", "U"])
    with pytest.raises(ValueError, match=r"stack\(\)"):
        evaluate(pivot)
    assert evaluate(pivot.stack(), method="mean").points["value"].tolist() == [1.5, 4.0]
