# Each library uses only those above it.
vibflow_library(base PUBLIC fmt::fmt Threads::Threads PRIVATE spdlog::spdlog)
target_compile_definitions(vibflow_base PRIVATE VIBFLOW_VERSION="${PROJECT_VERSION}")

vibflow_library(geometry PUBLIC vibflow_base PRIVATE VTK::CommonDataModel VTK::FiltersCore)

vibflow_library(study PUBLIC vibflow_geometry)

vibflow_library(grid PUBLIC vibflow_study)

vibflow_library(analysis PUBLIC vibflow_grid)

vibflow_library(io PUBLIC vibflow_analysis
  PRIVATE nlohmann_json::nlohmann_json ZLIB::ZLIB VTK::CommonDataModel VTK::IOXML VTK::IOXMLParser)

vibflow_library(job PUBLIC vibflow_io)
