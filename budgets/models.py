"""Django looks for models here; each lives beside its subject's rules and pages."""

import budgets.ewv.models
import budgets.general.models
import budgets.moisture.models  # noqa: F401
