from budgets.moisture.actions import create_batch, create_profile
from budgets.moisture.batch import Row
from metrology.moisture import PUBLISHED


def save_moisture(user, organisation, title):
    """Add one row to each of the moisture tool's lists."""
    profile = create_profile(user, organisation, title, PUBLISHED)
    return create_batch(user, organisation, title, [Row("a", "1", "3", ["2"])], profile)
