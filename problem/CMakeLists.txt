cohort_library(problem bill.cpp fingerprint.cpp grid.cpp own_objective.cpp peak_charge.cpp plan.cpp remainder.cpp)
target_link_libraries(cohort_problem PUBLIC cohort_models)
