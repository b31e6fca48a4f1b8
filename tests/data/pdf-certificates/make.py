"""Make the simulated certificates in this folder: `python tests/data/pdf-certificates/make.py`.

No laboratory issued them, and their figures are made up. Those named writer-* are made by
LibreOffice Writer, whose `soffice` must be on the path, and those named typst-* by typst.

Most are of a hygrometer with these errors and U in %RH: at 10, −0.52 and 1.1; at 50, 0.20 and 1.4;
at 90, 0.95 and 2.0. The decoys are 0.77 in the row for 30 %RH, 0.31 as a serial number, and
12.03 in a date.
"""

import subprocess
import tempfile
from io import BytesIO
from pathlib import Path

import pypdfium2
import typst
from PIL import ImageOps

HERE = Path(__file__).parent
THIN = "\u202f"
POINTS = [
    ("10", "−0.52", "1.1"),
    ("30", "0.77", "1.2"),
    ("50", "0.20", "1.4"),
    ("90", "0.95", "2.0"),
]
FOUND = [(at, f"{n + 3}.10", U) for n, (at, _error, U) in enumerate(POINTS)]
K = "The expanded uncertainty is the standard uncertainty multiplied by the coverage factor k = 2."


def commas(rows):
    return [[cell.replace(".", ",") for cell in row] for row in rows]


def opening(title="Calibration certificate", date="Date of calibration", serial="Serial number"):
    return [
        f"# {title} (simulated)",
        {"rows": [[serial, "0.31"], [date, "12.03.2024"]], "ruled": False},
    ]


def table(header, rows, **more):
    return {"header": header, "rows": rows} | more


ENGLISH = ["Nominal value (%RH)", "Error (%RH)", "Expanded uncertainty (%RH)"]
DOCUMENTS = {
    "down-english": [
        *opening(),
        "# Results",
        table(
            ["Nominal value (%RH)", "Serial number", *ENGLISH[1:], "k", "Date"],
            [[at, "0.31", error, U, "2", "12.03.2024"] for at, error, U in POINTS],
        ),
        K,
    ],
    "across-german": [
        *opening("Kalibrierschein", "Kalibrierdatum", "Seriennummer"),
        "# Messergebnisse",
        table(
            None,
            commas(
                [label, *(row[n] for row in POINTS)]
                for n, label in enumerate(
                    ["Sollwert in % rF", "Abweichung in % rF", "Messunsicherheit in % rF"]
                )
            ),
        ),
        "Angegeben ist die erweiterte Messunsicherheit mit dem Erweiterungsfaktor k = 2.",
    ],
    "plus-minus-french": [
        *opening("Certificat d'étalonnage", "Date d'étalonnage", "Numéro de série"),
        "# Résultats",
        table(
            ["Valeur nominale", "Erreur ± U (k = 2)"],
            commas([f"{at} %HR", f"({error} ± {U}) %HR"] for at, error, U in POINTS),
            ruled=False,
        ),
    ],
    "corrections-swedish": [
        *opening("Kalibreringsbevis", "Kalibreringsdatum", "Serienummer"),
        "# Resultat",
        table(
            ["Referens (%RH)", "Korrektion (%RH)", "Mätosäkerhet (%RH)"],
            commas(
                [["10.08", "+0.52", "±1.1"], ["49.93", "−0.20", "±1.4"], ["90.2", "−0.95", "±2.0"]]
            ),
        ),
    ],
    "found-and-left": [
        *opening(),
        "# As found",
        table(ENGLISH, FOUND),
        "# As left",
        table(ENGLISH, POINTS),
        K,
    ],
    "side-by-side": [
        *opening(),
        "# Results",
        table(
            [ENGLISH[0], *["Error (%RH)", "U (%RH)"] * 2],
            [[*before, *after[1:]] for before, after in zip(FOUND, POINTS, strict=True)],
            tier=[("", 1), ("As found", 2), ("As left", 2)],
        ),
    ],
    "two-pages": [
        *opening(),
        "# Results",
        table(
            ENGLISH,
            [
                next((row for row in POINTS if row[0] == str(at)), (str(at), f"1.{at}", "3.3"))
                for at in range(10, 92, 2)
            ],
            tall=True,
        ),
        K,
    ],
    "rising-falling": [
        *opening(),
        "# Results",
        table(ENGLISH, [*POINTS, ("50", "0.64", "1.5"), ("10", "−0.08", "1.3")]),
    ],
    # A multimeter, with 3.1 and 6.0 µV/V at 10 V, and −12 and 8.0 µV/V at 1000 V.
    "volts-spanish": [
        *opening("Certificado de calibración", "Fecha de calibración", "Número de serie"),
        "# Resultados",
        table(
            ["Valor nominal", "Error", "U (k = 2)"],
            [
                ["10 V", f"0,000{THIN}031 V", f"0,000{THIN}060 V"],
                [f"1{THIN}000 V", "−12 mV", "8,0 × 10^−3^ V"],
            ],
        ),
    ],
    "analytes": [
        "# Certificate of analysis (simulated)",
        table(
            ["Analyte", "Result", "U (k = 2)", "Unit"],
            [
                ["Lead", "41.2", "4.0", "mg/kg"],
                ["Cadmium", "520", "60", "µg/kg"],
                ["Mercury", "< 0.05", "–", "mg/kg"],
            ],
        ),
    ],
}


