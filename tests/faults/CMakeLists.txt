# These run the program with the rig of the nodes' tests.
foreach(topic IN ITEMS folder csv_style time_limit process links)
  add_test(NAME "faults: ${topic}" COMMAND ${COHORT_PYTHON} -B -m unittest -v test_${topic}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties("faults: ${topic}" PROPERTIES TIMEOUT ${script_limit} ENVIRONMENT
    "COHORT=$<TARGET_FILE:cohort>;PATIENCE=${process_limit};SANITIZE=${COHORT_SANITIZE};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/nodes")
endforeach()
set_tests_properties("faults: time_limit" PROPERTIES LABELS long)
