from tests.budgets.moisture.conftest import lab

__all__ = ["lab"]
