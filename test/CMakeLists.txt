configure_file(lit.site.cfg.py.in lit.site.cfg.py @ONLY)
find_program(DAE_LIT NAMES lit llvm-lit HINTS ${LLVM_TOOLS_BINARY_DIR} REQUIRED)
add_test(NAME lit COMMAND ${DAE_LIT} -sv ${CMAKE_CURRENT_BINARY_DIR})
