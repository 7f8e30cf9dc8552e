find_package(nlohmann_json 3.11 REQUIRED)

cohort_tests(app
  backtest_test.cpp bad_input_test.cpp check_test.cpp large_grid_test.cpp market_test.cpp plan_test.cpp
  settle_at_connection_test.cpp settle_test.cpp short_commands_test.cpp stopping_test.cpp
  stored_test.cpp study_test.cpp sweep_test.cpp timed_study_test.cpp)
add_dependencies(test_app cohort)
target_link_libraries(test_app PRIVATE fmt::fmt nlohmann_json::nlohmann_json)
