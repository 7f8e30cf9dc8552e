find_package(nlohmann_json 3.11 REQUIRED)

cohort_tests(report bills_test.cpp grid_test.cpp page_test.cpp peak_summary_test.cpp
             report_test.cpp states_test.cpp)
target_link_libraries(test_report PRIVATE cohort_report nlohmann_json::nlohmann_json)
