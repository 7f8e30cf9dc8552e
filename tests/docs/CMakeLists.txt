cohort_rig_tests(docs market)
