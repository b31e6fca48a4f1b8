from django.urls import URLPattern, path

from ilc.circulation import (
    api,
    change_views,
    loop_api,
    loop_views,
    stop_views,
    views,
    visit_api,
    visit_views,
)
from web.api.operations import route

LOOP = "loops/<uuid:loop_id>/"
STOP = "schedule/stops/<uuid:stop_id>/"
DAMAGE_PHOTO = "schedule/damage/<uuid:damage_id>/photo/"
VISIT = "visits/<uuid:slot_id>/"
BLOCKED = "schedule/blocked/<uuid:blocked_id>/"

round_pages: list[URLPattern] = [
    path("loops/", loop_views.loops, name="loops"),
    path("loops/new/", loop_views.add, name="add-loop"),
    path(LOOP, loop_views.edit, name="edit-loop"),
    path(LOOP + "remove/", loop_views.remove, name="remove-loop"),
    path("visits/", visit_views.visit_days, name="visits"),
    path(VISIT + "book/", visit_views.book, name="book-visit"),
    path(VISIT + "cancel/", visit_views.cancel, name="cancel-visit"),
    path(VISIT + "remove/", visit_views.withdraw, name="withdraw-visit-days"),
    path("schedule/", views.schedule, name="schedule"),
    path("schedule/edit/", change_views.edit, name="edit-schedule"),
    path("schedule/announce/", change_views.announce, name="announce-schedule"),
    path("schedule/star/", change_views.star, name="make-star"),
    path("schedule/recall/", change_views.recall, name="recall"),
    path("schedule/recall/take-back/", change_views.call_off_recall, name="take-back-recall"),
    path(DAMAGE_PHOTO, stop_views.damage_photo, name="damage-photo"),
    path("schedule/calendar.ics", views.calendar, name="calendar"),
    path("schedule/schedule.xlsx", views.workbook, name="schedule-workbook"),
    path("schedule/stops/new/", change_views.add_stop, name="add-stop"),
    path(BLOCKED + "remove/", views.unblock, name="unblock"),
    path(STOP, stop_views.stop, name="stop"),
    path(STOP + "receipt/", stop_views.receive, name="receive"),
    path(STOP + "dispatch/", stop_views.dispatch, name="dispatch"),
    path(STOP + "photo/", stop_views.photo, name="stop-photo"),
    path(STOP + "delay/", stop_views.delay, name="delay"),
    path(STOP + "drop/", stop_views.drop, name="drop-stop"),
    path(STOP + "undo/", stop_views.undo, name="undo-record"),
    path(STOP + "close-damage/", stop_views.close_damage, name="close-damage"),
]

round_api: list[URLPattern] = [
    route("loops/", "loops", get=loop_api.read_loops, post=loop_api.add_loop),
    route(
        LOOP,
        "loop",
        get=loop_api.read_loop,
        patch=loop_api.change_loop,
        delete=loop_api.remove_loop,
    ),
    route(
        "schedule/",
        "schedule",
        get=api.read_schedule,
        post=api.propose_schedule,
        patch=api.change_schedule,
    ),
    route("visits/", "visits", get=visit_api.list_visit_days, post=visit_api.offer_visit_days),
    route(VISIT, "withdraw-visit-days", delete=visit_api.withdraw_visit_days),
    route(VISIT + "book/", "book-visit", post=visit_api.book_visit),
    route(VISIT + "cancel/", "cancel-visit", post=visit_api.cancel_visit),
    route("schedule/announce/", "announce-schedule", post=api.announce_schedule),
    route("schedule/star/", "make-star", post=api.make_star),
    route("schedule/recall/", "recall", post=api.recall),
    route("schedule/recall/take-back/", "take-back-recall", post=api.call_off_recall),
    route(DAMAGE_PHOTO, "damage-photo", get=api.download_damage_photo),
    route("schedule/calendar.ics", "calendar", get=api.download_calendar),
    route("schedule/blocked/", "block", post=api.add_blocked_period),
    route(BLOCKED, "unblock", delete=api.remove_blocked_period),
    route("schedule/stops/", "add-stop", post=api.add_stop),
    route(STOP, "stop", get=api.read_stop, patch=api.change_stop),
    route(STOP + "receipt/", "receive", post=api.record_receipt),
    route(STOP + "dispatch/", "dispatch", post=api.record_dispatch),
    route(STOP + "photo/", "stop-photo", get=api.download_photo),
    route(STOP + "delay/", "delay", post=api.delay_stop),
    route(STOP + "drop/", "drop-stop", post=api.drop_stop),
    route(STOP + "undo/", "undo-record", post=api.undo_record),
    route(STOP + "close-damage/", "close-damage", post=api.close_damage),
]
