"""The order of the sections in the report of a round with measurands."""

from documents.blocks import Section
from ilc.core.format1.conversion import upgraded
from ilc.core.format1.measurand_snapshot import Scheme
from ilc.core.format1.report import ReportSnapshot
from ilc.evaluation.formatting import shown_measurands
from ilc.reports.content import findings, setting
from ilc.reports.sections import equivalence, groups, method, precision, results
from ilc.reports.sections.findings import advice, summary
from ilc.reports.sections.phrases import Measurands
from ilc.reports.sections.setting import confidentiality, items, traceability
from ilc.studies import section as studies


def sections(
    snapshot: ReportSnapshot, scheme: Scheme, measurands: Measurands, own_code: str
) -> list[Section]:
    evaluation = snapshot.evaluation
    return [
        summary(snapshot, measurands),
        setting.purpose(snapshot),
        setting.advisory_group(snapshot),
        setting.laboratories(snapshot),
        confidentiality(snapshot, measurands),
        items(evaluation.inputs.plan),
        setting.instructions(snapshot),
        setting.schedule(snapshot),
        traceability(snapshot, measurands),
        studies.section(shown_measurands(upgraded(evaluation)).values()),
        method.section(evaluation, scheme, measurands),
        results.assigned_values(measurands),
        results.results(evaluation, measurands, own_code),
        results.youden_plots(measurands, own_code),
        groups.section(measurands),
        precision.section(measurands, own_code),
        equivalence.section(measurands, own_code),
        findings.changes(snapshot),
        findings.conclusions(snapshot, advice(scheme, measurands)),
    ]
