# SPDX-License-Identifier: GPL-2.0
# Writes the commit of SOURCE to OUTPUT, leaving the file alone if it is already right.
execute_process(
  COMMAND git -C ${SOURCE} describe --always --dirty
  OUTPUT_VARIABLE commit
  OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
if(NOT commit)
  set(commit unknown)
endif()
file(CONFIGURE OUTPUT ${OUTPUT} CONTENT "${commit}")
