from django import template

from ilc.enrolment.disclosure.wording import in_effect, statement
from ilc.enrolment.pilot import pilot_statement
from ilc.planning.announced import announced
from ilc.planning.wording import nouns

register = template.Library()
register.simple_tag(announced)
register.simple_tag(nouns)
register.simple_tag(pilot_statement)
register.simple_tag(statement, name="disclosure_statement")
register.simple_tag(in_effect, name="disclosure_in_effect")
