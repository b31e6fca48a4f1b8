"""`ringtrial verify`: recompute a report from its evidence bundle."""

from argparse import ArgumentParser, Namespace

from documents.problems import Refused
from ilc.evidence.bundle import MAX_BUNDLE_BYTES, PDF, Bundle, checksum, read_bundle
from ilc.evidence.verify import verify
from ringtrial.commands._files import print_json, print_table, read_file, refuse, warn

_LIMIT = (
    "This shows that the bundle agrees with itself, not who made it. The provider's site tells "
    "whether it issued a file with one of these checksums, and whether the report still stands."
)
_PARTLY = (
    "Partly verified. {report}: {scores} scores and the tables follow from the inputs. Nothing "
    "was found wrong, but the PDF was not compared."
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("bundle", metavar="BUNDLE.zip", help="a report's evidence bundle")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.epilog = (
        "Exits with 0 if all agrees, with 1 if anything differs, with 2 if the file cannot be "
        "read as a bundle, and with 3 if the PDF cannot be compared for lack of its fonts."
    )


def _facts(bundle: Bundle, data: bytes) -> dict[str, object]:
    report = bundle.stated
    # Formats 1 and 2 keep points apart from measurands.
    evaluated = [*getattr(report.evaluation, "points", []), *report.evaluation.measurands]
    return {
        "report": report.identifier,
        "software": report.evaluation.software,
        "complete": bundle.manifest.complete,
        "scores": sum(bool(score.verdict) for each in evaluated for score in each.scores),
        "pdf_sha256": checksum(bundle.parts[PDF]),
        "bundle_sha256": checksum(data),
    }


def _print_passed(facts: dict[str, object]) -> None:
    rows = {
        "Verified": "{report}: {scores} scores, the PDF and the tables follow from the inputs.",
        "Evaluated by": "Ringtrial {software}",
        "PDF SHA-256": "{pdf_sha256}",
        "Bundle SHA-256": "{bundle_sha256}",
    }
    print_table([(name, text.format(**facts)) for name, text in rows.items()])
    print(f"\n{_LIMIT}")


def run(arguments: Namespace) -> int:
    try:
        bundle = read_bundle(data := read_file(arguments.bundle, MAX_BUNDLE_BYTES))
    except Refused as refusal:
        return refuse(arguments.bundle, refusal.problems)
    findings, facts = verify(bundle), _facts(bundle, data)
    warn(findings.warnings)
    if arguments.json:
        is_verified = not (findings.faults or findings.is_partial)
        print_json({"verified": is_verified, **facts, **vars(findings)})
    elif findings.faults:
        refuse(arguments.bundle, ["NOT verified.", *findings.faults])
    elif findings.is_partial:
        print(_PARTLY.format(**facts))
    else:
        _print_passed(facts)
    return 1 if findings.faults else 3 if findings.is_partial else 0
