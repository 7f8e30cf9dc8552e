# The settings that every target of this project shares. None reaches a project that embeds it.

if(PROJECT_IS_TOP_LEVEL)
  # Paths are made relative, so that all checkouts on a machine share one cache.
  find_program(COHORT_CCACHE ccache)
  if(COHORT_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}
                                    CCACHE_NOHASHDIR=1 ${COHORT_CCACHE})
  endif()
  add_compile_options(-fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=)
endif()

function(cohort_compile_options target)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF EXPORT_COMPILE_COMMANDS ON)
  # A target's sources are compiled as one, since most of a small file's time goes to its headers.
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${COHORT_UNITY} UNITY_BUILD_BATCH_SIZE 0
                        UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow
                                           $<$<BOOL:${COHORT_WERROR}>:-Werror>)
  # GCC 12 warns wrongly of "text" + std::string (its bug 105329). clang-tidy reads these flags too.
  target_compile_options(${target} PRIVATE
                         "$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict;-Wno-unknown-warning-option>")
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
    # NEON alone. The kernels keep vectors in structs, which those of SVE cannot be in, and Highway
    # would choose NEON at run time only on a processor that also has AES.
    target_compile_definitions(${target} PRIVATE HWY_COMPILE_ONLY_STATIC HWY_BASELINE_TARGETS=HWY_NEON)
    # Compilers fuse a multiplication and an addition here, which rounds otherwise than on x86-64.
    # GCC would also note each pair of doubles that it passed differently before version 10.
    target_compile_options(${target} PRIVATE -ffp-contract=off -Wno-psabi)
  endif()
  if(COHORT_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=${COHORT_SANITIZE}
                                             -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_link_options(${target} PRIVATE -fsanitize=${COHORT_SANITIZE})
  endif()
endfunction()

# The same, for a target that sees the internal headers. tests/layout says which it may include.
function(cohort_configure target)
  cohort_compile_options(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}
                                       PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
endfunction()

# cohort_library(models a.cpp b.cpp) makes the static library cohort_models, which a host may also
# link into a shared one.
function(cohort_library part)
  add_library(cohort_${part} STATIC ${ARGN})
  cohort_configure(cohort_${part})
  set_target_properties(cohort_${part} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(cohort_${part} PRIVATE -fno-semantic-interposition
                                                -fvisibility-inlines-hidden)
  target_link_libraries(cohort_${part} PRIVATE fmt::fmt)
  set_property(GLOBAL APPEND PROPERTY cohort_libraries cohort_${part})
endfunction()

# For a target that mostly waits for the user or the network. Optimising it fully would take longer
# than it ever saves.
function(cohort_rarely_hot target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# For a program that plans large fleets. The sanitizers bring an allocator of their own.
function(cohort_huge_pages target)
  find_package(mimalloc 2.0 QUIET)
  if(mimalloc_FOUND AND NOT COHORT_SANITIZE)
    target_sources(${target} PRIVATE ${PROJECT_SOURCE_DIR}/app/allocator.cpp)
    # The standard libraries come first, or mimalloc would replace their functions too. Its own
    # abort when memory runs out. The compiler would move a plain -lc to the end.
    target_link_libraries(${target} PRIVATE stdc++ -Wl,-lc mimalloc)
  endif()
endfunction()

# For sources that Highway compiles once for each instruction set. A fused multiply-add on some of
# them would give other results than on the rest.
function(cohort_vectorised)
  set_source_files_properties(${ARGN} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                                                 COMPILE_OPTIONS -ffp-contract=off)
endfunction()

# cohort_embed(cohort_report page_css page.css) compiles a text file into the target, as
# `extern const std::string_view cohort::core::page_css`.
function(cohort_embed target name file)
  cmake_path(ABSOLUTE_PATH file)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(READ ${file} text)
  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/embedded.cpp.in embedded/${name}.cpp @ONLY)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/embedded/${name}.cpp)
  set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)
  target_sources(${target} PRIVATE ${source})
endfunction()
