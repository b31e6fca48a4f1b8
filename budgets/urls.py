from budgets.ewv import urls as ewv
from budgets.general import urls as general
from budgets.moisture import urls as moisture
from web.rate_limits import all_limited

app_name = "budgets"

urlpatterns = all_limited("calculation", [*general.pages, *moisture.pages, *ewv.pages])
api = all_limited("calculation", [*general.api, *moisture.api, *ewv.api])
