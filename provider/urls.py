from provider.audit import urls as audit
from provider.orders import urls as orders

app_name = "provider"

_PARTS = [
    audit,
    orders,
]
urlpatterns = [pattern for part in _PARTS for pattern in part.urlpatterns]
api = [pattern for part in _PARTS for pattern in part.api]
