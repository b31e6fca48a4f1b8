from budgets.ewv import urls as ewv
from budgets.general import urls as general
from budgets.moisture import urls as moisture

app_name = "budgets"

urlpatterns = [*general.pages, *moisture.pages, *ewv.pages]
api = [*general.api, *moisture.api, *ewv.api]
