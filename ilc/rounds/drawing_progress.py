"""Show how far a slow drawing has come. The page loads again when it is finished."""

from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from ilc.rounds.access import Access
from ilc.rounds.pages import page
from ilc.rounds.render_cache import DRAWING_LANE, Drawing
from jobs.models import Job
from jobs.queue import kinds_in


def progress(request: HttpRequest) -> HttpResponse:
    """Answer `?job=…`, with which a waiting page asks again. The caller has checked access."""
    try:
        job_id = UUID(request.GET["job"])
    except ValueError:
        raise Http404 from None
    job = get_object_or_404(Job, id=job_id, kind__in=kinds_in(DRAWING_LANE))
    if job.status == Job.Status.DONE:
        return HttpResponse(status=204, headers={"HX-Refresh": "true"})
    return render(request, "ilc/drawing.html", {"drawing": job, "asks_at": request.path})


def download_page(
    request: HttpRequest, access: Access, drawing: Drawing, asks_at: str
) -> HttpResponse:
    """Answer a download's `?progress`, with a page that fetches the file once it is drawn."""
    found = drawing.ordered()
    job = found if isinstance(found, Job) else None
    return page(request, access, "download", drawing=job, asks_at=asks_at)
