cohort_rig_tests(replanning events changes nodes)
