# A project of its own, built against an installed doorway.
cmake_minimum_required(VERSION 3.22)
project(counter LANGUAGES C)

find_package(doorway 0.1 REQUIRED)
find_package(Threads REQUIRED)

add_executable(counter counter.c)
target_link_libraries(counter PRIVATE doorway::doorway Threads::Threads)

add_executable(scores scores.c)
target_link_libraries(scores PRIVATE Threads::Threads)
