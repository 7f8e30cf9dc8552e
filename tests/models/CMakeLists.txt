cohort_tests(models heat_test.cpp units_test.cpp)
target_link_libraries(test_models PRIVATE cohort_models cohort_io)
