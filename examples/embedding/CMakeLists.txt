cmake_minimum_required(VERSION 3.25)
project(embedding LANGUAGES CXX)

find_package(daec REQUIRED)

daec_add_model(pendulum ../Pendulum.mo)
add_executable(swing swing.cpp)
target_link_libraries(swing PRIVATE pendulum daec::Runtime)
