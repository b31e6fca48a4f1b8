"""A report's built-in sections: their usual order, and which of them a provider may hide."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from documents.i18n import gettext as _

APPENDIX = "form"  # stays last
HIDDEN_AT_FIRST = [APPENDIX]
BEFORE_OWN_SECTIONS = "conclusions"  # what an own section follows, unless it is told otherwise


class BuiltIn(NamedTuple):
    title: str
    kept_because: str = ""  # without a reason, it can be hidden


def built_in_sections() -> dict[str, BuiltIn]:
    """List the sections in the order of `contents.built_in`. Keys are stored, so none changes."""

    def required(what: str) -> str:
        return _("ISO/IEC 17043, 7.4.3, asks for %(what)s.") % {"what": what}

    def misleading(what: str) -> str:
        return _("Without it, readers would not learn %(what)s.") % {"what": what}

    design = required(_("the design and implementation of the scheme"))
    stability = required(_("the assessment of homogeneity and stability"))
    return {
        "graph": BuiltIn(_("Graph of equivalence"), required(_("graphs of the results"))),
        "summary": BuiltIn(_("Summary"), required(_("comments on the participants’ performance"))),
        "purpose": BuiltIn(_("Purpose")),
        "standards": BuiltIn(_("Standards")),
        "external": BuiltIn(
            _("Work by external providers"), required(_("the work of external providers"))
        ),
        "advisory_group": BuiltIn(_("Advisory group")),
        "laboratories": BuiltIn(_("Participating laboratories")),
        "pilot": BuiltIn(_("Pilot laboratory"), misleading(_("what the pilot could see"))),
        "confidentiality": BuiltIn(
            _("Confidentiality or disclosure"),
            required(_("the extent to which results are confidential")),
        ),
        "items": BuiltIn(_("Artefacts or items"), required(_("a description of the items"))),
        "instructions": BuiltIn(_("Conditions and instructions"), design),
        "schedule": BuiltIn(_("Schedule"), design),
        "loops": BuiltIn(_("Circulation or loops"), design),
        "traceability": BuiltIn(
            _("Traceability"), required(_("the traceability of the assigned values"))
        ),
        "studies": BuiltIn(_("Homogeneity and stability"), stability),
        "stability": BuiltIn(_("Stability"), stability),
        "method": BuiltIn(_("Method"), required(_("the statistical procedures"))),
        "reference_values": BuiltIn(
            _("Reference values"), required(_("the assigned values and their uncertainties"))
        ),
        "reference_check": BuiltIn(
            _("Check of the reference values"), misleading(_("whether the announced check held"))
        ),
        "results": BuiltIn(_("Results"), required(_("the participants’ results and scores"))),
        "youden": BuiltIn(_("Paired items")),
        "groups": BuiltIn(_("Results by method"), required(_("a summary for each method used"))),
        "precision": BuiltIn(_("Precision")),
        "equivalence": BuiltIn(
            _("Degrees of equivalence"), required(_("the participants’ results and scores"))
        ),
        "weak_power": BuiltIn(
            _("Results of weak power"), misleading(_("which passes confirm little"))
        ),
        "certificates": BuiltIn(_("Comments on the certificates")),
        "checks": BuiltIn(
            _("Requests to check results"), misleading(_("who was asked to look again"))
        ),
        "preliminaries": BuiltIn(
            _("Preliminary reports"), misleading(_("that reference values were known early"))
        ),
        "changes": BuiltIn(_("Changes"), misleading(_("what changed since the last report"))),
        "conclusions": BuiltIn(
            _("Conclusions"), required(_("recommendations, and advice on reading the scores"))
        ),
        "appeals": BuiltIn(_("Appeals and complaints")),
        "checking": BuiltIn(_("Checking this report")),
        "bibliography": BuiltIn(_("References")),
        APPENDIX: BuiltIn(_("Appendix: the blank reporting form")),
    }


def in_order(saved: Sequence[str], built_in: Iterable[str], own: Iterable[str] = ()) -> list[str]:
    """Order the keys as saved. One that the saved order lacks follows its usual neighbour.

    >>> in_order(["c", "mine", "gone", "a"], ["a", "b", "c"], ["mine"])
    ['c', 'mine', 'a', 'b']
    """
    usual = [*built_in, *own]
    order = [key for key in dict.fromkeys(saved) if key in usual]
    for n, key in enumerate(usual):
        if key not in order:
            order.insert(order.index(usual[n - 1]) + 1 if n else 0, key)
    return sorted(order, key=lambda key: key == APPENDIX)


def moved(order: Sequence[str], key: str, after: str) -> list[str]:
    """Put a key straight after another, or with none first."""
    if key == after:
        return list(order)
    rest = [each for each in order if each != key]
    rest.insert(rest.index(after) + 1 if after else 0, key)
    return rest
