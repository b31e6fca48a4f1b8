from django.urls import path

from ilc.orders import api, views
from web.api.operations import route

PAGE = "laboratories/<uuid:participation_id>/order/"
ORDER = "participations/<uuid:participation_id>/order/"

round_pages = [
    path(PAGE, views.order, name="order"),
    path(PAGE + "invoiced/", views.mark_invoiced, name="mark-invoiced"),
    path(PAGE + "invoiced/take-back/", views.unmark_invoiced, name="unmark-invoiced"),
]
round_api = [
    route(ORDER, "order", get=api.read_order, patch=api.change_order),
    route(ORDER + "invoiced/", "mark-invoiced", post=api.mark_invoiced),
    route(ORDER + "invoiced/take-back/", "unmark-invoiced", post=api.unmark_invoiced),
]
