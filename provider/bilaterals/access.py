"""Who sees an offer or a request. A request is its laboratory's and its provider's alone."""

from django.contrib.auth.models import AnonymousUser
from django.db.models import Q, QuerySet

from accounts.models import User
from provider.access import ProviderAccess
from provider.models.bilaterals import BilateralOffer, BilateralRequest

_LISTED = Q(is_listed=True, stock__is_retired=False, provider__is_provider=True)


def _offers() -> QuerySet[BilateralOffer]:
    return BilateralOffer.objects.select_related("provider", "stock")


def listed_offers() -> QuerySet[BilateralOffer]:
    return _offers().filter(_LISTED).prefetch_related("stock__points")


def _requests() -> QuerySet[BilateralRequest]:
    return BilateralRequest.objects.select_related("offer__provider", "laboratory", "round")


def requests_by(user: User) -> QuerySet[BilateralRequest]:
    """Those of the user's laboratories."""
    return _requests().filter(laboratory__members=user)


def offers_for(user: User | AnonymousUser) -> QuerySet[BilateralOffer]:
    """The catalogue's, and those that the user's laboratories have asked for."""
    if not isinstance(user, User):
        return listed_offers()
    return _offers().filter(_LISTED | Q(id__in=requests_by(user).values("offer")))


def requests_to(access: ProviderAccess) -> QuerySet[BilateralRequest]:
    return _requests().filter(offer__provider=access.provider)
