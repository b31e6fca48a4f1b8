from django.urls import path

from provider.customers import api as operations
from provider.customers import views
from web.api.operations import route

ALL = "organisations/<uuid:organisation_id>/customers/"
ONE = ALL + "<uuid:customer_id>/"

urlpatterns = [
    path(ALL, views.customers, name="customers"),
    path(ALL + "customers.xlsx", views.workbook, name="customers-workbook"),
    path(ALL + "new/", views.edit, name="new-customer"),
    path(ALL + "import/", views.import_table, name="import-customers"),
    path(ALL + "invite/", views.invite, name="invite-customers"),
    path(ONE, views.customer, name="customer"),
    path(ONE + "edit/", views.edit, name="edit-customer"),
    path(ONE + "remove/", views.remove, name="remove-customer"),
    path(ONE + "separate/", views.separate, name="separate-customer"),
]
api = [
    route(ALL, "customers", get=operations.list_customers, post=operations.add_customer),
    route(ALL + "import/", "import-customers", post=operations.import_customers),
    route(ALL + "invite/", "invite-customers", post=operations.invite_customers),
    route(
        ONE,
        "customer",
        get=operations.read_customer,
        patch=operations.change_customer,
        delete=operations.remove_customer,
    ),
    route(ONE + "rounds/", "customer-rounds", get=operations.list_customer_rounds),
    route(ONE + "separate/", "separate-customer", post=operations.separate_laboratory),
]
