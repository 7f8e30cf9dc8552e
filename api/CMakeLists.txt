cohort_library(api backtest.cpp check.cpp fleet.cpp moving_on.cpp node.cpp options.cpp plan.cpp
               planner.cpp replan.cpp
               scenario.cpp settle.cpp study.cpp)
cohort_embed(cohort_api example_scenario ${PROJECT_SOURCE_DIR}/examples/scenario.yaml)
cohort_embed(cohort_api car_park_scenario ${PROJECT_SOURCE_DIR}/examples/car_park.yaml)
target_include_directories(cohort_api SYSTEM PUBLIC ${CAF_INCLUDE_DIR})
target_include_directories(cohort_api PUBLIC $<INSTALL_INTERFACE:include>)
target_link_libraries(cohort_api PUBLIC ${CAF_CORE_LIBRARY} Threads::Threads
                                 PRIVATE cohort_backtest cohort_living cohort_remote cohort_report cohort_studies)
set_target_properties(cohort_api PROPERTIES EXPORT_NAME cohort OUTPUT_NAME cohort
                      COHORT_CAF_VERSION ${COHORT_CAF_VERSION} EXPORT_PROPERTIES COHORT_CAF_VERSION)
add_library(cohort::cohort ALIAS cohort_api)
