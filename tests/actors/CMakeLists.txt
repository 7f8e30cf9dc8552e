cohort_tests(actors
  bound_test.cpp determinism_test.cpp dispatch_switching_test.cpp dispatch_test.cpp
  negotiate_test.cpp newest_mail_test.cpp objective_test.cpp
  ordered_dispatcher_test.cpp price_rounds_test.cpp simulation_test.cpp
  stopping_test.cpp termination_test.cpp
  stores_test.cpp time_slicer_test.cpp wave_queue_test.cpp)
target_link_libraries(test_actors PRIVATE cohort_actors)
