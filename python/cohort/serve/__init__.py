"""Cohort over HTTP: `python -m cohort.serve --data DIR`. It needs the extra `serve`."""
