cohort_tests(models
  continuation_test.cpp exact_answers_test.cpp heat_test.cpp
  profit_test.cpp random_test.cpp renewable_test.cpp shiftable_test.cpp soft_targets_test.cpp
  stepped_test.cpp storage_test.cpp
  storage_rules_test.cpp store_keys_test.cpp switching_test.cpp table_test.cpp unit_model_test.cpp
  window_test.cpp)
target_link_libraries(test_models PRIVATE cohort_models cohort_io)
