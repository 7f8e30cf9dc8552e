cohort_tests(replanning auction_test.cpp repair_test.cpp resumed_unit_test.cpp)
target_link_libraries(test_replanning PRIVATE cohort_replanning)

cohort_rig_tests(replanning events changes metering news rolling states nodes lacks bills)
