"""Coursework in the pages: practice, and the teacher's workbench."""
