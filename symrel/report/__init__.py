"""Whole documents."""

from symrel.report.writing import write_report

__all__ = ["write_report"]
