from django.contrib.auth.decorators import login_not_required
from django.urls import URLPattern, path

from pumpcheck.api import views
from pumpcheck.api.endpoints import api

# A token takes the place of the login. Their descriptions hold no utility's data.
endpoints, app_name_of_api, namespace = api.urls
for endpoint in endpoints:
    assert isinstance(endpoint, URLPattern)
    login_not_required(endpoint.callback)

urlpatterns = [
    path("api/", login_not_required(views.manual), name="api_manual"),
    path("api/v1/", (endpoints, app_name_of_api, namespace)),
    path("admin/tokens/", views.tokens, name="tokens"),
    path("admin/tokens/<int:pk>/revoke/", views.revoke, name="revoke_token"),
]
