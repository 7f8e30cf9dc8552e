find_package(nlohmann_json 3.11 REQUIRED)

cohort_library(studies code_trial.cpp own_process.cpp run_record.cpp runner.cpp study.cpp study_files.cpp)
cohort_embed(cohort_studies study_body web/study.html)
cohort_embed(cohort_studies study_script web/study.js)
target_link_libraries(cohort_studies PUBLIC cohort_config
                      PRIVATE cohort_actors cohort_report $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
cohort_rarely_hot(cohort_studies)
