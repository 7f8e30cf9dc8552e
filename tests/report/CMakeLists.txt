cohort_tests(report report_test.cpp)
target_link_libraries(test_report PRIVATE cohort_report)
