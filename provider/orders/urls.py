from django.urls import path

from provider.orders import api as operations
from provider.orders import views
from web.api.operations import route

OWN = "organisations/<uuid:organisation_id>/"

urlpatterns = [
    path(OWN + "orders/", views.orders, name="orders"),
    path(OWN + "orders.xlsx", views.workbook, name="orders-workbook"),
    path(OWN + "orders.csv", views.csv_file, name="orders-csv"),
]
api = [route(OWN + "orders/", "orders", get=operations.list_orders)]
