target_sources(DaeFrontend PRIVATE)
