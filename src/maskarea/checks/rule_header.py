"""The keys that every kind of rule has."""

from maskarea.base.errors import RequestError
from maskarea.base.toml_tables import Table


class AbsentError(RequestError):
    """The layout lacks what a rule is about. An `optional` rule then does not apply, and any other fails."""


class InapplicableError(AbsentError):
    """By its own terms the rule does not apply to this layout, whether it is `optional` or not."""


class UnjudgedError(AbsentError):
    """There may be a fault, but the layout lacks what would show it, such as labels. It is listed as not checked."""


class RuleHeader:
    def __init__(self, name: str, table: Table, from_technology: bool) -> None:
        self.table = table
        self.name = name
        self.kind = table.required_text("kind")
        self.ids = table.texts("ids")
        self.group = table.text("group")
        self.whole_die = table.flag("whole_die")
        self.optional = table.flag("optional")
        self.from_technology = from_technology
