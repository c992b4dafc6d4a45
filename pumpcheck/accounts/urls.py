from django.contrib.auth.views import LogoutView
from django.urls import path

from pumpcheck.accounts import recovery, views
from pumpcheck.accounts.access import open_to_operators

app_name = "accounts"
urlpatterns = [
    path(
        "login/",
        recovery.Login.as_view(),
        name="login",
    ),
    path("logout/", open_to_operators(LogoutView.as_view()), name="logout"),
    path("password/", views.change_password, name="password"),
    path("password/forgotten/", recovery.AskForLink.as_view(), name="forgotten"),
    path("password/reset/<uidb64>/<token>/", recovery.SetPassword.as_view(), name="reset"),
    path("admin/people/", views.people, name="people"),
    path("admin/users/new/", views.edit_user, name="new_user"),
    path("admin/users/<int:pk>/", views.edit_user, name="user"),
    path("admin/utilities/new/", views.edit_utility, name="new_utility"),
    path("admin/utilities/<int:pk>/", views.edit_utility, name="utility"),
    path("admin/letterhead/", views.edit_firm, name="firm"),
    path("admin/letterhead/logo.png", views.logo, name="logo"),
]
