from django import template
from django.db.models import QuerySet

from ilc.models.rounds import Artefact, Round
from ilc.planning.announced import announced

register = template.Library()
register.simple_tag(announced)


@register.simple_tag
def artefacts_with_points(round: Round) -> QuerySet[Artefact]:
    return round.artefacts.prefetch_related("measurands", "replacements")
