from django.apps import AppConfig


class BudgetsConfig(AppConfig):
    name = "budgets"

    def ready(self) -> None:
        from accounts.saved_results import register
        from budgets.saved_results import SOURCES

        for source in SOURCES:
            register(source)
