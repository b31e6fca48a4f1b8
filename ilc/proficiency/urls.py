from ilc.proficiency.deciding import urls as deciding
from ilc.proficiency.given import urls as given
from ilc.proficiency.planning import urls as planning
from ilc.proficiency.results import urls as results
from ilc.proficiency.studies import urls as studies

_SUBJECTS = (planning, results, given, studies, deciding)
round_pages = [route for each in _SUBJECTS for route in each.round_pages]
round_api = [route for each in _SUBJECTS for route in each.round_api]
