cohort_tests(search cohda_test.cpp)
target_link_libraries(test_search PRIVATE cohort_search)
