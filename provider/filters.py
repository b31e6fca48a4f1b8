"""The filters above a provider's lists."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.exceptions import BadRequest
from django.http import QueryDict


class FilterForm(forms.Form):
    """Its fields are optional, and come from the page's address."""

    template_name = "provider/filters.html"

    def __init__(self, query: QueryDict) -> None:
        super().__init__(query)
        for field in self.fields.values():
            field.required = False

    def chosen(self) -> dict[str, Any]:
        """Give the filters that are set. The page offers no others, so a wrong one is refused."""
        if not self.is_valid():
            raise BadRequest
        return {name: value for name, value in self.cleaned_data.items() if value}


def without_paging(filters: Mapping[str, Any]) -> dict[str, Any]:
    """Give the filters of an API list's query."""
    return {name: value for name, value in filters.items() if name not in ("page", "page_size")}
