from budgets.general import urls as general
from budgets.moisture import urls as moisture

app_name = "budgets"

urlpatterns = [*general.pages, *moisture.pages]
api = [*general.api, *moisture.api]
