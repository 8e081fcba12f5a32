# SPDX-License-Identifier: MIT
#
#   lfxbuf_generate(TARGET TYPE... [PATH FOLDER...])
#
# Makes a library of headers for C and C++. A TYPE is a name such as sensor_msgs/msg/Image or
# std_srvs/srv/Trigger, or a .msg or .srv file. Types are looked for under each FOLDER first. See
# docs/cxx.md.

cmake_policy(PUSH)
cmake_policy(VERSION 3.5...3.25)

set(LFXBUF_GENERATOR "" CACHE FILEPATH
	"An lfxbuf-generate for the machine that runs the build, in place of lfxbuf's own")

# A target may follow, which builds the program. The function is called from any directory.
function(_lfxbuf_use_generator program)
	set_property(GLOBAL PROPERTY LFXBUF_GENERATOR_PROGRAM "${program}")
	set_property(GLOBAL PROPERTY LFXBUF_GENERATOR_TARGET ${ARGN})
endfunction()

# Where it is installed, it lies beside this file.
if(EXISTS "${CMAKE_CURRENT_LIST_DIR}/lfxbuf-generate")
	_lfxbuf_use_generator("${CMAKE_CURRENT_LIST_DIR}/lfxbuf-generate")
endif()

# Sets "program" and "program_target" for the caller.
function(_lfxbuf_find_generator)
	get_property(program GLOBAL PROPERTY LFXBUF_GENERATOR_PROGRAM)
	get_property(program_target GLOBAL PROPERTY LFXBUF_GENERATOR_TARGET)
	if(LFXBUF_GENERATOR)
		set(program "${LFXBUF_GENERATOR}")
		set(program_target "")
	endif()
	if(NOT program_target)
		execute_process(COMMAND "${program}" ERROR_VARIABLE said OUTPUT_QUIET)
		if(NOT said MATCHES "usage: lfxbuf-generate")
			message(FATAL_ERROR "${program} does not run on this machine. Install lfxbuf "
				"here too, and set LFXBUF_GENERATOR to its lib/cmake/lfxbuf/lfxbuf-generate.")
		endif()
	endif()
	set(program "${program}" PARENT_SCOPE)
	set(program_target "${program_target}" PARENT_SCOPE)
endfunction()

# Sets the type's "name", and its "file" if it has one, for the caller.
function(_lfxbuf_name_type type)
	set(word "[A-Za-z_][A-Za-z0-9_]*")
	set(file "")
	if(type MATCHES "[.](msg|srv)$")
		get_filename_component(file "${type}" ABSOLUTE)
	endif()

	if(file MATCHES "/(${word}/msg/${word})[.]msg$")
		set(name "${CMAKE_MATCH_1}")
	elseif(file MATCHES "/(${word}/srv/${word})[.]srv$")
		set(name "${CMAKE_MATCH_1}")
	elseif(file MATCHES "/(${word})[.](msg|srv)$")
		set(name "${CMAKE_MATCH_1}")
	elseif(type MATCHES "^${word}/srv/${word}$")
		set(name "${type}")
	elseif(type MATCHES "^(${word})/(msg/)?(${word})$")
		set(name "${CMAKE_MATCH_1}/msg/${CMAKE_MATCH_3}")
	else()
		message(FATAL_ERROR "lfxbuf_generate: '${type}' is neither a name such as "
			"sensor_msgs/msg/Image nor a file such as Goal.msg or Plan.srv")
	endif()
	set(name "${name}" PARENT_SCOPE)
	set(file "${file}" PARENT_SCOPE)
endfunction()

function(lfxbuf_generate target)
	cmake_parse_arguments(PARSE_ARGV 1 given "" "" PATH)
	if(NOT given_UNPARSED_ARGUMENTS)
		message(FATAL_ERROR "lfxbuf_generate: name the types after '${target}', and before PATH")
	endif()
	_lfxbuf_find_generator()

	set(options "")
	foreach(folder IN LISTS given_PATH)
		get_filename_component(folder "${folder}" ABSOLUTE)
		list(APPEND options --path "${folder}")
	endforeach()

	set(root "${CMAKE_CURRENT_BINARY_DIR}/${target}_include")
	set(commands "")
	set(headers "")
	foreach(type IN LISTS given_UNPARSED_ARGUMENTS)
		_lfxbuf_name_type("${type}")
		string(REPLACE "/msg/" "/" stem "${name}")
		set(stem "${root}/lfx/msg/${stem}")
		if("${stem}.h" IN_LIST headers)
			message(FATAL_ERROR "lfxbuf_generate: two types are named ${name}")
		endif()
		get_filename_component(folder "${stem}" DIRECTORY)
		list(APPEND headers "${stem}.h" "${stem}.hpp")
		list(APPEND commands
			COMMAND "${CMAKE_COMMAND}" -E make_directory "${folder}"
			COMMAND "${program}" ${options} "${stem}" "${name}" ${file})
	endforeach()

	# Only the generator knows which files a type is made of. So it runs in every build, and
	# leaves a header alone unless that has changed.
	add_custom_target(${target}_generate ${commands} BYPRODUCTS ${headers}
		COMMENT "Checking the headers of ${target}" VERBATIM)
	if(program_target)
		add_dependencies(${target}_generate ${program_target})
	endif()
	add_library(${target} INTERFACE)
	add_dependencies(${target} ${target}_generate)
	target_include_directories(${target} SYSTEM INTERFACE "$<BUILD_INTERFACE:${root}>")
endfunction()

cmake_policy(POP)
