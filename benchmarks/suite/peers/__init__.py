"""The alternatives to Cohort, each given the same problem."""
