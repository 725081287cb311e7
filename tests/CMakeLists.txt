find_package(GTest REQUIRED)
include(GoogleTest)

vibflow_library(support PUBLIC vibflow_geometry GTest::gtest)
target_compile_definitions(vibflow_support PRIVATE VIBFLOW_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

vibflow_tests(base vibflow_base)
vibflow_tests(geometry vibflow_geometry)
vibflow_tests(study vibflow_study)
vibflow_tests(study_files vibflow_io)
vibflow_tests(grid vibflow_grid)
vibflow_tests(analysis vibflow_analysis)
vibflow_tests(io vibflow_io ZLIB::ZLIB VTK::IOXML)
vibflow_tests(job vibflow_job)
vibflow_tests(report vibflow_report vibflow_common vibflow_io)

# The command line is tested from outside, as a user runs it.
foreach(part preparing running manual)
  add_test(NAME cli.${part} COMMAND /usr/bin/python3 -B -m unittest -v test_${part}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
  set_tests_properties(cli.${part} PROPERTIES ENVIRONMENT VIBFLOW_CLI=$<TARGET_FILE:vibflow-cli>)
endforeach()
add_subdirectory(ui)
