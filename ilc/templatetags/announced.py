from django import template

from ilc.planning.announced import announced
from ilc.planning.wording import nouns

register = template.Library()
register.simple_tag(announced)
register.simple_tag(nouns)
