"""One set of results reads the same in every layout and language."""

from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from documents.tables import read_pasted
from ilc.results.input_tables import read_results
from tests.forms import HUMIDITY
from tests.ilc.layouts.steps import figures, form
from tests.ilc.proficiency.results.test_reading import plan_of

seeded = settings(derandomize=True, max_examples=25, deadline=None)
ROLES = ("lab", "measurand", "value", "mean", "nominal", "error", "correction", "U", "u")
LANGUAGES = [
    dict(zip(ROLES, line.split(";"), strict=True))
    for line in [
        "Lab;Analyte;Result;Mean;Nominal value;Error;Correction;Uncertainty;StdUnc",
        "Labor;Messgröße;Wert;Mittelwert;Nennwert;Abweichung;Korrektur;U;Standardunsicherheit",
        "Laboratoire;Mesurande;Résultat;Moyenne;Consigne;Erreur;Correction;U;Incertitude-type",
        "Laboratorio;Analito;Valor;Media;Punto;Error;Corrección;Incertidumbre;Incertidumbre típica",
        "Laboratório;Mensurando;Resultado;Média;Ponto;Erro;Correção;Incerteza;Incerteza padrão",
        "Laboratorio;Misurando;Valore;Media;Punto;Errore;Correzione;Incertezza;Incertezza tipo",
        "Deelnemer;Analyt;Waarde;Gemiddelde;Meetpunt;Fout;Correctie;Onzekerheid;u",
        "Deltagare;Analyt;Värde;Medelvärde;Mätpunkt;Fel;Korrektion;Osäkerhet;Standardosäkerhet",
    ]
]
languages, marks = st.sampled_from(LANGUAGES), st.sampled_from(".,")
values = st.integers(-9999, 9999).map(lambda n: Decimal(n).scaleb(-2))
halves = st.integers(1, 999).map(lambda n: Decimal(n).scaleb(-2))
measured = st.tuples(values, values, halves)  # two replicates and u
names = st.lists(
    st.sampled_from(["Lead", "Si", "Ash", "Se", "Dry matter", "Co"]),
    min_size=2,
    max_size=3,
    unique=True,
)


def written(rows, mark):
    def text(cell):
        return str(cell).replace(".", mark) if isinstance(cell, Decimal) else cell

    return read_pasted("\n".join("\t".join(map(text, row)) for row in rows))


def turned(rows):
    return [*zip(*rows, strict=True)]


@seeded
@given(languages, marks, st.lists(st.tuples(values, halves), min_size=1, max_size=5))
def test_errors_at_points(words, mark, results):
    results = [(p.nominal, *each) for p, each in zip(HUMIDITY.points, results, strict=False)]
    plain = [[words[r] for r in ("nominal", "error", "U")], *([x, e, 2 * u] for x, e, u in results)]
    other = [[words[r] for r in ("u", "correction", "nominal")]]
    other += [[u, -e, x] for x, e, u in results]
    tiers = [[plain[0][0], "Results", ""], ["", *plain[0][1:]], ["", "%RH", "%RH"], *plain[1:]]
    for rows in (plain, other, tiers, turned(plain), turned(other)):
        read = figures(form(written(rows, mark)))
        assert [tuple(map(Decimal, each)) for each in read] == [(e, 2 * u) for _x, e, u in results]


@seeded
@given(languages, marks, names, st.lists(measured, min_size=3, max_size=3))
def test_one_laboratorys_replicates(words, mark, names, results):
    name, value, mean, U = (words[role] for role in ("measurand", "value", "mean", "U"))
    results = [(n, a, b, 2 * u) for n, (a, b, u) in zip(names, results, strict=False)]
    plain = [[name, f"{value} 1", f"{value} 2", U], *results]
    long = [[name, value, U], *([n, x, each] for n, a, b, each in results for x in (a, b))]
    tiers = [[name, value, "", "Statistics", "", ""], ["", "1", "2", "", "", ""]]
    tiers += [["", "w", "w", mean, "SD", U]]
    tiers += [[n, a, b, round((a + b) / 2, 2), abs(a - b), each] for n, a, b, each in results]
    across = [x for _n, *own in results for x in own]
    wide = [[text for n in names for text in (f"{n} 1", f"{n} 2", f"U({n})")], across]
    grouped = [["Item", *(text for n in names for text in (n, "", ""))]]
    grouped += [["", *["1", "2", U] * len(names)], ["Soil", *across]]
    plan = plan_of(*((each, "mg/kg") for each in names))
    for rows in (plain, long, tiers, wide, grouped, turned(plain), turned(long)):
        read = figures(form(written(rows, mark), plan))
        assert read == [(f"{a} {b}", str(each)) for _n, a, b, each in results]


@seeded
@given(languages, marks, names, st.lists(measured, min_size=6, max_size=6))
def test_many_laboratories(words, mark, names, drawn):
    lab, name, value, U = (words[role] for role in ("lab", "measurand", "value", "U"))
    keys = [(code, each) for code in ("A", "L2") for each in names]
    results = {key: (a, b, 2 * u) for key, (a, b, u) in zip(keys, drawn, strict=False)}
    long = [[lab, name, "Replicate", value, words["u"]]]
    long += [[*key, n, own[int(n) - 1], own[2] / 2] for key, own in results.items() for n in "12"]
    across = [[lab, name, f"{value} 1", f"{value} 2", U], *([*k, *v] for k, v in results.items())]
    lines = [[code, *(x for n in names for x in results[code, n])] for code in ("A", "L2")]
    wide = [[lab, *(text for n in names for text in (f"{n} 1", f"{n} 2", f"{U} ({n})"))], *lines]
    grouped = [[lab, *(text for n in names for text in (n, "", ""))]]
    grouped += [["", *["1", "2", U] * len(names)], *lines]
    for rows in (long, across, wide, grouped, turned(long), turned(across), turned(wide)):
        read = read_results(written(rows, mark)).rows
        assert {(r.lab, r.point): (*r.replicates, r.U) for r in read} == results
