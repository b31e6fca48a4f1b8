"""Bootstrap's classes for every form, so that no form has to name them."""

from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting


class BootstrapField(forms.BoundField):
    def build_widget_attrs(self, attrs: Any, widget: Any = None) -> dict[str, Any]:
        widget = widget or self.field.widget
        attrs = super().build_widget_attrs(attrs, widget)
        if isinstance(widget, forms.CheckboxInput | forms.RadioSelect):
            style = "form-check-input"
        else:
            style = "form-select" if isinstance(widget, forms.Select) else "form-control"
        classes = [style, widget.attrs.get("class"), "is-invalid" if self.errors else None]
        return {**attrs, "class": " ".join(filter(None, classes))}


class BootstrapRenderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
    bound_field_class = BootstrapField
