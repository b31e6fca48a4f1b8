from provider.audit import urls as audit
from provider.bilaterals import urls as bilaterals
from provider.cases import urls as cases
from provider.customers import urls as customers
from provider.feedback import urls as feedback
from provider.orders import urls as orders
from provider.programme import urls as programme
from provider.standing_texts import urls as standing_texts
from provider.stock import urls as stock

app_name = "provider"

_PARTS = [
    audit,
    cases,
    feedback,
    customers,
    orders,
    programme,
    stock,
    bilaterals,
    standing_texts,
]
urlpatterns = [pattern for part in _PARTS for pattern in part.urlpatterns]
api = [pattern for part in _PARTS for pattern in part.api]
