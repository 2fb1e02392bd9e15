# SPDX-License-Identifier: GPL-2.0
cmake_minimum_required(VERSION 3.25)
project(cbbr_testbed LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The libraries' headers are most of each file's work, for the compiler and for clang-tidy.
option(CMAKE_UNITY_BUILD "Compile each library or program as one file" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
option(CBBR_CTL_ONLY "Build cbbrctl alone, and look for none of the testbed's libraries" OFF)
option(CBBR_WERROR "Fail on a warning; off for a distribution's own compiler flags" ON)
add_compile_options(-Wall -Wextra $<$<BOOL:${CBBR_WERROR}>:-Werror> -O2)
# Without this, off_t has 32 bits there, and stat() fails on a large inode number.
if(CMAKE_SIZEOF_VOID_P EQUAL 4)
  add_compile_definitions(_FILE_OFFSET_BITS=64)
endif()

find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(Threads REQUIRED)
include_directories(src)

if(CBBR_CTL_ONLY)
  foreach(folder IN ITEMS cli live scenario support)
    add_subdirectory(src/${folder})
  endforeach()
  return()
endif()

enable_language(C)
find_package(GTest REQUIRED)
enable_testing()
include(GoogleTest)
include(cmake/embed.cmake)

# Each stage is a folder with one library, cbbr_<folder>, and one test program, <folder>_test.
# tools/ has the developers' own programs, which use the stages and are not installed.
file(GLOB folder_lists CONFIGURE_DEPENDS src/*/CMakeLists.txt tests/*/CMakeLists.txt
     tools/*/CMakeLists.txt)
foreach(folder_list IN LISTS folder_lists)
  cmake_path(GET folder_list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()

# Optimising the tests would take longer than running them.
file(GLOB test_lists CONFIGURE_DEPENDS tests/*/CMakeLists.txt)
foreach(test_list IN LISTS test_lists)
  cmake_path(GET test_list PARENT_PATH folder)
  cmake_path(GET folder FILENAME name)
  target_compile_options(${name}_test PRIVATE -O0)
endforeach()
