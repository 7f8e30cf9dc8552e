find_package(hwy 1.0 REQUIRED)

cohort_library(numerics band_matrix.cpp low_rank.cpp outer_sum.cpp skyline_matrix.cpp vectors.cpp)
target_link_libraries(cohort_numerics PRIVATE hwy::hwy)
cohort_vectorised(band_matrix.cpp skyline_matrix.cpp vectors.cpp)
if(COHORT_SANITIZE)
  target_compile_options(cohort_numerics PRIVATE -O1) # Or the tests would take many minutes.
endif()
