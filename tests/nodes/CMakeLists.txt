cohort_tests(nodes endpoint_test.cpp engagement_test.cpp)
target_link_libraries(test_nodes PRIVATE cohort_remote)
