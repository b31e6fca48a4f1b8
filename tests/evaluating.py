"""Run `ringtrial evaluate` on tables given as text."""

import json

from ringtrial.cli import main


def evaluated(folder, capsys, results, *options, reference=None):
    """Give the JSON, or else the message of a refusal. The plain tables must print too."""
    (folder / "results.csv").write_text(results, encoding="utf-8")
    command = ["evaluate", str(folder / "results.csv"), *options]
    if reference is not None:
        (folder / "reference.csv").write_text(reference, encoding="utf-8")
        command += ["--reference", str(folder / "reference.csv")]
    status = main([*command, "--json"])
    out, err = capsys.readouterr()
    assert status == (0 if out else 2) == main(command)
    assert capsys.readouterr().err == err
    return json.loads(out) if out else err
