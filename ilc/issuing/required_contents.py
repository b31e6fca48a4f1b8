"""What a report would lack of the contents that ISO/IEC 17043, 7.4.3, lists.

Only what rests on the provider's entries can be lacking. The rest is always printed.
"""

import re

from django.utils.translation import gettext as _

from ilc.core.observations import CALIBRATIONS
from ilc.core.report_snapshot import ReportSnapshot
from ilc.issuing.checklist import Line, Remedy, Subject
from ilc.models.rounds import Round


def lacking_contents(round: Round, snapshot: ReportSnapshot) -> list[Line]:
    evaluation, inputs = snapshot.evaluation, snapshot.evaluation.inputs
    given = [each for each in inputs.observations if not each.code]
    is_studied = any(each.homogeneity or each.stability for each in evaluation.measurands)
    has_own_words = bool(snapshot.writing.sections or snapshot.annexes)
    own = [f"{each.title} {each.text}" for each in snapshot.writing.sections]
    own += [each.title for each in snapshot.annexes]
    is_told = any(re.search("homogene|stabil", each, re.IGNORECASE) for each in own)
    is_watched = round.has_schedule or any(each.role in CALIBRATIONS for each in given)
    asks = _("ISO/IEC 17043 asks for that in a report.")
    cases = [
        (
            not (is_studied or is_watched or is_told),
            Remedy.TEXT,
            _("Nothing says how the items’ homogeneity and stability were assessed."),
        ),
        (
            given and not (snapshot.texts.traceability or all(x.certificate for x in given)),
            Remedy.TEXT,
            _("Nothing says how the reference values are traceable."),
        ),
        (
            not all(x.description or x.make or x.model for x in inputs.plan.artefacts)
            and not has_own_words,
            Remedy.TEXT,
            _("An item has only its name, and no description. A section of your own can give one."),
        ),
    ]
    found = [
        Line(Subject.CONTENT, remedy, f"{text} {asks}")
        for is_lacking, remedy, text in cases
        if is_lacking and not snapshot.is_imported
    ]
    if round.provider.accreditation_number and not snapshot.accreditation:
        text = _(
            "The report will have no accreditation number or mark. For those, the round must be "
            "ticked as within the accredited scope, and the provider must name its "
            "accreditation body."
        )
        found.append(Line(Subject.CONTENT, Remedy.TEXT, text))
    return found
