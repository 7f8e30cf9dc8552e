cohort_tests(search
  belief_tree_test.cpp calm_test.cpp cells_test.cpp cohda_test.cpp coupling_test.cpp credit_test.cpp dispatch_test.cpp
  driver_test.cpp folded_limits_test.cpp lagrangian_bound_test.cpp meters_test.cpp move_test.cpp
  overlay_test.cpp plan_score_test.cpp plan_test.cpp offers_test.cpp peaks_test.cpp probes_test.cpp
  relay_test.cpp relief_test.cpp shortages_test.cpp tree_system_test.cpp)
target_link_libraries(test_search PRIVATE cohort_search)
