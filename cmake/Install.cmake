# Headers, the manual, the find_package files and the Debian package.
# Each folder installs its own targets.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/norkit)
install(DIRECTORY include/norkit TYPE INCLUDE)
install(FILES LICENSE README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC USE_SOURCE_PERMISSIONS
        REGEX "(CMakeLists|packages)\\.txt$" EXCLUDE)
install(EXPORT norkit NAMESPACE norkit:: FILE norkit-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(norkit-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/norkit-config-version.cmake DESTINATION ${package_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The norkit maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "flashrom, iverilog, verilator")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Ten serial and parallel NOR flash chips, modelled from their
datasheets, with a checker, a driver, a programmer and power-cut sweeps.")
if(PROJECT_IS_TOP_LEVEL)
  include(CPack)
endif()
