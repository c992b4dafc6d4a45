from importlib import import_module

from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "pumpcheck.accounts"

    def ready(self) -> None:
        import_module("pumpcheck.accounts.locking")
