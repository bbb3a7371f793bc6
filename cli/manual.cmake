# cmake -DNORKIT=... -DVERSION=... -DOUT=... -P manual.cmake: makes the man page from --help, so
# that the two cannot differ.
function(add_help)
  execute_process(COMMAND ${NORKIT} ${ARGN} --help OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  set(help "${text}" PARENT_SCOPE)
  string(REPLACE "\\" "\\e" text "${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REGEX REPLACE "\n([.'])" "\n\\\\&\\1" text "${text}")
  set(page "${page}.nf\n${text}.fi\n" PARENT_SCOPE)
endfunction()

set(page ".TH NORKIT 1 \"\" \"norkit ${VERSION}\" \"User Commands\"
.SH NAME
norkit \\- NOR flash chips in software, with a checker and tools
.SH SYNOPSIS
")
add_help()
string(APPEND page ".SH COMMANDS\n")
string(REGEX MATCHALL "\n  [a-z]+" names "${help}")
foreach(name IN LISTS names)
  string(STRIP "${name}" name)
  string(APPEND page ".SS ${name}\n")
  add_help(${name})
endforeach()
string(APPEND page ".SH SEE ALSO\nThe manual, in share/doc/norkit, and\n.BR flashrom (8).\n")
file(WRITE ${OUT} "${page}")
