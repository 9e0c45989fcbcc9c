cmake_minimum_required(VERSION 3.16)
project(markspace_examples C CXX)
find_package(markspace 0.1 CONFIG REQUIRED)

add_executable(decode decode.c)
target_link_libraries(decode markspace::markspace)

add_executable(loopback loopback.cpp)
target_link_libraries(loopback markspace::static)
