include(CMakeFindDependencyMacro)

find_dependency(fmt)
find_dependency(hwy 1.0)
find_dependency(ICU COMPONENTS i18n uc)
find_dependency(OpenSSL)
find_dependency(Threads)
find_dependency(yaml-cpp 0.7)

include(${CMAKE_CURRENT_LIST_DIR}/cohort-targets.cmake)
