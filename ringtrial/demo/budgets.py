from ringtrial.demo.cast import Cast


def save_budgets(cast: Cast) -> None:
    pass
