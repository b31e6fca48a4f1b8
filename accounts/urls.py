from django.urls import path

from accounts import mail_views, views

app_name = "accounts"

ORGANISATION = "organisations/<uuid:organisation_id>/"

urlpatterns = [
    path("setup/<str:token>/", views.setup, name="setup"),
    path("join/<str:token>/", views.join, name="join"),
    path("account/", views.profile, name="profile"),
    path("account/checklist/", views.checklist, name="checklist"),
    path("account/tokens/", views.tokens, name="tokens"),
    path("account/tokens/<uuid:token_id>/revoke/", views.revoke_token, name="revoke-token"),
    path("mail/", mail_views.own_mail, name="undelivered"),
    path("mail/resend/", mail_views.resend_all, name="resend-all-mail"),
    path("mail/site/", mail_views.site_mail, name="site-mail"),
    path("mail/server/", mail_views.mail_server, name="mail-server"),
    path("mail/server/test/", mail_views.send_test_mail, name="test-mail"),
    path("mail/server/forget/", mail_views.forget_mail_server, name="forget-mail-server"),
    path("mail/<uuid:job_id>/resend/", mail_views.resend, name="resend-mail"),
    path("mail/<uuid:job_id>/discard/", mail_views.discard, name="discard-mail"),
    path("organisations/", views.providers, name="providers"),
    path("organisations/new/", views.register_organisation, name="register-organisation"),
    path(ORGANISATION, views.organisation, name="organisation"),
    path(ORGANISATION + "tools/", views.save_tools, name="tools"),
    path(ORGANISATION + "logo/remove/", views.remove_logo, name="remove-logo"),
    path(ORGANISATION + "columns/", views.remembered_columns, name="remembered-columns"),
    path(
        ORGANISATION + "columns/<uuid:column_id>/forget/", views.forget_column, name="forget-column"
    ),
    path(ORGANISATION + "two-factor/", views.second_factor, name="second-factor"),
    path(ORGANISATION + "make-provider/", views.make_provider, name="make-provider"),
    path(
        ORGANISATION + "invitations/<uuid:invitation_id>/resend/",
        views.resend_member_invitation,
        name="resend-invitation",
    ),
    path(
        ORGANISATION + "invitations/<uuid:invitation_id>/revoke/",
        views.revoke_member_invitation,
        name="revoke-invitation",
    ),
]
