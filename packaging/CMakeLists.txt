include(CMakePackageConfigHelpers)

get_property(libraries GLOBAL PROPERTY cohort_libraries)
install(TARGETS cohort)
install(TARGETS ${libraries} EXPORT cohort_targets ARCHIVE DESTINATION ${CMAKE_INSTALL_LIBDIR}/cohort)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/cohort DESTINATION include)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/cohort)
install(EXPORT cohort_targets NAMESPACE cohort:: FILE cohort-targets.cmake
        DESTINATION ${package_folder})
# A program that was written for one version builds with every later one.
write_basic_package_version_file(cohort-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cohort-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/cohort-config-version.cmake
        DESTINATION ${package_folder})

install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples ${PROJECT_SOURCE_DIR}/docs TYPE DOC
        PATTERN build EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/CONTRIBUTING.md
              ${PROJECT_SOURCE_DIR}/THIRD_PARTY_NOTICES.md TYPE DOC)
install(FILES cohort.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES completion.bash RENAME cohort
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Cohort developers")
set(CPACK_PACKAGE_DESCRIPTION
    "Cohort plans a fleet of small energy units. An agent for each unit negotiates
which market product it delivers, on what schedule, and for what share of the
money. This package has the program, and the library with its headers.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS tzdata)
# What a program needs that links the library.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "libcaf-dev, libcctz-dev, libexpat1-dev, libfmt-dev, libhwy-dev, libicu-dev, libssl-dev, libsvm-dev, libyaml-cpp-dev, libzip-dev")
include(CPack)
