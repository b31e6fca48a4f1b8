from django import template
from django.db.models import QuerySet

from ilc.proficiency.planning.announced import announced
from ilc.rounds.models import Artefact, Round

register = template.Library()
register.simple_tag(announced)


@register.simple_tag
def artefacts_with_points(round: Round) -> QuerySet[Artefact]:
    return round.artefacts.prefetch_related("points", "replacements")
