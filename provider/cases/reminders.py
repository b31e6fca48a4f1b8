"""One reminder in the last week before a case's deadline, and one after it."""

from datetime import timedelta

from django.db import transaction

from accounts.mail import notify
from provider.cases.history import conductors
from provider.models.cases import Case
from web.links import site_link

NOTICE = timedelta(days=7)


def remind_of_cases() -> None:
    """Send what is owed. Running it again, or in several processes at once, sends nothing twice."""
    for case in Case.objects.filter(status=Case.Status.OPEN).select_related("round", "provider"):
        since = case.due + timedelta(days=1) if case.is_overdue else case.due - NOTICE
        if case.today < since:
            continue
        with transaction.atomic():
            owed = Case.objects.filter(id=case.id).exclude(reminded_on__gte=since)
            if owed.update(reminded_on=case.today):
                link = site_link("provider:case", case.id)
                notify(conductors(case), "case_reminder", None, case.provider, case=case, link=link)
