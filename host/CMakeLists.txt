# Everything that touches the operating system, one folder a job. preload/ is a library of its own.
find_package(PkgConfig REQUIRED)
pkg_check_modules(HOST_LIBRARIES REQUIRED IMPORTED_TARGET GLOBAL libdeflate libelf libserialport
                  libzip zlib)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
list(FILTER sources EXCLUDE REGEX "^preload/")

add_library(norkit_host STATIC ${sources})
set_target_properties(norkit_host PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(norkit_host PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(norkit_host PUBLIC _GNU_SOURCE _FILE_OFFSET_BITS=64
                           NORKIT_VERSION="${PROJECT_VERSION}")
target_link_libraries(norkit_host PUBLIC norsweep norsim nordrv m PkgConfig::HOST_LIBRARIES)
