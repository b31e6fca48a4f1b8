"""The sections of every report, in order. One that has nothing to say is empty, and dropped."""

from documents.blocks import Section
from documents.i18n import gettext as _
from ilc.core.outline import in_order
from ilc.core.report_snapshot import ReportSnapshot
from ilc.evaluation.formatting import Measurands, is_veiled
from ilc.reports.sections import (
    advice,
    bibliography,
    changes,
    conduct,
    confidentiality,
    equivalence,
    form,
    groups,
    loops,
    method,
    precision,
    provider,
    references,
    results,
    setting,
    stability,
    summary,
    traceability,
)
from ilc.reports.sections.written import own_sections
from ilc.studies import section as studies


def built_in(snapshot: ReportSnapshot, measurands: Measurands, own_code: str) -> dict[str, Section]:
    """Give each section under its key, which `outline.built_in_sections` must have too."""
    evaluation, inputs = snapshot.evaluation, snapshot.evaluation.inputs
    # For the sections that print results, which the disclosure may not allow.
    disclosed = [] if is_veiled(evaluation) else measurands
    graphs = equivalence.opening_graphs(measurands, own_code)
    return {
        "graph": Section(_("Graph of equivalence"), graphs),
        "summary": summary.section(snapshot, measurands),
        "purpose": setting.purpose(snapshot),
        "standards": provider.standards(snapshot),
        "external": provider.external(snapshot),
        "advisory_group": setting.advisory_group(snapshot),
        "laboratories": setting.laboratories(snapshot),
        "pilot": conduct.pilot(snapshot),
        "confidentiality": confidentiality.section(snapshot, measurands),
        "items": setting.artefacts(snapshot),
        "instructions": setting.instructions(snapshot),
        "schedule": setting.schedule(snapshot),
        "loops": loops.section(snapshot),
        "traceability": traceability.section(snapshot, measurands),
        "studies": studies.section(measurands),
        "stability": stability.section(evaluation, measurands),
        "method": method.section(evaluation, measurands),
        "reference_values": references.values(evaluation, measurands),
        "reference_check": references.check(evaluation, measurands),
        "results": results.results(evaluation, measurands, own_code),
        "youden": results.youden_plots(disclosed, own_code),
        "groups": groups.section(disclosed),
        "precision": precision.section(disclosed, own_code),
        "equivalence": equivalence.section(measurands, own_code),
        "weak_power": advice.weak_results(evaluation, measurands),
        "certificates": setting.certificates(snapshot),
        "checks": conduct.checks(snapshot),
        "preliminaries": conduct.preliminary_reports(snapshot),
        "changes": changes.section(snapshot),
        "conclusions": advice.conclusions(snapshot, measurands),
        "appeals": provider.appeals(snapshot),
        "checking": setting.checking(snapshot),
        "bibliography": Section("", []),  # filled from the sections that are shown
        "form": Section("", []) if snapshot.is_imported else form.reporting_form(inputs.plan),
    }


def sections(snapshot: ReportSnapshot, measurands: Measurands, own_code: str) -> list[Section]:
    """Give the sections that the provider shows, in its order."""
    usual, own = built_in(snapshot, measurands, own_code), own_sections(snapshot)
    every, writing = usual | own, snapshot.writing
    every["bibliography"] = bibliography.section(
        section for key, section in every.items() if key not in writing.hidden
    )
    return [every[key] for key in in_order(writing.order, usual, own) if key not in writing.hidden]
