# Fills the folder TO with what each FMU carries as its `sources`, from the project in FROM.

file(REMOVE_RECURSE ${TO})
file(COPY ${FROM}/lib/Runtime/Fmi/Archive/CMakeLists.txt DESTINATION ${TO})
foreach(pair lib=runtime include/dae=include/dae)
  string(REGEX MATCH "(.*)=(.*)" _ ${pair})
  file(COPY ${FROM}/${CMAKE_MATCH_1}/Runtime ${FROM}/${CMAKE_MATCH_1}/Graph DESTINATION ${TO}/${CMAKE_MATCH_2}
    FILES_MATCHING PATTERN *.h PATTERN *.cpp PATTERN Archive EXCLUDE)
endforeach()
file(COPY ${FROM}/lib/Algebra/Interval.cpp ${FROM}/lib/Algebra/Opcode.cpp DESTINATION ${TO}/runtime/Algebra)
foreach(header EchelonForm.h Fields.h Functions.def Interval.h Modular.h Opcode.h)
  file(COPY ${FROM}/include/dae/Algebra/${header} DESTINATION ${TO}/include/dae/Algebra)
endforeach()
