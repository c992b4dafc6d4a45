from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from pumpcheck.accounts import views
from pumpcheck.accounts.forms import LoginForm

app_name = "accounts"
urlpatterns = [
    path(
        "login/",
        LoginView.as_view(template_name="accounts/login.html", form_class=LoginForm),
        name="login",
    ),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("password/", views.change_password, name="password"),
    path("admin/people/", views.people, name="people"),
    path("admin/users/new/", views.edit_user, name="new_user"),
    path("admin/users/<int:pk>/", views.edit_user, name="user"),
    path("admin/utilities/new/", views.edit_utility, name="new_utility"),
    path("admin/utilities/<int:pk>/", views.edit_utility, name="utility"),
    path("admin/letterhead/", views.edit_firm, name="firm"),
    path("admin/letterhead/logo.png", views.logo, name="logo"),
]
