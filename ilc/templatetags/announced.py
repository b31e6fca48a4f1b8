from django import template

from ilc.proficiency.planning.announced import announced

register = template.Library()
register.simple_tag(announced)
