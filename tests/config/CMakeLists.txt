cohort_tests(config scenario_test.cpp)
target_link_libraries(test_config PRIVATE cohort_config)
