# The window and the report.
