find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(hwy 1.0 REQUIRED)
find_library(SVM_LIBRARY svm REQUIRED)

cohort_library(decoders
  decoder.cpp kd_order.cpp model.cpp nearest.cpp packed_samples.cpp plugged.cpp sample_index.cpp
  sample_rows.cpp sample_scan.cpp score_kernel.cpp sphere.cpp support_vector.cpp)
target_link_libraries(cohort_decoders PUBLIC cohort_models
                                      PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> hwy::hwy
                                              ${SVM_LIBRARY})
set_source_files_properties(score_kernel.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(COHORT_SANITIZE)
  target_compile_options(cohort_decoders PRIVATE -O1) # Or the tests would take many minutes.
endif()
