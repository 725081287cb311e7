# The window and the report.
vibflow_library(common PUBLIC vibflow_analysis Qt6::Gui)
vibflow_library(report PUBLIC vibflow_base PRIVATE vibflow_common vibflow_io)
