cohort_library(problem bill.cpp fingerprint.cpp grid.cpp plan.cpp remainder.cpp)
target_link_libraries(cohort_problem PUBLIC cohort_models)
