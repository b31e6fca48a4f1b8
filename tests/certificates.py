"""Simulated certificates."""

from io import BytesIO
from pathlib import Path

from pypdf import PdfWriter


def pdf(**encryption):
    writer = PdfWriter()
    writer.add_blank_page(595, 842)
    if encryption:
        writer.encrypt(algorithm="AES-256", **encryption)
    writer.write(file := BytesIO())
    return file.getvalue()


def printed_pdf(name="typst-down-english"):
    return (Path(__file__).parent / "data" / "pdf-certificates" / f"{name}.pdf").read_bytes()


def _quantity(kind, values, unit, U=""):
    uncertainty = (
        f"<si:expandedUncXMLList><si:uncertaintyXMLList>{U}</si:uncertaintyXMLList>"
        "<si:coverageFactorXMLList>2</si:coverageFactorXMLList></si:expandedUncXMLList>"
    )
    return (
        f'<quantity refType="basic_{kind}"><si:realListXMLList>'
        f"<si:valueXMLList>{values}</si:valueXMLList><si:unitXMLList>{unit}</si:unitXMLList>"
        f"{uncertainty if U else ''}</si:realListXMLList></quantity>"
    )


def dcc(
    at="10 50",
    errors="0.20 0.90",
    U="1.40 2.00",
    unit=r"\percent",
    kind="measurementError",
    serial="S-1",
):
    return (
        '<digitalCalibrationCertificate xmlns="https://ptb.de/dcc" xmlns:si="https://ptb.de/si">'
        "<administrativeData><coreData><uniqueIdentifier>SIM-1</uniqueIdentifier>"
        "<endPerformanceDate>2024-09-10</endPerformanceDate></coreData>"
        f"<items><item><identifications><identification><value>{serial}</value>"
        "</identification></identifications></item></items></administrativeData>"
        "<measurementResults><measurementResult><results><result><data><list>"
        f"{_quantity('referenceValue', at, unit)}{_quantity(kind, errors, unit, U)}"
        "</list></data></result></results></measurementResult></measurementResults>"
        "</digitalCalibrationCertificate>"
    ).encode()
