cohort_library(problem plan.cpp)
target_link_libraries(cohort_problem PUBLIC cohort_models)
