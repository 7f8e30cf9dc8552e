cohort_tests(cohda cohda_test.cpp)
target_link_libraries(test_cohda PRIVATE cohort_cohda)
