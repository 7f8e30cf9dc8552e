find_package(CLI11 2.1 REQUIRED)

# It sees the public headers, and no others.
add_executable(cohort commands.cpp main.cpp process.cpp)
cohort_compile_options(cohort)
target_compile_definitions(cohort PRIVATE COHORT_VERSION="${PROJECT_VERSION}")
set_target_properties(cohort PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(cohort PRIVATE cohort::cohort CLI11::CLI11 fmt::fmt)
cohort_rarely_hot(cohort)
cohort_huge_pages(cohort)
