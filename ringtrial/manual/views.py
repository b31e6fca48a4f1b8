from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import cache_control

from ringtrial.manual.pages import CONTENTS, pages, pictures
from ringtrial.manual.search import MAX_QUERY, search


def page(request: HttpRequest, page_name: str = CONTENTS) -> HttpResponse:
    if not (shown := pages().get(page_name)):
        raise Http404
    query = request.GET.get("q", "").replace("\0", "").strip()[:MAX_QUERY]
    context = {"page": shown, "query": query, "hits": search(query), "longest": MAX_QUERY}
    return render(request, "manual.html", context)


@cache_control(public=True, max_age=3600)
def picture(request: HttpRequest, picture_name: str) -> FileResponse:
    if not (path := pictures().get(picture_name)):
        raise Http404
    return FileResponse(path.open("rb"), content_type="image/png")