def as_html(parts):
    def cells(row, tag):
        texts = [
            "{}<sup>{}</sup>{}".format(*c.split("^")) if "^" in c else c.replace("<", "&lt;")
            for c in row
        ]
        align = "right" if tag == "td" else "center"
        return "<tr>" + "".join(f'<{tag} align="{align}">{c}</{tag}>' for c in texts) + "</tr>"

    html = ['<meta charset="utf-8"><body style="font-family: DejaVu Sans; font-size: 10pt">']
    for part in parts:
        if isinstance(part, str):
            html.append(f"<h3>{part[2:]}</h3>" if part[0] == "#" else f"<p><br>{part}</p>")
            continue
        tier = "".join(f'<th colspan="{n}">{text}</th>' for text, n in part.get("tier", []))
        head = (
            (tier and f"<tr>{tier}</tr>") + cells(part["header"], "th")
            if part.get("header")
            else ""
        )
        border, padding = int(part.get("ruled", True)), 6 if part.get("tall") else 3
        html.append(
            f'<table width="100%" border="{border}" cellspacing="0" cellpadding="{padding}">'
        )
        html.append(head + "".join(cells(row, "td") for row in part["rows"]) + "</table>")
    return "\n".join(html)


def as_typst(parts):
    def cells(row):
        marked = [
            '[#"{}"#super(typographic: false)[{}]#"{}"]'.format(*c.split("^"))
            if "^" in c
            else f'"{c}"'
            for c in row
        ]
        return ", ".join(marked)

    source = ['#set page(numbering: "1 / 1")\n#set document(date: none)']
    for part in parts:
        if isinstance(part, str):
            source.append(f"== {part[2:]}" if part[0] == "#" else f'#"{part}"')
            continue
        tier = "".join(
            f'table.cell(colspan: {n}, align: center, "{t}"), ' for t, n in part.get("tier", [])
        )
        head = f"table.header({tier}{cells(part['header'])}), " if part.get("header") else ""
        stroke = "0.5pt" if part.get("ruled", True) else "none"
        body = ", ".join(map(cells, part["rows"]))
        source.append(
            f"#table(columns: {len(part['rows'][0])}, stroke: {stroke}, "
            f"inset: {7 if part.get('tall') else 5}pt, {head}{body})"
        )
    return "\n\n".join(source).encode()


def main():
    with tempfile.TemporaryDirectory() as folder:
        pages = []
        for name, parts in DOCUMENTS.items():
            (HERE / f"typst-{name}.pdf").write_bytes(typst.compile(as_typst(parts)))
            pages.append(Path(folder, f"writer-{name}.html"))
            pages[-1].write_text(as_html(parts), encoding="utf-8")
        profile = f"-env:UserInstallation={Path(folder, 'profile').as_uri()}"
        options = [
            "--headless",
            "--infilter=HTML (StarWriter)",
            "--convert-to",
            "pdf:writer_pdf_Export",
        ]
        subprocess.run(["soffice", profile, *options, "--outdir", HERE, *pages], check=True)
    page = pypdfium2.PdfDocument(HERE / "typst-down-english.pdf")[0]
    scan = ImageOps.grayscale(page.render(scale=1.5).to_pil()).convert("1", dither=None)
    scan.save(file := BytesIO(), "PDF", resolution=108)
    (HERE / "scan.pdf").write_bytes(file.getvalue())


if __name__ == "__main__":
    main()
