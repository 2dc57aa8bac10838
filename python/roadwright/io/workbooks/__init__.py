"""Workbooks for people to read, print and audit."""
