"""The test plan: which conditions are to be run, how often, and in what order."""

from config.plan.columns import FORMAT_VERSION, Column, Role, is_setting, read_columns, role_of
from config.plan.plan import Plan, Problem, Row
from config.plan.rows import Cell, check_rows

__all__ = [
    "FORMAT_VERSION",
    "Cell",
    "Column",
    "Plan",
    "Problem",
    "Role",
    "Row",
    "check_rows",
    "is_setting",
    "read_columns",
    "role_of",
]
