"""The worker process, which does everything slow so that the window stays responsive.

`job_queue` runs in the window. `process` and `tasks` run in the worker and never import Qt.
"""
