"""Validate STEP (ISO 10303-21) and IFC files against their EXPRESS schema.

report = stepcheck.validate("model.stp")
print(report.status, report.usable)
for finding in report.findings:
    print(finding)
"""

from ._native import VERSION
from ._options import BatchOptions, Options
from ._report import Explanation, Finding, Report
from ._validator import Error, Validator, explain, format_reports, merge, validate, validate_all

__version__ = VERSION
__all__ = [
    "BatchOptions",
    "Error",
    "Explanation",
    "Finding",
    "Options",
    "Report",
    "Validator",
    "explain",
    "format_reports",
    "merge",
    "validate",
    "validate_all",
]
