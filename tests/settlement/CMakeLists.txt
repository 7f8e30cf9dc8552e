cohort_tests(settlement HAS_LONG
  coverage_test.cpp division_test.cpp imbalance_test.cpp metering_test.cpp money_test.cpp
  replanned_test.cpp voting_test.cpp)
target_link_libraries(test_settlement PRIVATE cohort_actors)
