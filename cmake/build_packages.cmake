# pip installs no system packages. These name all that are missing at once, before any compiling.

function(cohort_refuse_without)
  list(JOIN ARGN " " missing)
  message(FATAL_ERROR "Cohort cannot be built, as packages are missing. On Debian 12, run as root:\n"
                      "  apt-get install ${missing}\n"
                      "Elsewhere, install their equivalents.")
endfunction()

function(cohort_require_compiler)
  find_program(compiler NAMES c++ g++ clang++ NO_CACHE)
  if(NOT compiler AND NOT CMAKE_CXX_COMPILER AND NOT DEFINED ENV{CXX})
    cohort_refuse_without(g++)
  endif()
endfunction()

function(cohort_require_packages)
  set(headers
      libcaf-dev=caf/actor_system.hpp
      libcctz-dev=cctz/time_zone.h
      libcli11-dev=CLI/CLI.hpp
      libeigen3-dev=eigen3/Eigen/Core
      libexpat1-dev=expat.h
      libfast-float-dev=fast_float/fast_float.h
      libfmt-dev=fmt/core.h
      libhwy-dev=hwy/highway.h
      libicu-dev=unicode/ucsdet.h
      librandom123-dev=Random123/philox.h
      libssl-dev=openssl/ssl.h
      libsvm-dev=libsvm/svm.h
      libyaml-cpp-dev=yaml-cpp/yaml.h
      libzip-dev=zip.h
      nlohmann-json3-dev=nlohmann/json.hpp)
  set(missing)
  foreach(pair IN LISTS headers)
    string(REPLACE "=" ";" pair ${pair})
    list(POP_FRONT pair package header)
    find_path(found_${package} ${header} NO_CACHE)
    if(NOT found_${package})
      list(APPEND missing ${package})
    endif()
  endforeach()

  find_file(COHORT_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js)
  if(NOT COHORT_CHART_JS)
    list(APPEND missing libjs-chart.js)
  endif()
  find_path(zones Europe/Berlin PATHS ENV TZDIR /usr/share/zoneinfo NO_CACHE)
  if(NOT zones)
    list(APPEND missing tzdata)
  endif()
  find_package(Python QUIET COMPONENTS Interpreter Development.Module)
  if(NOT Python_Development.Module_FOUND)
    list(APPEND missing python3-dev)
  endif()
  if(missing)
    cohort_refuse_without(${missing})
  endif()
endfunction()
