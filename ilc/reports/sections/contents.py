"""The sections of every report, in order. One that has nothing to say is empty, and dropped."""

from documents.blocks import Section
from documents.i18n import gettext as _
from ilc.core.report_snapshot import ReportSnapshot
from ilc.evaluation.formatting import Measurands, is_veiled
from ilc.reports.sections import (
    advice,
    changes,
    conduct,
    confidentiality,
    equivalence,
    form,
    groups,
    loops,
    method,
    precision,
    references,
    results,
    setting,
    summary,
    traceability,
)
from ilc.studies import section as studies


def sections(snapshot: ReportSnapshot, measurands: Measurands, own_code: str) -> list[Section]:
    evaluation, inputs = snapshot.evaluation, snapshot.evaluation.inputs
    # For the sections that print results, which the disclosure may not allow.
    disclosed = [] if is_veiled(evaluation) else measurands
    return [
        Section(_("Graph of equivalence"), equivalence.opening_graphs(measurands, own_code)),
        summary.section(snapshot, measurands),
        setting.purpose(snapshot),
        setting.advisory_group(snapshot),
        setting.laboratories(snapshot),
        conduct.pilot(snapshot),
        confidentiality.section(snapshot, measurands),
        setting.artefacts(snapshot),
        setting.instructions(snapshot),
        setting.schedule(snapshot),
        loops.section(snapshot),
        traceability.section(snapshot, measurands),
        studies.section(measurands),
        method.section(evaluation, measurands),
        references.values(evaluation, measurands),
        references.check(evaluation, measurands),
        results.results(evaluation, measurands, own_code),
        results.youden_plots(disclosed, own_code),
        groups.section(disclosed),
        precision.section(disclosed, own_code),
        equivalence.section(measurands, own_code),
        advice.weak_results(evaluation, measurands),
        setting.certificates(snapshot),
        conduct.checks(snapshot),
        conduct.preliminary_reports(snapshot),
        changes.section(snapshot),
        advice.conclusions(snapshot, measurands),
        setting.checking(snapshot),
        *([] if snapshot.is_imported else [form.reporting_form(inputs.plan)]),
    ]
