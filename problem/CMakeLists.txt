cohort_library(problem grid.cpp plan.cpp remainder.cpp)
target_link_libraries(cohort_problem PUBLIC cohort_models)
