"""The kinds of disagreement with IfcOpenShell that the schema's text settles."""

import re
from collections.abc import Callable
from dataclasses import dataclass

STRUCTURE = "structure"
INVERSE = "inverse"


@dataclass
class Disagreement:
    """What only one side finds on an instance: one of `ours` and `theirs` is empty."""

    instance: int | None
    kind: str
    ours: str
    theirs: str
    # The file's instances as they are written, and those in which we find a structural fault.
    lines: dict[int, str]
    faulty: set[int]

    @property
    def line(self) -> str:
        return self.lines.get(self.instance or 0, "")

    def we_say(self, pattern: str) -> bool:
        """Whether each of our messages matches."""
        return bool(self.ours) and all(re.search(pattern, it) for it in self.ours.splitlines())

    def they_say(self, pattern: str) -> bool:
        return re.search(pattern, self.theirs) is not None

    def touches_a_fault(self) -> bool:
        """Whether it has a structural fault, refers to an instance with one, or the reverse."""
        near = {int(name) for name in re.findall(r"#(\d+)", self.line)}
        mention = re.compile(rf"#{self.instance}\b")
        return any(it in near or mention.search(self.lines.get(it, "")) for it in self.faulty)


KINDS: dict[str, Callable[[Disagreement], bool]] = {
    "it reads `$$` as two values, where the grammar needs a comma": lambda it: it.we_say(
        r"^syntax: .* found `\$`"
    ),
    "it drops `$` from an aggregate, which only ARRAY OF OPTIONAL may hold": lambda it: it.we_say(
        r"^missing-value: a member of"
    ),
    "it drops a string from an aggregate of references": lambda it: it.we_say(
        r"^type-mismatch: a member of \S+ takes an? Ifc\w+, not a string"
    ),
    "it checks no repeated member of a SET or a LIST OF UNIQUE": lambda it: it.we_say(
        "^duplicate-member"
    ),
    "it reports a Python error on an unset value, where the rule is UNKNOWN": lambda it: (
        it.kind != STRUCTURE and it.they_say(r"Violated by:\n.*'(indeterminate_type|NoneType)'")
    ),
    "it compares a member past the end of a list as None, where the rule is UNKNOWN": lambda it: (
        it.they_say(r"where None = \(.*\)\[")
    ),
    "it judges a rule or an inverse on faulty input, which we skip": lambda it: (
        it.kind != STRUCTURE and bool(it.theirs) and it.touches_a_fault()
    ),
    "it misses a user that a faulty instance may have been meant as, which we skip": lambda it: (
        it.kind == INVERSE and it.they_say(r"Value:\s+\(\)") and bool(it.faulty)
    ),
    "it types a reference to an instance that cannot be read, which fits any": lambda it: (
        it.they_say(r"Value:\s+#\d+=.*\nNot valid") and it.touches_a_fault()
    ),
}


def settle(case: Disagreement) -> str | None:
    """Why the two differ, or None if that is not known."""
    return next((reason for reason, applies in KINDS.items() if applies(case)), None)
