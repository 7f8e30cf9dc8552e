cohort_rig_tests(replanning events changes news rolling nodes)
