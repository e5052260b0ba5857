cmake_minimum_required(VERSION 3.25)
project(own-pass LANGUAGES CXX)

find_package(daec REQUIRED)

add_executable(count-states count-states.cpp)
target_link_libraries(count-states PRIVATE daec::Pipelines)
