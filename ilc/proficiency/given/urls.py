from django.urls import URLPattern, path

from ilc.proficiency.given import views

round_pages = [path("given-values/", views.given_values, name="given-values")]
round_api: list[URLPattern] = []
