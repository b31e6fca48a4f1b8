from django.urls import URLPattern, path

from ilc.proficiency.studies import views

round_pages = [path("studies/", views.studies, name="studies")]
round_api: list[URLPattern] = []
