"""The test plan: which conditions are to be run, how often, and in what order."""

from config.plan.columns import FORMAT_VERSION, PlanColumn, Role, is_setting, read_columns, role_of
from config.plan.plan import Plan, PlanRow, Problem
from config.plan.rows import Cell, check_rows

__all__ = [
    "FORMAT_VERSION",
    "Cell",
    "Plan",
    "PlanColumn",
    "PlanRow",
    "Problem",
    "Role",
    "check_rows",
    "is_setting",
    "read_columns",
    "role_of",
]
