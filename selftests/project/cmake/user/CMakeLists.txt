# SPDX-License-Identifier: MIT
# A user's project in one LANGUAGE, which gets lfxbuf in the WAY asked for, FROM a folder.

cmake_minimum_required(VERSION 3.16)
project(user ${LANGUAGE})

# lfxbuf must raise these standards, and keep the other settings away from its own code.
set(CMAKE_C_STANDARD 90)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_UNITY_BUILD ON)

if(WAY STREQUAL fetch)
	include(FetchContent)
	FetchContent_Declare(lfxbuf GIT_REPOSITORY "${FROM}" GIT_TAG main)
	FetchContent_MakeAvailable(lfxbuf)
elseif(WAY STREQUAL subdirectory)
	add_subdirectory("${FROM}" lfxbuf)
else()
	find_package(lfxbuf REQUIRED PATHS "${FROM}" NO_DEFAULT_PATH)
endif()

if(LANGUAGE STREQUAL C)
	set(suffix c)
else()
	set(suffix cpp)
endif()

add_executable(shared version.${suffix})
target_link_libraries(shared lfxbuf::lfxbuf)
add_executable(static EXCLUDE_FROM_ALL version.${suffix})
target_link_libraries(static lfxbuf::static)

lfxbuf_generate(messages std_msgs/msg/Header robot/msg/Goal.msg robot/srv/Move.srv
	std_srvs/srv/Trigger PATH ../types)
add_executable(typed EXCLUDE_FROM_ALL typed.${suffix})
target_link_libraries(typed messages lfxbuf::lfxbuf)
