#include "tests/paths.hpp"

namespace cohort::core::paths {

const char* const program = COHORT_PROGRAM;
const char* const source = COHORT_SOURCE;
const char* const published_files = COHORT_PUBLISHED_FILES;

} // namespace cohort::core::paths
