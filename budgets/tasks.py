from budgets.general.actions import simulate_budget

__all__ = ["simulate_budget"]
