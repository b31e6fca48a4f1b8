from django.urls import path

from accounts.editions import api as calls
from accounts.editions import views
from web.api.operations import route
from web.rate_limits import all_limited

_WORK, _EDITION = "work/<uuid:work_id>/editions/", "editions/<uuid:edition_id>/"

_pages = [
    path("work/deleted/", views.deleted, name="deleted-work"),
    path(_WORK, views.history, name="editions"),
    path(_EDITION + "approve/", views.approve, name="approve-edition"),
    path(_EDITION + "revise/", views.revise, name="revise-edition"),
    path(_EDITION + "withdraw/", views.withdraw, name="withdraw-approval"),
    path(_EDITION + "go-back/", views.go_back, name="go-back"),
    path(_EDITION + "copy/", views.copy, name="copy-edition"),
    path(_EDITION + "restore/", views.restore, name="restore-work"),
]
_operations = [
    route("work/deleted/", "deleted-work", get=calls.list_deleted_work),
    route(_WORK, "editions", get=calls.list_editions),
    route(_EDITION + "differences/", "edition-differences", get=calls.read_edition_differences),
    route(_EDITION + "approve/", "approve-edition", post=calls.approve_edition),
    route(_EDITION + "revise/", "revise-edition", post=calls.start_revision),
    route(_EDITION + "withdraw/", "withdraw-approval", post=calls.withdraw_approval),
    route(_EDITION + "go-back/", "go-back", post=calls.go_back_to_edition),
    route(_EDITION + "copy/", "copy-edition", post=calls.copy_edition),
    route(_EDITION + "restore/", "restore-work", post=calls.restore_work),
]

pages, api = all_limited("calculation", _pages), all_limited("calculation", _operations)
