cohort_tests(system pipeline_test.cpp usable_cores_test.cpp)
target_link_libraries(test_system PRIVATE cohort_system)
