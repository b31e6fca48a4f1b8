from django.urls import URLPattern

round_pages: list[URLPattern] = []
round_api: list[URLPattern] = []
