cohort_library(system batches.cpp folder_lock.cpp usable_cores.cpp)
target_link_libraries(cohort_system PUBLIC Threads::Threads)
