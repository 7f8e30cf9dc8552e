find_package(nlohmann_json 3.11 REQUIRED)

cohort_library(living carrying_out.cpp edited_scenario.cpp living_fleet.cpp measurements.cpp saved_fleet.cpp
               store_readings.cpp)
target_link_libraries(cohort_living PUBLIC cohort_config
                      PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
