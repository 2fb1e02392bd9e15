# SPDX-License-Identifier: GPL-2.0
# Gives `target` a function `std::string_view cbbr::<name>()` that returns the bytes of `file`, so
# that cbbr-testbed is one file that can be copied to other machines and into guests.
function(cbbr_embed target name file)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/embedded_${name}.cpp)
  set(bytes ${CMAKE_CURRENT_BINARY_DIR}/${name}.inc)
  add_custom_command(
    OUTPUT ${bytes}
    COMMAND ${CMAKE_COMMAND} -DINPUT=${file} -DOUTPUT=${bytes} -P
            ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/list_bytes.cmake
    DEPENDS ${file} ${ARGN}
    VERBATIM)
  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/embedded.cpp.in ${source} @ONLY)
  set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_sources(${target} PRIVATE ${source} ${bytes})
endfunction()
