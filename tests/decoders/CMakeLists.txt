find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(hwy 1.0 REQUIRED)

cohort_tests(decoders decoders_test.cpp)
target_link_libraries(test_decoders PRIVATE cohort_decoders Eigen3::Eigen hwy::hwy)
