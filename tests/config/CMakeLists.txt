cohort_tests(config
  bills_test.cpp experiment_test.cpp grid_test.cpp homes_test.cpp misreads_test.cpp moved_series_test.cpp
  other_files_test.cpp rates_test.cpp saved_files_test.cpp scenario_test.cpp source_keys_test.cpp stays_test.cpp typed_input_test.cpp)
target_link_libraries(test_config PRIVATE cohort_config)
