# SPDX-License-Identifier: MIT
# Builds the library for add_subdirectory() and FetchContent, with the targets that
# find_package(lfxbuf) gives: lfxbuf::lfxbuf, which is shared, and lfxbuf::static. It gives
# lfxbuf_generate() too. The Makefile builds the module, the command and the tests.
# See docs/cxx.md.

cmake_minimum_required(VERSION 3.16...3.25)

if(CMAKE_CURRENT_SOURCE_DIR STREQUAL CMAKE_CURRENT_BINARY_DIR)
	message(FATAL_ERROR "Building here would overwrite lfxbuf's Makefile. "
		"Remove CMakeCache.txt and CMakeFiles, and run: cmake -B build/cmake")
endif()

# Another part of the project has found or added lfxbuf already.
if(TARGET lfxbuf::lfxbuf)
	return()
endif()

file(STRINGS VERSION version LIMIT_COUNT 1)
project(lfxbuf VERSION ${version} LANGUAGES C)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS VERSION)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(LFXBUF_INSTALL "Install lfxbuf's libraries, headers and CMake package" ${top_level})

include(packaging/lfxbuf-standards.cmake)
include(packaging/lfxbuf-generate.cmake)

# In a pattern, the brackets and wildcards of the checkout's own path must match themselves.
string(REGEX REPLACE "([][*?])" "[\\1]" checkout "${PROJECT_SOURCE_DIR}")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
	"${checkout}/userspace/lib/*.c")
set(symbol_map "${PROJECT_SOURCE_DIR}/userspace/lib/liblfxbuf.map")

add_library(lfxbuf_shared SHARED ${sources})
add_library(lfxbuf_static STATIC ${sources})
add_library(lfxbuf::lfxbuf ALIAS lfxbuf_shared)
add_library(lfxbuf::static ALIAS lfxbuf_static)

foreach(library lfxbuf_shared lfxbuf_static)
	# These override what the enclosing project may have chosen for its own code.
	set_target_properties(${library} PROPERTIES
		OUTPUT_NAME lfxbuf
		C_STANDARD 11
		C_EXTENSIONS ON
		C_VISIBILITY_PRESET default
		POSITION_INDEPENDENT_CODE ON
		UNITY_BUILD OFF)
	target_compile_definitions(${library} PRIVATE _GNU_SOURCE LFXBUF_VERSION="${version}")
	# A C++ function may throw through lfxbuf_update().
	target_compile_options(${library} PRIVATE -fexceptions)
	# Without a build type CMake would not optimise at all.
	target_compile_options(${library} PRIVATE $<$<CONFIG:>:-O2>)
	target_compile_features(${library} INTERFACE ${_lfxbuf_standards})
	target_include_directories(${library} PRIVATE userspace/lib)
	# As with an installed package, the user's warning flags do not apply to the headers.
	target_include_directories(${library} SYSTEM PUBLIC
		"$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/uapi>"
		"$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/userspace/include>")
endforeach()

set_target_properties(lfxbuf_shared PROPERTIES
	EXPORT_NAME lfxbuf
	SOVERSION 2
	LINK_DEPENDS "${symbol_map}")
set_target_properties(lfxbuf_static PROPERTIES EXPORT_NAME static)

# Binding at load time keeps the dynamic linker off a real-time thread's first call.
target_link_options(lfxbuf_shared PRIVATE "LINKER:--version-script=${symbol_map}" LINKER:-z,now)

# The program behind lfxbuf_generate() needs only the library's part for types.
file(GLOB_RECURSE generator_sources CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
	"${checkout}/userspace/cli/generate/*.c" "${checkout}/userspace/lib/types/*.c")
list(APPEND generator_sources userspace/base/memory.c userspace/lib/explain/line.c)

add_executable(lfxbuf_generator ${generator_sources})
set_target_properties(lfxbuf_generator PROPERTIES
	OUTPUT_NAME lfxbuf-generate
	C_STANDARD 11
	C_EXTENSIONS ON
	UNITY_BUILD OFF)
target_compile_definitions(lfxbuf_generator PRIVATE _GNU_SOURCE)
target_include_directories(lfxbuf_generator PRIVATE uapi userspace/include)

if(CMAKE_CROSSCOMPILING)
	# That one cannot run here, so this machine's own compiler builds another.
	set(LFXBUF_HOST_CC cc CACHE STRING "A C compiler for the machine that runs the build")
	set(generator "${PROJECT_BINARY_DIR}/lfxbuf-generate-host")
	add_custom_command(OUTPUT "${generator}"
		COMMAND "${LFXBUF_HOST_CC}" -std=gnu11 -D_GNU_SOURCE -Iuapi -Iuserspace/include
			${generator_sources} -o "${generator}"
		DEPENDS ${generator_sources}
		WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
		VERBATIM)
	add_custom_target(lfxbuf_host_generator DEPENDS "${generator}")
	_lfxbuf_use_generator("${generator}" lfxbuf_host_generator)
else()
	_lfxbuf_use_generator("$<TARGET_FILE:lfxbuf_generator>" lfxbuf_generator)
endif()

if(NOT LFXBUF_INSTALL)
	# They are built only if something needs them.
	set_target_properties(lfxbuf_static lfxbuf_generator PROPERTIES EXCLUDE_FROM_ALL ON)
	return()
endif()

include(GNUInstallDirs)
set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/lfxbuf")
set(VERSION ${version})
configure_file(packaging/lfxbuf-config-version.cmake.in lfxbuf-config-version.cmake @ONLY)

install(TARGETS lfxbuf_shared lfxbuf_static EXPORT lfxbuf
	INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY uapi/ userspace/include/ TYPE INCLUDE FILES_MATCHING REGEX "[.]h(pp)?$")
install(TARGETS lfxbuf_generator DESTINATION "${package_dir}")
install(EXPORT lfxbuf NAMESPACE lfxbuf:: FILE lfxbuf-targets.cmake DESTINATION "${package_dir}")
install(FILES packaging/lfxbuf-exported-config.cmake RENAME lfxbuf-config.cmake
	DESTINATION "${package_dir}")
install(FILES "${PROJECT_BINARY_DIR}/lfxbuf-config-version.cmake" packaging/lfxbuf-generate.cmake
	DESTINATION "${package_dir}")
