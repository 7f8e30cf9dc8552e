# Finds CAF, and sets COHORT_CAF_VERSION. Debian's comes without a CMake package. For another, name
# its prefix in CMAKE_PREFIX_PATH.

find_path(CAF_INCLUDE_DIR caf/actor_system.hpp REQUIRED)
find_library(CAF_CORE_LIBRARY caf_core REQUIRED)
find_library(CAF_IO_LIBRARY caf_io REQUIRED)

# Version 1.1 states itself as text, and 0.17.6 as the number 1706.
file(GLOB version_headers ${CAF_INCLUDE_DIR}/caf/config.hpp
                          ${CAF_INCLUDE_DIR}/caf/detail/build_config.hpp)
set(COHORT_CAF_VERSION "")
foreach(header IN LISTS version_headers)
  file(READ ${header} text)
  if(text MATCHES "#define CAF_VERSION_STR \"(1\\.[1-9][0-9]*\\.[0-9]+)")
    set(COHORT_CAF_VERSION ${CMAKE_MATCH_1})
  elseif(text MATCHES "#define CAF_VERSION 170([6-9])\n")
    set(COHORT_CAF_VERSION 0.17.${CMAKE_MATCH_1})
  endif()
endforeach()
if(NOT COHORT_CAF_VERSION)
  message(FATAL_ERROR "Cohort needs CAF 0.17.6 or 1.1, but ${CAF_INCLUDE_DIR} has another")
endif()
message(STATUS "Found CAF ${COHORT_CAF_VERSION}: ${CAF_CORE_LIBRARY}")
