from django.urls import URLPattern, path

from ilc.circulation import api, stop_views, views
from web.api.operations import route

STOP = "schedule/stops/<uuid:stop_id>/"
DAMAGE_PHOTO = "schedule/damage/<uuid:damage_id>/photo/"
BLOCKED = "schedule/blocked/<uuid:blocked_id>/"

round_pages: list[URLPattern] = [
    path("schedule/", views.schedule, name="schedule"),
    path("schedule/edit/", views.edit, name="edit-schedule"),
    path("schedule/announce/", views.announce, name="announce-schedule"),
    path("schedule/recall/", views.recall, name="recall"),
    path("schedule/recall/take-back/", views.call_off_recall, name="take-back-recall"),
    path(DAMAGE_PHOTO, stop_views.damage_photo, name="damage-photo"),
    path("schedule/calendar.ics", views.calendar, name="calendar"),
    path("schedule/schedule.xlsx", views.workbook, name="schedule-workbook"),
    path("schedule/stops/new/", views.add_stop, name="add-stop"),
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
    route(
        "schedule/",
        "schedule",
        get=api.read_schedule,
        post=api.propose_schedule,
        patch=api.change_schedule,
    ),
    route("schedule/announce/", "announce-schedule", post=api.announce_schedule),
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
