"""Turn plain functions into API views. One declaration checks, answers and documents each.

A request is judged in this order: who asks (401), what they reach (404, 403), its query and body
(400). So a refusal never depends on the body, and no function runs on unchecked input.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.http import HttpResponseBase, QueryDict
from django.urls import URLPattern, path
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import parsers, permissions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from web.api.conventions import DecimalJSONParser, OneFormat, Paging
from web.api.fields import Input, Output
from web.rate_limits import declared_on, limited

Arguments = dict[str, Any]
Guard = Callable[..., Arguments]


def signed_in(request: Request, **ids: Any) -> Arguments:
    return {"user": request.user, **ids}


def anyone(request: Request, **ids: Any) -> Arguments:
    return ids


class PageQuery(Input):
    page = serializers.IntegerField(required=False, min_value=1)
    page_size = serializers.IntegerField(
        required=False,
        min_value=1,
        max_value=Paging.max_page_size,
        help_text=f"{Paging.page_size} unless given.",
    )


class ErrorSerializer(Output):
    detail = serializers.CharField()


class BadRequestSerializer(ErrorSerializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        by_place = serializers.DictField(
            child=serializers.ListField(child=serializers.CharField()),
            help_text="Messages by place, such as `results[2].U`. Empty if no field is at fault.",
        )
        return {**super().get_fields(), "fields": by_place}


_REFUSALS = {
    400: "Bad input, or not possible at the round's stage.",
    401: "The token is missing, unknown, revoked or expired.",
    403: "Your role does not include this.",
    404: "There is no such thing, or it is not yours to see.",
    409: "The file is not ready.",
    415: "The body is not of the media type that this takes.",
    429: "Too many requests of this kind. Nothing was changed: wait, and send it again.",
    503: "The site cannot reach or store its records just now. Try again later.",
}
_RETRY_AFTER = OpenApiParameter(
    "Retry-After", int, "header", required=True, description="Seconds to wait.", response=[429]
)


def _tag_of(module: str) -> str:
    """Name an operation's group in the schema: its package, unless `API_TAGS` gives another."""
    package = module.rpartition(".")[0]
    tags = settings.API_TAGS
    return tags.get(module) or tags.get(package) or package.rpartition(".")[2]


@dataclass(frozen=True)
class Operation:
    handle: Callable[..., Any]
    guard: Guard  # refuses the request, or gives the function's first arguments
    takes: type[Input] | None = None  # passed on, checked, as `body`
    gives: type[Output] | str | None = None  # a media type, for a file
    status: int = 200
    paged: bool = False
    filters: type[Input] | None = None  # passed on, checked, as `filters`
    is_upload: bool = False
    is_open: bool = False  # to visitors
    may_be_unready: bool = False

    def _body(self, request: Request) -> Any:
        # No body at all can arrive as an empty form, in which every tick box would count as off.
        is_empty = request.data is None or request.data == QueryDict()
        serializer = (self.takes or Input)(data={} if is_empty else request.data)
        if request.method == "PATCH":
            # Not `partial`, which would let the rows of a nested list be incomplete too.
            for field in serializer.fields.values():
                field.required = False
        serializer.is_valid(raise_exception=True)
        return serializer.validated_data

    def run(self, request: Request, **ids: Any) -> HttpResponseBase:
        arguments = self.guard(request, **ids)
        query = (self.filters or (PageQuery if self.paged else Input))(data=request.query_params)
        query.is_valid(raise_exception=True)
        if self.filters:
            arguments["filters"] = query.validated_data
        if request.method not in permissions.SAFE_METHODS:
            body = self._body(request)
            arguments |= {"body": body} if self.takes else {}
        result = self.handle(**arguments)
        if isinstance(self.gives, str):
            return result
        if self.gives is None:
            return Response(status=204)
        if not self.paged:
            return Response(self.gives(result).data, self.status)
        paging = Paging()
        rows = paging.paginate_queryset(result, request)
        return paging.get_paginated_response(self.gives(rows, many=True).data)

    def _responses(self, method: str) -> dict[Any, Any]:
        responses: dict[Any, Any]
        if isinstance(self.gives, str):
            responses = {(200, self.gives): bytes}
        elif self.gives is None:
            responses = {204: None}
        else:
            responses = {self.status: self.gives(many=True) if self.paged else self.gives}
        left_out = {403: self.is_open, 409: not self.may_be_unready, 415: method == "get"}
        for status, meaning in _REFUSALS.items():
            if not left_out.get(status):
                shape = BadRequestSerializer if status == 400 else ErrorSerializer
                responses[status] = OpenApiResponse(shape, meaning)
        return responses

    def as_method(self, method: str) -> Callable[..., HttpResponseBase]:
        def answer(view: APIView, request: Request, **ids: Any) -> HttpResponseBase:
            return self.run(request, **ids)

        summary, _, description = (inspect.getdoc(self.handle) or "").partition("\n")
        return extend_schema(
            operation_id=self.handle.__name__,
            summary=summary.removesuffix("."),
            description=description.strip(),
            tags=[_tag_of(self.handle.__module__)],
            parameters=[
                *([self.filters or PageQuery] if self.paged or self.filters else []),
                _RETRY_AFTER,
            ],
            request=self.takes,
            responses=self._responses(method),
        )(answer)


def operation(guard: Guard = signed_in, **how: Any) -> Callable[[Callable[..., Any]], Operation]:
    """Declare an operation. Its function's name and docstring go into the schema."""
    return lambda handle: Operation(handle, guard, **how)


class _View(APIView):
    operations: dict[str, Operation]
    content_negotiation_class: Any = OneFormat
    pagination_class = Paging  # read by the schema

    def get_permissions(self) -> list[permissions.BasePermission]:
        method = str(self.request.method).lower()
        asked = self.operations.get("get" if method == "head" else method)
        of_the_site: list[Any] = [*super().get_permissions()]
        if not (asked and asked.is_open):
            return of_the_site
        others = [p for p in of_the_site if not isinstance(p, permissions.IsAuthenticated)]
        return [permissions.AllowAny(), *others]


def route(address: str, name: str, **operations: Operation) -> URLPattern:
    """Serve operations, given by HTTP method, at one address."""
    uploads = any(each.is_upload for each in operations.values())
    members = {
        "operations": operations,
        "http_method_names": [*operations, *(["head"] if "get" in operations else [])],
        "parser_classes": [parsers.MultiPartParser if uploads else DecimalJSONParser],
        **{method: each.as_method(method) for method, each in operations.items()},
    }
    view: Any = type(name.title().replace("-", ""), (_View,), members)
    limit = next(filter(None, (declared_on(each.handle) for each in operations.values())), None)
    return path(address, limited(limit)(view.as_view()) if limit else view.as_view(), name=name)


def close_requests(result: dict[str, Any], **_context: Any) -> dict[str, Any]:
    """Let the schema say that a request may hold no other keys than those listed."""
    for name, schema in result["components"]["schemas"].items():
        if name.endswith("Request"):
            schema["additionalProperties"] = False
    return result
