cohort_library(problem bill.cpp grid.cpp plan.cpp remainder.cpp)
target_link_libraries(cohort_problem PUBLIC cohort_models)
