"""How the API reads JSON, pages lists and words refusals."""

import json
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from typing import IO, Any

from django.core.exceptions import SuspiciousOperation, ValidationError
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions, negotiation, pagination, parsers, serializers
from rest_framework.response import Response
from rest_framework.settings import api_settings

from documents.models import NotRetrieved, NotStored
from documents.values import quoted
from web.request_limits import limit_passed

MAX_JSON_BYTES = 2 * 2**20
MAX_FAULTS = 100


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    made = dict(pairs)
    if len(made) < len(pairs):
        key = Counter(key for key, _value in pairs).most_common(1)[0][0]
        raise ValueError(_("the key %(key)s is there twice") % {"key": ascii(key[:60])})
    return made


class DecimalJSONParser(parsers.JSONParser):
    """Keep 0.20 as it was sent. NaN and Infinity go on to the field, which names itself."""

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        body = stream.read(MAX_JSON_BYTES + 1)
        if len(body) > MAX_JSON_BYTES:
            raise exceptions.ParseError(_("The request is larger than the limit of 2 MB."))
        try:
            data = json.loads(
                body, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_object
            )
            # JSON can spell half a surrogate pair, which no database or response can hold.
            json.dumps(data, default=str, ensure_ascii=False).encode()
        except InvalidOperation as error:
            raise exceptions.ParseError(_("A number in the request is out of range.")) from error
        except (ValueError, RecursionError) as error:
            message = _("The request is not valid JSON: %(cause)s") % {"cause": error}
            raise exceptions.ParseError(message) from error
        return data


class OneFormat(negotiation.DefaultContentNegotiation):
    """An address has one format, so asking for a PDF with `Accept` is not refused."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Paging(pagination.PageNumberPagination):
    page_size = 50
    page_size_query_param = "page_size"
    max_page_size = 500

    def paginate_queryset(self, queryset: Any, request: Any, view: Any = None) -> Any:
        if isinstance(queryset, QuerySet):
            # Rows that tie could otherwise change places between two pages.
            order = queryset.query.order_by or queryset.model._meta.ordering or []
            queryset = queryset.order_by(*order, "pk")
        return super().paginate_queryset(queryset, request, view)

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": "string", "format": "uri", "nullable": True}
        keys = {"count": {"type": "integer"}, "next": link, "previous": link, "results": schema}
        return {"type": "object", "required": list(keys), "properties": keys}


def _faults(detail: Any, place: str = "") -> Iterator[tuple[str, str]]:
    """Flatten nested errors into (place, message), with places such as `results[2].U`."""
    if isinstance(detail, str):
        yield place, str(detail)
        return
    for key, inner in detail.items() if isinstance(detail, dict) else enumerate(detail):
        if isinstance(key, int):
            yield from _faults(inner, place if isinstance(inner, str) else f"{place}[{key}]")
        elif key == api_settings.NON_FIELD_ERRORS_KEY:
            yield from _faults(inner, place)
        else:
            yield from _faults(inner, f"{place}.{key}" if place else key)


def _refusal(detail: Any) -> dict[str, Any]:
    faults = list(_faults(detail))[:MAX_FAULTS]
    fields: dict[str, list[str]] = {}
    for place, message in faults:
        if place:
            fields.setdefault(place, []).append(message)
    sentences = [f"{place}: {message}" if place else message for place, message in faults]
    return {"detail": " ".join(sentences), "fields": fields}


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    # Imported late: DRF's views read the settings that name this module.
    from rest_framework.views import exception_handler

    if isinstance(error, NotStored | NotRetrieved):
        return Response({"detail": str(error)}, status=503)
    if isinstance(error, Http404):
        # Django's own wording would tell a hidden round from one that does not exist.
        error = exceptions.NotFound()
    elif isinstance(error, ValidationError):
        error = exceptions.ValidationError(serializers.as_serializer_error(error))
    elif isinstance(error, SuspiciousOperation):
        error = exceptions.ParseError(limit_passed(error) or _("The request cannot be read."))
    response = exception_handler(error, context)
    if response is not None and response.status_code == 400:
        response.data = _refusal(getattr(error, "detail", ""))
    return response


@csrf_exempt
def no_such_address(request: HttpRequest, rest: str) -> JsonResponse:
    """Answer in JSON. A redirect to the closing slash would turn a script's POST into a GET."""
    message = _("The API has no address %(address)s. Check its ids and its closing slash.")
    return JsonResponse({"detail": message % {"address": quoted(rest)}}, status=404)
