cohort_tests(api HAS_LONG extend_test.cpp fleet_test.cpp host_test.cpp library_test.cpp market_test.cpp
             own_code_test.cpp replan_test.cpp)
target_link_libraries(test_api PRIVATE cohort::cohort)

# Built here too, so that the examples meet the same warnings and checks as all other code.
set(service service.cpp)
if(COHORT_CAF_VERSION VERSION_GREATER_EQUAL 1)
  set(service caf-1/service.cpp)
endif()
foreach(source IN ITEMS first_plan.cpp custom_unit.cpp own_objective.cpp ${service})
  cmake_path(GET source STEM program)
  add_executable(embed_${program} ${PROJECT_SOURCE_DIR}/examples/embed/${source})
  cohort_compile_options(embed_${program})
  target_compile_options(embed_${program} PRIVATE -O0)
  target_link_libraries(embed_${program} PRIVATE cohort::cohort)
  add_test(NAME "api: the example ${program} works" COMMAND embed_${program})
endforeach()
