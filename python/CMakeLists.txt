# pip names its interpreter. Otherwise it is the system's, from which the scripts make their venvs.
find_program(Python_EXECUTABLE python3 HINTS /usr/bin)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

# It sees the public headers, and no others.
Python_add_library(cohort_python MODULE WITH_SOABI
                   bindings/calls.cpp bindings/module.cpp
                   bindings/python_code.cpp bindings/results.cpp)
cohort_compile_options(cohort_python)
cohort_rarely_hot(cohort_python)
set(package ${CMAKE_CURRENT_BINARY_DIR}/cohort)
set_target_properties(cohort_python PROPERTIES OUTPUT_NAME _core CXX_VISIBILITY_PRESET hidden
                                               LIBRARY_OUTPUT_DIRECTORY ${package})
target_compile_definitions(cohort_python PRIVATE COHORT_VERSION="${PROJECT_VERSION}")
target_link_libraries(cohort_python PRIVATE cohort::cohort pybind11::headers)
target_link_options(cohort_python PRIVATE LINKER:--exclude-libs,ALL)

if(SKBUILD)
  install(TARGETS cohort_python DESTINATION cohort COMPONENT python)
  install(TARGETS cohort DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
else()
  # With these links, the build folder's python/ can go into PYTHONPATH.
  set(origin ${CMAKE_CURRENT_SOURCE_DIR}/cohort)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${origin} cohort/*.py)
  file(MAKE_DIRECTORY ${package}/serve)
  foreach(source IN LISTS sources)
    file(CREATE_LINK ${origin}/${source} ${package}/${source} SYMBOLIC)
  endforeach()
endif()
