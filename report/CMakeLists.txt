find_package(nlohmann_json 3.11 REQUIRED)

cohort_library(report plan_folder.cpp plan_json.cpp schedules_csv.cpp staged_file.cpp summary.cpp)
target_link_libraries(cohort_report PUBLIC cohort_cohda cohort_files
                      PRIVATE nlohmann_json::nlohmann_json)
