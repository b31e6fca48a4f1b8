"""Keep the import path of each released module that has moved. Its old package imports this."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "accounts.api.conventions": "web.api.conventions",
    "accounts.api.fields": "web.api.fields",
    "accounts.api.operations": "web.api.operations",
    "accounts.counting": "web.counting",
    "accounts.edit_guard": "web.edit_guard",
    "accounts.pages": "web.pages",
    "accounts.repeats": "web.idempotency",
    "accounts.sealing": "web.sealing",
    "ilc.drawn": "ilc.render_cache",
    "ilc.filling": "ilc.prefill",
    "ilc.proficiency.results.filling": "ilc.proficiency.results.prefill",
    "ilc.proficiency.shown": "ilc.proficiency.formatting",
    "jobs.moment": "jobs.consistent_read",
    "ringtrial.limits": "web.rate_limits",
    "ringtrial.presence": "ringtrial.heartbeat",
}


class _Alias(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_where: object, **_more: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        """Put the module itself under the old name, so that both names share its state."""
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


sys.meta_path.append(_Alias())
