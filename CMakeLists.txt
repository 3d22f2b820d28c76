# The two libraries alone, for programs that are built with CMake. The makefile builds the rest.
cmake_minimum_required(VERSION 3.14...3.25)
file(STRINGS BuddyAllocator.h version REGEX "define BUDDY_VERSION \"")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(buddy VERSION ${version} LANGUAGES C)
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

add_library(buddy BuddyAllocator.c exact/ExactAllocator.c)
add_library(buddy::buddy ALIAS buddy)
set_target_properties(buddy PROPERTIES C_STANDARD 11
                      PUBLIC_HEADER "BuddyAllocator.h;exact/ExactAllocator.h"
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

# A program gets the two headers, and not the whole tree, on its include path.
configure_file(BuddyAllocator.h include/BuddyAllocator.h COPYONLY)
configure_file(exact/ExactAllocator.h include/ExactAllocator.h COPYONLY)
target_include_directories(buddy INTERFACE "$<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>"
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/buddy)
write_basic_package_version_file(buddy-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS buddy EXPORT buddy-config)
install(EXPORT buddy-config NAMESPACE buddy:: DESTINATION ${package_folder})
install(FILES "${PROJECT_BINARY_DIR}/buddy-config-version.cmake" DESTINATION ${package_folder})
