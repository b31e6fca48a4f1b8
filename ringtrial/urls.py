from django.urls import URLPattern, URLResolver, include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from accounts import urls as accounts
from accounts.editions import urls as editions
from budgets import urls as budgets
from calibration import urls as calibration
from ilc.enrolment import member_views
from provider import urls as provider
from ringtrial import views
from ringtrial.demo.sign_in import demo_sign_in
from ringtrial.manual import views as manual
from ringtrial.validation import views as validation
from web.api.conventions import no_such_address

api: list[URLPattern | URLResolver] = [
    path("", include("accounts.api.account")),
    path("", include("ilc.api_urls")),
    *editions.api,
    *provider.api,
    *budgets.api,
    *calibration.api,
    path("<path:rest>", no_such_address, name="no-such-address"),
]
account_pages = [*accounts.urlpatterns, *editions.pages, *member_views.urlpatterns]
api_docs = SpectacularSwaggerSplitView.as_view(url_name="api-schema", template_name="api_docs.html")

handler400 = "ringtrial.outages.bad_request"
handler404 = "ringtrial.views.not_found"
handler500 = "ringtrial.outages.server_error"

urlpatterns = [
    path("", views.home, name="home"),
    path("healthz", views.healthz, name="healthz"),
    path("validation/", validation.validation, name="validation"),
    path("validation/record.pdf", validation.validation_pdf, name="validation-pdf"),
    path("manual/", manual.page, name="manual"),
    path("manual/<slug:page_name>/", manual.page, name="manual-page"),
    path("manual/pictures/<slug:picture_name>.png", manual.picture, name="manual-picture"),
    path("demo/", demo_sign_in, name="demo-sign-in"),
    path("", include((account_pages, accounts.app_name))),
    path("", include("ilc.urls")),
    path("", include("provider.urls")),
    path("", include("budgets.urls")),
    path("", include("calibration.urls")),
    path("auth/", include("allauth.urls")),
    path("api/v1/", include((api, "api"))),
    path("api/schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("api/docs/", api_docs, name="api-docs"),
]
handler429 = "web.rate_limits.too_many_requests"  # read by allauth
