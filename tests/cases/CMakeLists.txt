# Each folder with a scenario is a test. The next build finds a new one.
file(GLOB scenarios CONFIGURE_DEPENDS */scenario.yaml)
foreach(scenario IN LISTS scenarios)
  cmake_path(GET scenario PARENT_PATH folder)
  cmake_path(GET folder FILENAME name)
  add_test(NAME "cases: ${name}"
           COMMAND ${COHORT_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/run_case.py
                   $<TARGET_FILE:cohort> ${folder})
  set_tests_properties("cases: ${name}" PROPERTIES TIMEOUT ${case_limit})
endforeach()
