cohort_library(cohda plan.cpp)
target_link_libraries(cohort_cohda PUBLIC cohort_decoders)
