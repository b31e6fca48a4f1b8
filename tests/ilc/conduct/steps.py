"""What the tests of the pilot, the disclosure and check requests share."""

from django.core import mail

from accounts.mail import body_of
from documents.blocks import Paragraph, Table, walk
from ilc.enrolment.disclosure.actions import answer_proposal, choose_disclosure
from ilc.reports.document import compose
from jobs.models import Job


def mails_to(person):
    jobs = Job.objects.filter(kind="accounts.send_mail", subject=person.user.email)
    texts = [
        each.subject + "\n" + each.body for each in mail.outbox if person.user.email in each.to
    ]
    texts += [job.payload["title"] + "\n" + body_of(job) for job in jobs.filter(status="queued")]
    return "\n".join(texts)


def widen(scene, disclosure):
    proposal = choose_disclosure(scene.staff, disclosure)
    for person in scene.laboratories:
        answer_proposal(person.on(scene.round), proposal, person.participation, True)


def printed(snapshot, title):
    """Give a section's paragraphs as one text, and the rows of its tables."""
    found = [each for each in compose(snapshot).sections if each.title == title]
    blocks = list(walk(found))
    text = " ".join(str(each.text) for each in blocks if isinstance(each, Paragraph))
    tables = [each for each in blocks if isinstance(each, Table)]
    return text, [[cell.text for cell in row.cells] for each in tables for row in each.rows]
