cohort_rig_tests(replanning events changes metering news rolling nodes)
