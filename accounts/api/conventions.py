"""How the API reads numbers, pages lists and words refusals."""

import json
from decimal import Decimal, InvalidOperation
from typing import IO, Any

from django.core.exceptions import ValidationError
from rest_framework import exceptions, pagination, parsers, serializers
from rest_framework.response import Response

MAX_JSON_BYTES = 2 * 2**20


class DecimalJSONParser(parsers.JSONParser):
    """Keep 0.20 as it was sent. NaN and Infinity go on to the field, which names itself."""

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        body = stream.read(MAX_JSON_BYTES + 1)
        if len(body) > MAX_JSON_BYTES:
            raise exceptions.ParseError("The request is larger than the limit of 2 MB.")
        try:
            return json.loads(body, parse_float=Decimal, parse_constant=str)
        except (ValueError, RecursionError, InvalidOperation) as error:
            raise exceptions.ParseError(f"The request is not valid JSON: {error}") from error


class Paging(pagination.PageNumberPagination):
    page_size = 50
    page_size_query_param = "page_size"
    max_page_size = 500


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    # Imported late: DRF's views read the settings that name this module.
    from rest_framework.views import exception_handler

    if isinstance(error, ValidationError):
        error = exceptions.ValidationError(serializers.as_serializer_error(error))
    return exception_handler(error, context)
