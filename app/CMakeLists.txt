find_package(CLI11 2.1 REQUIRED)

set(example_file ${PROJECT_SOURCE_DIR}/examples/scenario.yaml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${example_file})
file(READ ${example_file} example_scenario)
configure_file(embedded.cpp.in embedded.cpp @ONLY)

add_executable(cohort check_command.cpp example_command.cpp expand_command.cpp interrupt_watch.cpp
               main.cpp plan_command.cpp progress_line.cpp ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp)
cohort_configure(cohort)
set_target_properties(cohort PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(cohort PRIVATE cohort_actors cohort_config cohort_decoders cohort_report
                                     CLI11::CLI11 Threads::Threads)
install(TARGETS cohort)
