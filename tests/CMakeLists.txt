find_package(Catch2 2.13 REQUIRED)
include(Catch)

set(COHORT_PUBLISHED_FILES ${PROJECT_SOURCE_DIR}/../shared/data
    CACHE PATH "Downloads that some tests read, where they are present")

add_library(cohort_test_main STATIC main.cpp paths.cpp)
set_source_files_properties(paths.cpp PROPERTIES COMPILE_DEFINITIONS
  "COHORT_PROGRAM=\"$<TARGET_FILE:cohort>\";COHORT_SOURCE=\"${PROJECT_SOURCE_DIR}\";COHORT_PUBLISHED_FILES=\"${COHORT_PUBLISHED_FILES}\"")
cohort_configure(cohort_test_main)
target_compile_options(cohort_test_main PRIVATE -O0)
target_link_libraries(cohort_test_main PUBLIC Catch2::Catch2)

# Seconds after which a test counts as hung. Unoptimised and sanitized, some run 30 times as long.
if(COHORT_SANITIZE)
  set(case_limit 1200)
  set(script_limit 1800)
  set(process_limit 480)
else()
  set(case_limit 300)
  set(script_limit 900)
  set(process_limit 120)
endif()

# cohort_tests(models a.cpp b.cpp) makes test_models and registers each of its cases with ctest.
# A case that prints "SKIPPED:" counts as skipped. With HAS_LONG, the cases tagged [long] get the
# label `long`: they take minutes under the sanitizers, where only scripts/check-all runs them.
function(cohort_tests part)
  cmake_parse_arguments(PARSE_ARGV 1 tests HAS_LONG "" "")
  add_executable(test_${part} ${tests_UNPARSED_ARGUMENTS})
  cohort_configure(test_${part})
  target_compile_options(test_${part} PRIVATE -O0) # Catch2 is slow to optimise
  target_link_libraries(test_${part} PRIVATE cohort_test_main fmt::fmt)
  set(each TEST_PREFIX "${part}: "
           PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED:" TIMEOUT ${case_limit}
                      ENVIRONMENT GLIBC_TUNABLES=glibc.malloc.tcache_count=0)
  if(tests_HAS_LONG)
    catch_discover_tests(test_${part} TEST_SPEC "~[long]" ${each})
    catch_discover_tests(test_${part} TEST_SPEC "[long]" ${each} LABELS long)
  else()
    catch_discover_tests(test_${part} ${each})
  endif()
endfunction()

# cohort_rig_tests(faults a b) registers test_a.py and test_b.py of the calling folder. They run the
# program with the rig of the nodes' tests.
function(cohort_rig_tests part)
  foreach(topic IN LISTS ARGN)
    add_test(NAME "${part}: ${topic}" COMMAND ${COHORT_PYTHON} -B -m unittest -v test_${topic}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
    set_tests_properties("${part}: ${topic}" PROPERTIES TIMEOUT ${script_limit} ENVIRONMENT
      "COHORT=$<TARGET_FILE:cohort>;PATIENCE=${process_limit};SANITIZE=${COHORT_SANITIZE};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/nodes")
  endforeach()
endfunction()

foreach(part IN ITEMS numerics models decoders search settlement actors system io config report nodes api app fuzz)
  add_subdirectory(${part})
endforeach()

# Debian's Python has its Selenium. The pages are the same under the sanitizers, only slower.
find_program(COHORT_PYTHON python3 HINTS /usr/bin)
if(COHORT_PYTHON AND NOT COHORT_SANITIZE)
  add_test(NAME "browser: the pages work in Chromium"
           COMMAND ${COHORT_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/browser/test_pages.py
                   $<TARGET_FILE:cohort>)
  set_tests_properties("browser: the pages work in Chromium" PROPERTIES
                       SKIP_REGULAR_EXPRESSION "SKIPPED:" TIMEOUT 600)
endif()

if(COHORT_PYTHON)
  add_subdirectory(cases)
  add_subdirectory(docs)
  add_subdirectory(faults)
  add_subdirectory(replanning)
  add_test(NAME "api: the manual shows the examples"
           COMMAND ${COHORT_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/api/test_manual.py)
  add_test(NAME "layout: folders keep to their imports"
           COMMAND ${COHORT_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/layout/test_imports.py)
  foreach(topic IN ITEMS planning market access faults)
    add_test(NAME "nodes: ${topic}" COMMAND ${COHORT_PYTHON} -B -m unittest test_${topic}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/nodes)
    set_tests_properties("nodes: ${topic}" PROPERTIES TIMEOUT ${script_limit}
                         ENVIRONMENT "COHORT=$<TARGET_FILE:cohort>;PATIENCE=${process_limit}")
  endforeach()
  set_tests_properties("nodes: planning" "nodes: faults" PROPERTIES LABELS long)
endif()
