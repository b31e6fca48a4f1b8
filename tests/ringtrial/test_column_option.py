"""Every command that reads a table takes --column, and names it where it would help."""

import json

import pytest

from ringtrial.cli import main

# Each command's tables under our own headers, and the role of each column.
COMMANDS = {
    "evaluate {} --reference {}": [
        ("lab,value,U A,10.1,0.2 B,10.3,0.2", "lab value U"),
        ("value,U 10,0.1", "value U"),
    ],
    "read-form {} --points 10,20": [("nominal,error,U 10,0.1,0.3 20,0.2,0.3", "nominal error U")],
    "fit {} --model linear": [("x,y 1,2 2,4 3,6.1 4,8", "x y")],
    "moisture {}": [("sample,m_capsule,m_wet,m_dry A,40,43,42", "sample m_capsule m_wet m_dry")],
    "ewv {} --standards {}": [
        (
            "kind,name,mass_g,water_ug tare,,,20 standard,a,0.1,1000 sample,b,0.1,500",
            "kind name mass_g water_ug",
        ),
        ("name,content,U a,0.98,0.03", "name content U"),
    ],
}
UNKNOWN = [["Eka", "Toka", "Kolmas", "Neljäs"], ["Viides", "Kuudes", "Seiskas"]]


@pytest.mark.parametrize("command", COMMANDS)
def test_mapped_headers_give_what_our_own_do(command, tmp_path, capsys):
    def run(tables, *options):
        paths = [tmp_path / f"{number}.csv" for number in range(len(tables))]
        for path, table in zip(paths, tables, strict=True):
            path.write_text("\n".join(table.split()), encoding="utf-8")
        files = iter(paths)
        words = [str(next(files)) if each == "{}" else each for each in command.split()]
        return main([*words, *options, "--json"]), *capsys.readouterr()

    status, ours, _warnings = run([table for table, _roles in COMMANDS[command]])
    theirs, options = [], []
    for (table, roles), unknown in zip(COMMANDS[command], UNKNOWN, strict=False):
        pairs = [*zip(roles.split(), unknown, strict=False)]
        theirs.append(",".join(header for _role, header in pairs) + " " + table.partition(" ")[2])
        options += [f"--column={role}={header}" for role, header in pairs]
    assert status == 0
    assert json.loads(run(theirs, *options)[1]) == json.loads(ours)

    status, _out, refusal = run(theirs)
    first = "name" if command.startswith("ewv") else COMMANDS[command][0][1].split()[0]
    assert status == 2 and f"--column {first}=HEADER" in refusal and "The roles are: " in refusal

    for wrong, said in [("none=Nowhere", "has the header “Nowhere”"), ("none=Eka", "two roles")]:
        status, out, refusal = run(theirs, *options, "--column", wrong)
        assert (status, out) == (2, "") and said in refusal
