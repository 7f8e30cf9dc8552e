find_package(benchmark REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(hwy 1.0 REQUIRED)

add_executable(bench_kernels decoders.cpp kernels.cpp native.cpp)
cohort_configure(bench_kernels)
target_link_libraries(bench_kernels PRIVATE cohort_decoders benchmark::benchmark_main Eigen3::Eigen
                                            hwy::hwy)
# GCC 12 warns wrongly within its own AVX-512 intrinsics.
set_source_files_properties(native.cpp PROPERTIES COMPILE_OPTIONS "-march=native;-w")

add_executable(bench_race race.cpp)
cohort_configure(bench_race)
cohort_huge_pages(bench_race)
target_link_libraries(bench_race PRIVATE cohort_actors cohort_config cohort_report fmt::fmt)

add_executable(bench_shares shares.cpp)
cohort_configure(bench_shares)
target_link_libraries(bench_shares PRIVATE cohort_actors cohort_config fmt::fmt)

add_executable(bench_host host.cpp)
cohort_configure(bench_host)
target_link_libraries(bench_host PRIVATE cohort::cohort fmt::fmt)

add_custom_target(benchmark_programs DEPENDS cohort bench_host bench_kernels bench_race bench_shares)
