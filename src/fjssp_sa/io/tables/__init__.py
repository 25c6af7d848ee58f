"""Planners' sheets: CSV files and workbooks."""
