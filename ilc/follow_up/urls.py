from django.urls import URLPattern

round_pages: list[URLPattern] = []
round_api: list[URLPattern] = []
site_pages: list[URLPattern] = []
site_api: list[URLPattern] = []
