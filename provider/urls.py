from provider.audit import urls as audit

app_name = "provider"

_PARTS = [
    audit,
]
urlpatterns = [pattern for part in _PARTS for pattern in part.urlpatterns]
api = [pattern for part in _PARTS for pattern in part.api]
