# Headers, the manual and the find_package files. Each folder installs its own targets.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/norkit)
install(DIRECTORY include/norkit TYPE INCLUDE)
install(FILES LICENSE README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(EXPORT norkit NAMESPACE norkit:: FILE norkit-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(norkit-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/norkit-config-version.cmake DESTINATION ${package_folder})
