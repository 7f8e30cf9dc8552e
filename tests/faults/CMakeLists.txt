cohort_rig_tests(faults folder csv_style time_limit process links)
set_tests_properties("faults: time_limit" PROPERTIES LABELS long)
